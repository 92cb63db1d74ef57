"""`visits`: the task network as a vehicle routing problem, with no solver.

It ignores collisions, which other methods mend, and the checker has the last word on its plans.

| module | what it makes |
| --- | --- |
| `cargo` | a job for each shipment |
| `requests` | the network as calls for single robots, and the options for making them |
| `problem` | those as stops and tables, and why they bound every plan |
| `subsets` | a bound, by dynamic programming over a few calls |
| `itineraries`, `search` | good routes through many, by large neighbourhood search |
| `driving` | their schedule, and the moves on the map |
"""

from collections.abc import Sequence
from itertools import product
from math import inf

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.engines.visits.driving import Driver
from twtlc.engines.visits.itineraries import Pace
from twtlc.engines.visits.parameters import Visits
from twtlc.engines.visits.problem import Problem
from twtlc.engines.visits.requests import Requests
from twtlc.engines.visits.search import Search
from twtlc.engines.visits.subsets import Subsets, TooLargeError, entry_costs
from twtlc.networks.repeats import Rounds, unrolled
from twtlc.plans.answer import reaches
from twtlc.plans.driving import Waiting


def objection(incumbent: Incumbent) -> str | None:
    """It needs something to route."""
    network = incumbent.network
    return None if network.visits or network.repeats else "the mission asks for no visit"


def run(incumbent: Incumbent) -> Turns:
    """Bound a few visits at once. Else find good routes first, as their cost prunes the labels."""
    parameters, fleet, network = Visits.current(), incumbent.fleet, incumbent.network
    relaxed = Problem(Requests(incumbent, unrolled(network, Rounds.SPARSE)[0], relaxed=True))
    yield len({stop.place for stop in relaxed.stops}) * len(fleet.world.edges) * 5e-8
    entries = entry_costs(relaxed)
    incumbent.prove(relaxed.fixed_cost + sum(entries))
    few = 0 < relaxed.size <= parameters.subset_visits
    solved = few and _enumerate(incumbent, relaxed, entries, parameters.labels[0])
    share = 1 if not solved and _is_entwined(relaxed) else parameters.deference
    early, searches = parameters.urgency if few and share == 1 else share, []
    for rounds in (Rounds.PARKED, Rounds.STEADY) if network.repeats else (Rounds.FREE,):
        problem = Problem(Requests(incumbent, unrolled(network, rounds)[0], relaxed=False))
        searches += [Search(problem, pace) for pace in _paces(incumbent)]
        # Long routes that are packed tight leave no time to get out of each other's way.
        if not few and fleet.world.has_capacities():
            roomy = Search(problem, Pace(margin=parameters.margin))
            yield from _improve(incumbent, [roomy], parameters.moves, share / 2)
    yield from _improve(incumbent, searches, parameters.moves, early)
    if few and not solved:
        yield early * parameters.labels[1] * 2e-8
        _enumerate(incumbent, relaxed, entries, parameters.labels[1])
    moves, stale = parameters.moves[-1], 0
    while stale < parameters.patience:
        moves, cost = moves * parameters.growth, incumbent.lenient_cost
        yield from _improve(incumbent, searches, [moves], share * parameters.deference**stale)
        stale = 0 if incumbent.lenient_cost < cost else stale + 1


def _is_entwined(problem: Problem) -> bool:
    """Whether many calls have several places, or follow others as drops follow pick-ups.

    The linear relaxations of other methods are weak there.
    """
    followers = {b for a, b, _ in problem.lags if problem.follows(a, b)}
    places = sum(len(call.places) for call in problem.calls[: problem.size])
    return places > 2 * problem.size or 4 * len(followers) > problem.size


def _enumerate(incumbent: Incumbent, problem: Problem, entries: list[float], labels: int) -> bool:
    """Prove the least cost of the relaxed problem and try its routes, if `labels` are enough."""
    try:
        # No bound that ignores collisions can pass a plan that only collides.
        cost, routes, options = Subsets(problem, entries, labels).solve(incumbent.lenient_cost)
    except TooLargeError:
        return False
    incumbent.prove(cost)
    for pace in _paces(incumbent) if routes else ():
        if (driver := Driver(problem, routes, options, pace)).steps:
            _offer(incumbent, driver, cost)
    return True


def _paces(incumbent: Incumbent) -> list[Pace]:
    fleet = incumbent.fleet
    uneven = any(fleet.graph(robot).rate is None for robot in fleet.starts)
    return [Pace(), Pace(hurried=True)] if uneven else [Pace()]


def _improve(
    incumbent: Incumbent, searches: list[Search], rounds: Sequence[int], share: float
) -> Turns:
    """Give each search some rounds of so many moves, and offer what it finds."""
    for moves, search in product(rounds, searches):
        if moves and reaches(incumbent.lenient_cost, incumbent.bound):
            return
        before = search.best
        yield from (effort * share for effort in search.anneal(moves))
        draft = search.best
        if draft and draft is not before and draft.is_whole and draft.cost < incumbent.cost:
            routes = [route.stops for route in draft.routes]
            driver = Driver(search.problem, routes, draft.served.values(), search.pace)
            if driver.steps:
                _offer(incumbent, driver, draft.cost)
                yield search.problem.size * 1e-3 * share
            elif not search.careful:
                search.careful, search.best = True, None
                yield from _improve(incumbent, [search], [moves], share)


def _offer(incumbent: Incumbent, driver: Driver, cost: float) -> None:
    """Offer routes, waiting in one way after another until they are a plan of their cost."""
    for waiting in Waiting:
        candidate = incumbent.offer(driver.robots(waiting))
        if reaches((candidate.colliding or candidate).cost if candidate else inf, cost):
            return
