"""Pass 7: a solution as a plan. Every plan is checked before anyone sees it."""

from collections.abc import Iterator, Mapping
from math import inf, isclose

from twtlc.checker.plans import check_plan, observe
from twtlc.checker.words import Judge
from twtlc.errors import FaultError, InputError
from twtlc.graphs.fleet import Fleet
from twtlc.ir.model import Decoder, Solution
from twtlc.ir.plan import Plan
from twtlc.limits import overtime
from twtlc.passes.decode.legs import routes
from twtlc.passes.decode.polish import Candidate, Evaluator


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


def reaches(cost: float, bound: float) -> bool:
    """Whether a cost is down to a bound, but for rounding."""
    return cost <= bound or isclose(cost, bound, rel_tol=1e-12)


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
    candidate = evaluator.polished(min(found, key=lambda each: each.cost))
    trusted = decoder.bounding and reaches(solution.bound, candidate.cost)
    return finished(candidate, solution.bound if trusted else 0.0, evaluator)


def finished(candidate: Candidate, bound: float, evaluator: Evaluator) -> Plan:
    """A candidate as the answer: checked, and optimal if it reaches `bound`."""
    with overtime(inf):
        verdict = check_plan(evaluator.judge, candidate.robots, candidate.finish)
    if verdict.cost is None or not reaches(verdict.cost, candidate.cost):
        raise FaultError(f"a plan failed its check: {verdict.reason or 'its cost is wrong'}")
    if verdict.cost < bound and not isclose(verdict.cost, bound, rel_tol=1e-6):
        raise FaultError(f"a plan costs {verdict.cost}, which is below the proven bound {bound}")
    word = observe(evaluator.mission.need_world().letters(), candidate.robots, candidate.finish)
    optimal = reaches(verdict.cost, bound)
    return Plan(
        "optimal" if optimal else "feasible",
        verdict.cost,
        verdict.control_cost,
        verdict.revision_cost,
        verdict.cost if optimal else float(f"{bound:.12g}"),
        candidate.finish,
        tuple(candidate.robots),
        tuple(tuple(sorted(letter)) for letter in word),
        verdict.relaxations,
    )
