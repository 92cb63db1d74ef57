"""`visits`: the task network as a vehicle routing problem.

It ignores collisions, which other methods mend, and the checker has the last word on its plans.

| module | what it makes |
| --- | --- |
| `cargo` | a job for each shipment |
| `requests` | the network as calls for single robots, and the options for making them |
| `problem` | those as stops and tables, and why they bound every plan |
| `subsets` | a bound, by dynamic programming over a few calls |
| `assignment` | a bound for many |
| `orders` | the problem for PyVRP, which finds good routes through many |
| `itineraries`, `search` | good routes for what PyVRP cannot say, by ruin and recreate |
| `legs`, `batteries` | the ways between stops, and where they go by chargers |
| `patrols` | a timetable for patrols on batteries |
| `rounds` | the turns of the two searches, and their offers |
| `driving` | the routes' schedule, and the moves on the map |
"""

from math import ceil

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.engines.visits.driving import Driver
from twtlc.engines.visits.parameters import Visits
from twtlc.engines.visits.patrols import timetabled
from twtlc.engines.visits.problem import Pace, Problem
from twtlc.engines.visits.requests import Requests
from twtlc.engines.visits.rounds import Guided, improve, offer, persist, scaled
from twtlc.engines.visits.search import Search
from twtlc.engines.visits.subsets import Subsets, TooLargeError, entry_costs
from twtlc.networks.repeats import Rounds, unrolled


def objection(incumbent: Incumbent) -> str | None:
    """It needs something to route."""
    network = incumbent.network
    needs = (d.least for x in network.visits for name in x.needs for d in network.demands[name])
    if not network.repeats and min(needs, default=0) > Visits.current().largest_count:
        return "it routes single robots, and every visit needs a crowd"
    return None if network.visits or network.repeats else "the mission asks for no visit"


def run(incumbent: Incumbent) -> Turns:
    """Bound a few visits at once. Else find good routes first, as their cost guides the bounds."""
    parameters, fleet, network = Visits.current(), incumbent.fleet, incumbent.network
    relaxed = Problem(Requests(incumbent, unrolled(network, Rounds.SPARSE)[0], relaxed=True))
    few = 0 < relaxed.size <= parameters.subset_visits
    many = relaxed.drops and not few
    # Routes that may collide are no plan until another method has had time to mend them.
    haste = parameters.priority if many and not fleet.world.has_capacities() else 1
    yield len({stop.place for stop in relaxed.stops}) * len(fleet.world.edges) * 5e-8 * (not many)
    entries = entry_costs(relaxed)
    incumbent.prove(relaxed.fixed_cost + sum(entries))
    solved = few and _enumerate(incumbent, relaxed, entries, parameters.labels[0])
    entwined = not solved and _is_entwined(relaxed)
    share = haste if entwined else parameters.deference
    early, searches = parameters.urgency if few and entwined else share, []
    if network.repeats and fleet.chargers and (fixed := (yield from timetabled(incumbent))):
        search = Search(
            Problem(Requests(incumbent, fixed, relaxed=False), relaxed), Pace(wary=True)
        )
        yield from scaled(improve(incumbent, [search], parameters.moves[:2]), parameters.urgency)
    for rounds in (Rounds.PARKED, Rounds.STEADY) if network.repeats else (Rounds.FREE,):
        problem = Problem(Requests(incumbent, unrolled(network, rounds)[0], relaxed=False), relaxed)
        searches += [Search(problem, pace) for pace in _paces(incumbent)]
    if _suits_pyvrp(incumbent, problem):
        pricing = [_price(incumbent, relaxed)] * (entwined and not solved)
        for reserve in (parameters.reserve, 0) if fleet.world.has_capacities() else (0,):
            yield from scaled(Guided(incumbent, searches, reserve).run(pricing), share)
        return
    # Long routes that are packed tight leave no time to get out of each other's way.
    if not few and fleet.world.has_capacities():
        problems = dict.fromkeys(search.problem for search in searches)
        for roomy in (Search(each, Pace(margin=parameters.margin)) for each in problems):
            yield from scaled(improve(incumbent, [roomy], parameters.moves), share / 2)
    yield from scaled(improve(incumbent, searches, parameters.moves), early)
    if few and not solved:
        yield early * parameters.labels[1] * 2e-8
        solved = _enumerate(incumbent, relaxed, entries, parameters.labels[1])
        share = parameters.deference if solved else share
    if entwined and not solved:
        yield from scaled(_price(incumbent, relaxed), share)
    yield from scaled(persist(incumbent, searches), share)


def _suits_pyvrp(incumbent: Incumbent, problem: Problem) -> bool:
    if incumbent.settings.scip_only or incumbent.network.repeats or not incumbent.fleet.starts:
        return False
    if len(incumbent.fleet.traits(incumbent.network.demands)) > Visits.current().library_traits:
        return False
    # Its routes are too tight to mend. Only shipments come in numbers that leave no choice.
    if incumbent.fleet.world.has_capacities() and not problem.drops:
        return False
    is_large = problem.size >= Visits.current().library_calls[not problem.drops]
    return is_large and bool(problem.simple_parts())


def _price(incumbent: Incumbent, problem: Problem) -> Turns:
    """Prove the bound by assignment, with ever better prices."""
    from twtlc.engines.visits.assignment import Assignment, haulage

    incumbent.prove(haulage(problem))
    assignment, parameters = Assignment(problem), Visits.current()
    effort = 3e-4 + problem.size**2 * 5e-8
    for _ in range(ceil(parameters.pricing / effort)):
        yield effort
        goes_on = assignment.improve(incumbent.lenient_cost)
        incumbent.prove(assignment.bound)
        if not goes_on:
            return


def _is_entwined(problem: Problem) -> bool:
    """Whether many calls have several places, or follow others as drops follow pick-ups.

    The linear relaxations of other methods are weak there.
    """
    followers = {b for a, b, _ in problem.lags if problem.follows(a, b)} | {*problem.drops.values()}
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
            offer(incumbent, driver, cost)
    return True


def _paces(incumbent: Incumbent) -> list[Pace]:
    fleet = incumbent.fleet
    uneven = any(fleet.graph(robot).rate is None for robot in fleet.starts)
    drains = any(robot.battery is not None and robot.idle for robot in fleet.robots)
    return [Pace(), *[Pace(wary=True)] * drains, *[Pace(hurried=True, wary=True)] * uneven]
