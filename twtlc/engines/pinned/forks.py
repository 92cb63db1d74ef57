"""One chain of windows as a flow, with branching where its solution is no plan."""

from collections.abc import Generator
from heapq import heappop, heappush
from itertools import count
from math import inf, isclose
from typing import NamedTuple

from twtlc.encodings.patterns import chain_of, kept_out
from twtlc.encodings.pinned import Branching, Fork, OpenForkError, encode, suspects
from twtlc.encodings.roadmap import Roadmap
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.ir.formula import Formula
from twtlc.ir.rules import LateRule
from twtlc.limits import tick
from twtlc.passes.decode.legs import routes
from twtlc.plans.answer import reaches

_MOST_CASES = 80
_MANY_PLACES = 150
_QUICK = 1.0


class _Problem(NamedTuple):
    """A chain on a roadmap. It is not `bounding` if the roadmap leaves plans out."""

    chain: Formula
    roadmap: Roadmap
    bounding: bool


def turns(incumbent: Incumbent) -> Turns:
    """Bound the mission, and offer the plans that the bounds suggest."""
    mission = incumbent.question.mission
    if (chain := chain_of(mission)) is None:
        return
    # Lateness is a number to `routing`, where this has a variable and a branch for each step of it.
    late = sum(0.05 + rule.steps / 5_000 for rule in mission.rules if isinstance(rule, LateRule))
    # A tree of routes from each start is dear where `flow` searches from all of them at once.
    trees = len(mission.team) ** 2 * 2e-5 if mission.need_world().has_capacities() else 0.0
    yield 0.05 + late + trees

    def roadmap(opens: dict[int, int]) -> Roadmap:
        return Roadmap(incumbent.fleet, mission.propositions, mission.horizon(), opens)

    whole = roadmap({})
    opens, shut = kept_out(whole), kept_out(whole, cautious=True)
    whole = roadmap(opens) if opens else whole
    if len(whole.places()) > _MANY_PLACES:
        # Models grow with the square of this. Any plan's cost rules most of the places out.
        (few := roadmap(opens)).shortlist()
        yield from _branch(incumbent, _Problem(chain, few, bounding=False))
        if incumbent.colliding and not incumbent.best:
            yield 1.0  # Time for `collisions` to make a plan of them.
        if incumbent.best:
            whole.afford(incumbent.cost)
        yield len(whole.places()) ** 2 * 2e-5
    yield from _branch(incumbent, _Problem(chain, whole, bounding=True))
    if shut != opens and not incumbent.settled:
        yield from _branch(incumbent, _Problem(chain, roadmap(shut), bounding=False))


def _branch(incumbent: Incumbent, problem: _Problem) -> Turns:
    """Branch and bound on the forks at which a pinned solution turns out to be no plan."""
    # Each open case is its bound, a tie-break for the newest, and its fixed branches.
    cases: list[tuple[float, int, dict[Fork, int]]] = [(0.0, 0, {})]
    stuck, order = inf, count(-1, -1)
    for _ in range(_MOST_CASES):
        bound, _, fixed = heappop(cases)
        others = min(stuck, cases[0][0] if cases else inf)
        try:
            bound, forks = yield from _try_case(incumbent, problem, fixed, others)
        except OpenForkError as past:
            for branch in past.branches:
                heappush(cases, (bound, next(order), fixed | {past.fork: branch}))
            continue
        if forks:
            # A guess at all the forks at once often gives the plan that ends the search.
            if len(forks) > 1:
                guess = fixed | {each.fork: each.branch for each in forks}
                yield from _try_case(incumbent, problem, guess, 0.0)
            fork = forks[0]
            for branch in sorted(range(fork.branches), key=lambda each: each == fork.branch):
                heappush(cases, (bound, next(order), fixed | {fork.fork: branch}))
        else:
            stuck = min(stuck, bound)
        if incumbent.settled or not cases or cases[0][0] > stuck:
            return


def _try_case(
    incumbent: Incumbent, problem: _Problem, fixed: dict[Fork, int], others: float
) -> Generator[float, None, tuple[float, list[Branching]]]:
    """Returns the case's bound, and the forks to branch on."""
    with incumbent.timing("emit"):
        model, branchings = encode(problem.roadmap, problem.chain, fixed, bounding=problem.bounding)
    # A small model is solved in the turn that built it, and paid for afterwards.
    effort = 0.02 + len(model.program.names) * 1.2e-4
    if effort > _QUICK:
        yield effort
    with incumbent.timing(None):
        from twtlc.engines.models import attempt
    solution = attempt(incumbent, model, others if problem.bounding else 0.0)
    if not solution.proven:
        tick()
    if effort <= _QUICK and not incumbent.settled:  # Returning frees a large map's routes.
        yield effort
    # Branching does not part robots that collide; `collisions` does.
    met = any(isclose(each.cost, solution.bound) for each in incumbent.colliding)
    if (
        solution.values is None
        or incumbent.settled
        or met
        or reaches(incumbent.cost, solution.bound)
    ):
        return solution.bound, []
    robots = routes(model.decoder, solution.values, incumbent.fleet)
    word = incumbent.evaluator.word(robots, model.decoder.horizon)
    made = [each for each in branchings if each.variable in solution.values]
    return solution.bound, suspects(made, word)
