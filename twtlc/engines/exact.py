"""`exact`: all the passes, and then SCIP. It handles every mission, and is the last resort."""

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns

_FIRST_NODES = 200


def objection(incumbent: Incumbent) -> str | None:
    """It has none."""
    return None


def run(incumbent: Incumbent) -> Turns:
    """Solve the exact model, from the best plan and the best bound so far."""
    question = incumbent.question
    mission, encoding, world = question.mission, question.encoding, question.mission.need_world()
    stops = len(world.letters(mission.labels)) + len(mission.team)
    arcs = len(world.edges) if world.has_capacities() else min(stops**2, 4 * len(world.edges))
    yield 0.15 + arcs * (mission.horizon() + 1) / 5_000
    source = question.source if encoding in ("milpe", "direct") else question.guards
    model = question.pipeline.emit(source, encoding)
    with incumbent.timing(None):
        from twtlc.engines.models import attempt
    # SCIP's time grows much faster than the model, and a turn cannot be cut short.
    effort = (len(model.program.names) / 2_500) ** 2
    if not encoding and incumbent.budget is None:
        yield effort
        if attempt(incumbent, model, nodes=_FIRST_NODES).proven:
            return
    yield 10 * effort
    attempt(incumbent, model)
