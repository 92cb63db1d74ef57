"""The searches for good routes take turns in ever longer rounds, and offer what they find."""

from collections.abc import Sequence
from itertools import product
from math import ceil, inf

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.turns import Turns
from twtlc.engines.visits.driving import Driver
from twtlc.engines.visits.parameters import Visits
from twtlc.engines.visits.problem import Problem
from twtlc.engines.visits.search import Search
from twtlc.plans.answer import reaches
from twtlc.plans.driving import Waiting


def scaled(turns: Turns, share: float) -> Turns:
    """Turns of whose efforts only a share counts."""
    return (effort * share for effort in turns)


def improve(incumbent: Incumbent, searches: list[Search], rounds: Sequence[float]) -> Turns:
    """Give each search some rounds of so many moves for each request."""
    for moves, search in product(rounds, searches):
        if moves and reaches(incumbent.lenient_cost, incumbent.bound):
            return
        yield from search.anneal(moves)
        was_careful = search.careful
        yield from _offer_best(incumbent, search)
        if search.careful and not was_careful:
            yield from improve(incumbent, [search], [moves])


def persist(incumbent: Incumbent, searches: list[Search]) -> Turns:
    """Go on from the first rounds, and defer to other methods after one that was in vain."""
    parameters = Visits.current()
    moves, stale = parameters.moves[-1], 0
    while stale < parameters.patience:
        moves, cost = moves * parameters.growth, incumbent.lenient_cost
        yield from scaled(improve(incumbent, searches, [moves]), parameters.deference**stale)
        stale = 0 if incumbent.lenient_cost < cost else stale + 1


class Guided:
    """PyVRP leads the first of some searches. They make moves of their own unless it suffices."""

    def __init__(self, incumbent: Incumbent, searches: list[Search], reserve: float) -> None:
        from twtlc.engines.visits.orders import Orders

        self._incumbent, self._searches, self._search = incumbent, searches, searches[0]
        self._problem, self._parameters = self._search.problem, Visits.current()
        self._orders = Orders(self._problem, self._search.pace, reserve)
        self._is_plain = _is_plain(self._problem)

    def run(self, others: list[Turns]) -> Turns:
        """Offer first routes, and then take turns with some `others`."""
        yield from self._adopt()
        yield from _together([self._follow(), self._supplement(), *others])

    @property
    def _suffices(self) -> bool:
        return self._is_plain and not (self._orders.router.rank[0] or self._search.careful)

    def _adopt(self) -> Turns:
        yield from self._search.adopt(self._orders.routes())
        yield from _offer_best(self._incumbent, self._search)

    def _follow(self) -> Turns:
        incumbent, router, parameters = self._incumbent, self._orders.router, self._parameters
        effort, done, gained = self._orders.effort, 0, 0
        some = ceil(parameters.first_round / 2 / effort)
        while done - gained < parameters.idle_iterations * self._problem.size:
            if self._search.careful or reaches(incumbent.lenient_cost, incumbent.bound):
                return
            rank, last = router.rank, max(1.2 * done, done + 2 * some)
            while done < last:
                yield some * effort * (1 if self._suffices else parameters.deference)
                router.run(some)
                done += some
            if router.rank < rank:
                gained = done
                yield from self._adopt()

    def _supplement(self) -> Turns:
        """Ruin and recreate, in rounds that start short as there are many requests."""
        moves = self._parameters.ruined / self._problem.size
        while not self._suffices:
            yield from improve(self._incumbent, self._searches, [moves := moves * 1.5])
            if moves >= self._parameters.moves[-1]:
                yield from persist(self._incumbent, self._searches)
                return


def _is_plain(problem: Problem) -> bool:
    """Whether PyVRP is told all that matters."""
    fleet, options = problem.fleet, problem.requests.options
    return not (
        (problem.lags or problem.spans or fleet.clock_cost or "batteries" in fleet.features)
        or any(fine for _, fine in problem.dues)
        or any(problem.stops_of[call][1:] for call in range(problem.size))
        or any(sum(bool(option.parts) for option in own) > 1 for own in options)
        or any(problem.requests.cargo.aboard)
    )


def _together(streams: list[Turns]) -> Turns:
    """Give each turn to the stream that has had the least effort."""
    spent = dict.fromkeys(streams, 0.0)
    while spent:
        stream = min(spent, key=spent.__getitem__)
        if (effort := next(stream, None)) is None:
            del spent[stream]
        else:
            spent[stream] += effort
            yield effort


def _offer_best(incumbent: Incumbent, search: Search) -> Turns:
    """If a search's routes cannot be timed together, it starts again and is careful."""
    draft = search.best
    if draft and draft is not search.offered and draft.is_whole and draft.cost < incumbent.cost:
        search.offered, routes = draft, [route.stops for route in draft.routes]
        driver = Driver(search.problem, routes, draft.served.values(), search.pace)
        if driver.steps:
            offer(incumbent, driver, draft.cost)
            yield search.problem.size * 1e-3
        elif not search.careful:
            search.careful, search.best = True, None


def offer(incumbent: Incumbent, driver: Driver, cost: float) -> None:
    """Offer routes, waiting in one way after another until they are a plan of their cost."""
    for waiting in Waiting:
        candidate = incumbent.offer(driver.robots(waiting))
        if reaches((candidate.colliding or candidate).cost if candidate else inf, cost):
            return
