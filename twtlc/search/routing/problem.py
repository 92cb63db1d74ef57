"""One routing model, from its making to its plans and its bound."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, inf

from twtlc.ir.base import exact
from twtlc.ir.plan import Stats
from twtlc.limits import overtime, tick
from twtlc.passes.decode import reaches
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.routing import cuts
from twtlc.search.routing.calls import Calls, Detail
from twtlc.search.routing.clock import TimedModel
from twtlc.search.routing.driving import Driver, Waiting
from twtlc.search.routing.history import History
from twtlc.search.routing.legs import Legs
from twtlc.search.routing.network import Network
from twtlc.search.routing.schedule import Schedule
from twtlc.search.routing.sites import Sites
from twtlc.solvers import cpsat

_MOST_ARCS = 120_000
_MOST_SCANS = 3e8
_MOST_REFUSALS = 12


class Problem:
    """A model of the mission in one `Detail`."""

    def __init__(self, incumbent: Incumbent, detail: Detail, legs: dict[object, Legs]) -> None:
        self._incumbent, self._detail, fleet = incumbent, detail, incumbent.fleet
        with incumbent.pipeline.timing("emit"):
            self._model = model = TimedModel()
            history = History(model, fleet)
            self._schedule = Schedule(model, fleet.mission, history.finished)
            self._calls = Calls(model, self._schedule, fleet, history, detail)
            self._sites = Sites(fleet, self._calls, detail, incumbent.cost, legs)
        self.bounds = detail is not Detail.WHOLE or not (
            self._calls.simplified or self._sites.simplified
        )
        """Whether it leaves no plan out."""
        self.done = self._sites.size > _MOST_ARCS or self._sites.searched > _MOST_SCANS
        self._network: Network | None = None
        self._best: Sequence[int] = ()
        self._least = inf
        """The objective of the best solution so far."""
        self._refusals = 0

    @property
    def outdone(self) -> bool:
        """Whether it is for bounds, and can never reach the cost of the best plan."""
        below = self._incumbent.best and self._least < self._units(self._incumbent.cost) - 0.5
        return self._detail is not Detail.WHOLE and bool(below)

    def advance(self, effort: float, share: float) -> Turns:
        """Search for about `effort`, of which a `share` counts."""
        if not self.done and self._network is None:
            yield self._sites.size / 30_000 + min(
                self._sites.searched / 3e6, self._sites.searched / 2e7 + 0.3
            )
            with self._incumbent.pipeline.timing("emit"):
                self._build()
        while not self.done:
            yield effort * share * (0.1 if effort < 1 else 1)
            if not self._search(effort):
                return

    def _build(self) -> None:
        incumbent, model, finish = self._incumbent, self._model, self._schedule.finish
        mission, fleet = incumbent.mission, incumbent.fleet
        self._network = Network(model, fleet, self._calls, self._sites)
        self._network.close(self._schedule.delays)
        for squad, stops in self._network.squads:
            cuts.tours(model, stops, alone=len(squad.members) == 1)
            cuts.connections(model, stops)
        if incumbent.budget is not None:
            penalties, unit = model.whole(model.revision)
            model.between(penalties, high=floor(incumbent.budget / unit))
        weight, rate = exact(mission.weight), exact(mission.clock_cost)
        prices = model.control | {v: weight * price for v, price in model.revision.items()}
        self._constant = exact(fleet.paid) + rate * finish.offset
        self._objective, self._unit = model.whole(prices | {finish.clock: rate})

    def _units(self, cost: float) -> float:
        return inf if cost == inf else float((exact(cost) - self._constant) / self._unit)

    def _cost(self, units: float) -> float:
        return units if abs(units) == inf else float(Fraction(units) * self._unit + self._constant)

    def _search(self, effort: float) -> bool:
        """One call of the solver. True if its best solution was no plan, and is now ruled out."""
        incumbent, model = self._incumbent, self._model
        cutoff = self._units(incumbent.cost)
        # With its own best solution as a start, the solver can search the neighbourhood of that.
        resumes = self._least <= cutoff + 0.5 and self._least < inf
        search = cpsat.Search(
            effort,
            most=self._least if resumes else inf if cutoff == inf else ceil(cutoff - 1e-6) - 1,
            enough=self._units(incumbent.bound / (1 - min(incumbent.settings.gap, 1 - 1e-9)))
            + 1e-6,
            gap=incumbent.settings.gap,
            threads=incumbent.settings.threads,
            hint=self._best if resumes else (),
        )

        def report(bound: float) -> None:
            incumbent.show(bound=self._cost(bound) if self.bounds else 0.0)

        result = cpsat.solve(model, self._objective, search, incumbent.settings.progress and report)
        if self.bounds:
            sizes = len(model.low), len(model.constraints)
            incumbent.prove(self._cost(result.bound), Stats(*sizes, route="routing"))
        with overtime(0.5):
            driven = self._hand_in(result.solutions)
        if result.interrupted:
            raise KeyboardInterrupt
        tick()
        enough = bool(result.solutions) and self._least <= search.enough
        self.done = result.complete or enough
        if self.done and not driven and self._detail is not Detail.FIRST:
            return self._refuse()
        return False

    def _hand_in(self, solutions: list[list[int]]) -> bool:
        """Offer the solutions, the best first. False if that one gives no plan of its cost."""
        for values in reversed(solutions):
            units = sum(price * values[variable] for variable, price in self._objective.items())
            if values is solutions[-1]:
                self._best, self._least = values, units
            if reaches(self._incumbent.cost, cost := self._cost(units)) or self._drive(
                values, cost
            ):
                return values is solutions[-1]
        return not solutions

    def _drive(self, values: Sequence[int], cost: float) -> bool:
        """Offer routes for a solution until they are a plan of its cost, collisions aside."""
        incumbent, model = self._incumbent, self._model
        assert self._network
        # Formulas finish as early as they can, so the same routes are first timed that way.
        fixed = {arc.robots: values[arc.robots] for arc in self._network.arcs}
        for hurried in (False, True):
            if hurried:
                fixed |= {variable: values[variable] for variable in model.revision}
                search = cpsat.Search(0.1, fixed=fixed, hint=values)
                found = cpsat.solve(model, dict.fromkeys(model.clocks, 1), search).solutions
                if not found:
                    return False
                values = found[-1]
            driver = Driver(incumbent.fleet, self._calls, self._network, values)
            for waiting in Waiting:
                candidate = incumbent.offer(driver.robots(waiting), incumbent.mission.horizon())
                if candidate and reaches(candidate.cost, cost * (1 + 1e-12)):
                    return True
        return False

    def _refuse(self) -> bool:
        """Rule out the best solution's routes. Others may be plans, but there is no bound now."""
        assert self._network
        self._refusals += 1
        if self._refusals > _MOST_REFUSALS:
            return False
        others = {arc.robots: 1 for arc in self._network.arcs if not self._best[arc.robots]}
        self._model.between(others, low=1)
        self.bounds, self.done, self._best, self._least = False, False, (), inf
        return True
