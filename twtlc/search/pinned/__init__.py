"""`pinned`: one chain of windows as a flow, with branching where its solution is no plan."""

from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from math import inf

from twtlc.checker.plans import observe
from twtlc.ir.formula import Window
from twtlc.ir.rules import LateRule
from twtlc.limits import tick
from twtlc.passes.decode import reaches, routes
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.models import attempt
from twtlc.search.patterns import Decomposition, UnsuitedError, decompose
from twtlc.search.pinned.model import Branching, Fork, encode, suspects

_MOST_CASES = 80
_MANY_PLACES = 150


def run(incumbent: Incumbent) -> Turns:
    """Bound the mission, and offer the plans that the bounds suggest."""
    mission = incumbent.mission
    world = mission.need_world()
    if mission.kinds or mission.past or mission.clock_cost or world.bans or world.has_capacities():
        return
    if any(edge.only for edge in world.edges) or set(mission.propositions) - set(world.labels):
        return
    late = [mission.tasks[rule.task] for rule in mission.rules if isinstance(rule, LateRule)]
    if not all(isinstance(mission.resolve(task), Window) for task in late):
        return
    # Lateness is a number to `routing`, where this would have to branch on it.
    yield 0.5 if any(isinstance(rule, LateRule) for rule in mission.rules) else 0.05
    with suppress(UnsuitedError):
        parts = decompose(mission)
        roadmap = parts.roadmap
        if sum(len(roadmap.places(x, roadmap.horizon)) for x in mission.labels) > _MANY_PLACES:
            # Models grow with the square of this. Any plan's cost rules most of the places out.
            few = decompose(mission)._replace(cautious=True)
            few.roadmap.shortlist(mission.labels)
            yield from _branch(incumbent, few)
            if incumbent.best:
                roadmap.afford(incumbent.cost)
        yield from _branch(incumbent, parts)
        cautious = decompose(mission, cautious=True)
        if cautious.roadmap.opens != roadmap.opens:
            yield from _branch(incumbent, cautious)


def _branch(incumbent: Incumbent, parts: Decomposition) -> Turns:
    """Branch and bound on the forks at which a pinned solution turns out to be no plan."""
    # Each open case is its bound, a tie-break for the newest, and its fixed branches.
    cases: list[tuple[float, int, dict[Fork, int]]] = [(0.0, 0, {})]
    stuck, order = inf, count(-1, -1)
    for _ in range(_MOST_CASES):
        fixed = heappop(cases)[2]
        others = min(stuck, cases[0][0] if cases else inf)
        bound, forks = _try_case(incumbent, parts, fixed, others)
        yield 0.02
        if forks and not reaches(incumbent.cost, bound):
            # A guess at all the forks at once often gives the plan that ends the search.
            if len(forks) > 1:
                _try_case(incumbent, parts, fixed | {s.fork: s.branch for s in forks}, 0.0)
                yield 0.02
            fork = forks[0]
            for branch in sorted(range(fork.branches), key=lambda each: each == fork.branch):
                heappush(cases, (bound, next(order), fixed | {fork.fork: branch}))
        else:
            stuck = min(stuck, bound)
        if not cases or cases[0][0] > stuck:
            return


def _try_case(
    incumbent: Incumbent, parts: Decomposition, fixed: dict[Fork, int], others: float
) -> tuple[float, list[Branching]]:
    with incumbent.pipeline.timing("emit"):
        model, branchings = encode(parts, fixed)
    solution = attempt(incumbent, model, 0.0 if parts.cautious else others)
    if not solution.proven:
        tick()
    if solution.values is None or incumbent.settled:
        return solution.bound, []
    robots = routes(model.decoder, solution.values, incumbent.mission)
    word = observe(incumbent.evaluator.letters, robots, model.decoder.horizon)
    made = [each for each in branchings if each.variable in solution.values]
    return solution.bound, suspects(made, word)
