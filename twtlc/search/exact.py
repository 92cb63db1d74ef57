"""`exact`: all the passes, and then SCIP. It handles every mission, and is the last resort."""

from twtlc.checker.words import Judge
from twtlc.passes.decode.polish import Evaluator
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.models import attempt


def run(incumbent: Incumbent) -> Turns:
    """Solve the exact model, from the best plan and the best bound so far."""
    mission = incumbent.mission
    world = mission.need_world()
    read = len(world.letters(mission.labels)) + len(mission.team)
    # SCIP's time grows much faster than the model, and its turn cannot be cut short.
    yield 1 + (read**2 * (mission.horizon() + 1) / 2_000) ** 1.5
    source = incumbent.source if incumbent.encoding in ("milpe", "direct") else incumbent.guards
    model = incumbent.pipeline.emit(source, incumbent.encoding)
    if incumbent.encoding == "direct":  # It ignores the rules, so its plans are judged without.
        incumbent.evaluator = Evaluator(Judge(model.decoder.subject), incumbent.budget)
    attempt(incumbent, model)
