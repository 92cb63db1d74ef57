"""Pass 7: a solution as a plan. Every plan is checked before anyone sees it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf, isclose
from typing import NamedTuple

from twtlc.checker.plans import check_plan, observe
from twtlc.checker.words import Judge
from twtlc.errors import FaultError, InputError
from twtlc.ir.mission import Mission
from twtlc.ir.model import Arc, Decoder, Solution
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Move, Robot
from twtlc.ir.world import Edge
from twtlc.limits import overtime
from twtlc.passes.decode.polish import Candidate, Evaluator


class _Leg(NamedTuple):
    """Edges to take between two steps. With no `arrive`, the robot stays on the last edge."""

    edges: list[Edge]
    depart: int
    arrive: int | None


def candidates(
    decoder: Decoder, values: Mapping[str, float], evaluator: Evaluator
) -> Iterator[Candidate]:
    """The plans that a solution gives and that satisfy the mission.

    An exact model's robots wait on the last edge before where they are due. For other models, a
    robot that waits at either end instead may do better.
    """
    for wait in ("edge",) if decoder.exact else ("edge", "end", "start"):
        with overtime(inf):
            candidate = evaluator.judged(
                routes(decoder, values, evaluator.mission, wait), decoder.horizon
            )
        if candidate:
            yield candidate


def routes(
    decoder: Decoder, values: Mapping[str, float], mission: Mission, wait: str = "edge"
) -> list[Robot]:
    """A route for each robot, which spends a leg's spare time at its `start`, `edge` or `end`."""
    team = zip(mission.starts, _split_flow(decoder, values, mission), strict=True)
    return [
        Robot(f"r{n}", start, tuple(move for leg in legs for move in _moves(leg, wait, decoder)))
        for n, (start, legs) in enumerate(team, 1)
    ]


def _split_flow(
    decoder: Decoder, values: Mapping[str, float], mission: Mission
) -> list[list[_Leg]]:
    """Each robot in turn follows arcs that still carry one."""
    edges = mission.need_world().edges
    left = {arc.variable: round(values.get(arc.variable, 0)) for arc in decoder.arcs}
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc in reversed(decoder.arcs):
        if left[arc.variable] > 0:
            leaving[arc.tail].append(arc)
    team = []
    for start in mission.starts:
        node, step = decoder.origins[start], 0
        legs: list[_Leg] = []
        while leaving[node]:
            arc = leaving[node][-1]
            left[arc.variable] -= 1
            if left[arc.variable] <= 0:
                leaving[node].pop()
            if arc.route:
                legs.append(_Leg([edges[number] for number in arc.route], step, None))
            step = arc.steps + (round(values.get(arc.clock, 0)) if arc.clock else step)
            if arc.lands and legs and legs[-1].arrive is None:
                legs[-1] = legs[-1]._replace(arrive=step)
            node, step = arc.head, step + arc.stay
        team.append(legs)
    return team


def _moves(leg: _Leg, wait: str, decoder: Decoder) -> Iterator[Move]:
    step = leg.depart
    if wait == "start" and leg.arrive is not None:
        step = leg.arrive - sum(edge.time for edge in leg.edges)
    for number, edge in enumerate(leg.edges, 1):
        arrive = max(step + edge.time, decoder.opens.get(edge.target, 0))
        if number == len(leg.edges) and (wait != "end" or leg.arrive is None):
            arrive = max(arrive, decoder.horizon + 1 if leg.arrive is None else leg.arrive)
        yield Move(edge.source, edge.target, step, arrive, edge.cost)
        step = arrive


def reaches(cost: float, bound: float) -> bool:
    """Whether a cost is down to a bound, but for rounding."""
    return cost <= bound or isclose(cost, bound, rel_tol=1e-12)


def decode(decoder: Decoder, solution: Solution) -> Plan:
    """The plan for one solution. It is optimal only if the solver says so and its cost agrees."""
    if solution.values is None:
        return Plan("infeasible" if solution.proven and decoder.bounding else "unknown")
    evaluator = Evaluator(Judge(decoder.subject))
    found = list(candidates(decoder, solution.values, evaluator))
    if not found:
        why = (
            "the model or its decoder was changed" if decoder.exact else "the model is a relaxation"
        )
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
