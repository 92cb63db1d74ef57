"""`exact`: all the passes, and then SCIP. It handles every mission, and is the last resort."""

from twtlc.checker.words import Judge
from twtlc.passes.decode.evaluator import Evaluator
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns

_FIRST_NODES = 200


def run(incumbent: Incumbent) -> Turns:
    """Solve the exact model, from the best plan and the best bound so far."""
    mission, encoding = incumbent.mission, incumbent.encoding
    world = mission.need_world()
    stops = len(world.letters(mission.labels)) + len(mission.team)
    arcs = len(world.edges) if world.has_capacities() else min(stops**2, 4 * len(world.edges))
    yield 0.15 + arcs * (mission.horizon() + 1) / 5_000
    source = incumbent.source if encoding in ("milpe", "direct") else incumbent.guards
    model = incumbent.pipeline.emit(source, encoding)
    if encoding == "direct":  # It ignores the rules, so its plans are judged without.
        incumbent.evaluator = Evaluator(Judge(model.decoder.subject), incumbent.budget)
    with incumbent.pipeline.timing(None):
        from twtlc.search.models import attempt
    # SCIP's time grows much faster than the model, and a turn cannot be cut short.
    effort = (len(model.program.names) / 2_500) ** 2
    if not encoding and incumbent.budget is None:
        yield effort
        if attempt(incumbent, model, nodes=_FIRST_NODES).proven:
            return
    yield 10 * effort
    attempt(incumbent, model)
