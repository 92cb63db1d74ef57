"""Pass 7: a solution as a plan. Every plan is checked before anyone sees it."""

from collections.abc import Iterator, Mapping
from math import inf

from twtlc.checker.words import Judge
from twtlc.errors import InputError
from twtlc.graphs.fleet import Fleet
from twtlc.ir.model import Decoder, Solution
from twtlc.ir.plan import Plan
from twtlc.limits import overtime
from twtlc.passes.decode.legs import routes
from twtlc.passes.decode.lingering import warn_of_rereading
from twtlc.plans.answer import finished, reaches
from twtlc.plans.evaluator import Candidate, Evaluator

__all__ = ["candidates", "decode", "finished", "reaches"]


def candidates(
    decoder: Decoder, values: Mapping[str, float], evaluator: Evaluator, fleet: Fleet | None = None
) -> Iterator[Candidate]:
    """The plans that a solution gives and that satisfy the mission.

    An exact model's robots wait where it says. For other models, and
    those that let robots linger on any edge, a robot that waits at either end may do better.
    """
    fleet = fleet or Fleet(evaluator.mission)
    for wait in (decoder.wait,) if decoder.exact and decoder.entries else ("near", "end", "start"):
        with overtime(inf):
            candidate = evaluator.judged(routes(decoder, values, fleet, wait), decoder.horizon)
        if candidate:
            yield candidate


def decode(decoder: Decoder, solution: Solution) -> Plan:
    """The plan for one solution. It is optimal only if the solver says so and its cost agrees."""
    if solution.values is None:
        return Plan("infeasible" if solution.proven and decoder.bounding else "unknown")
    evaluator = Evaluator(Judge(decoder.subject))
    found = [c for c in candidates(decoder, solution.values, evaluator) if not c.collides]
    if not found:
        why = "the model or its decoder was changed"
        if not decoder.exact:
            why = "the model is a relaxation"
        elif decoder.origins:
            why = "this older model lets robots wait on edges of time 1; compile it again"
        raise InputError(f"the solution's plan does not satisfy the mission: {why}")
    candidate = min(found, key=lambda each: each.cost)
    if decoder.origins:
        warn_of_rereading(decoder, solution.values, candidate, Fleet(evaluator.mission))
    candidate = evaluator.polished(candidate)
    trusted = decoder.bounding and reaches(solution.bound, candidate.cost)
    return finished(candidate, solution.bound if trusted else 0.0, evaluator)
