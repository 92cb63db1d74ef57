"""One routing model, from its making to its plans and its bound."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, floor, inf
from random import Random

from twtlc.engines.incumbent import Incumbent
from twtlc.engines.routing import cuts
from twtlc.engines.routing.calls import Calls, Detail
from twtlc.engines.routing.clock import TimedModel
from twtlc.engines.routing.driving import Driver, Waiting
from twtlc.engines.routing.history import History
from twtlc.engines.routing.insertion import Insertion
from twtlc.engines.routing.legs import Legs
from twtlc.engines.routing.network import Network
from twtlc.engines.routing.schedule import Patrols, Schedule
from twtlc.engines.routing.sites import Case, Sites
from twtlc.engines.routing.stops import Stop
from twtlc.engines.routing.subsets import MOST_VISITS, Subsets
from twtlc.engines.routing.visits import Visits, visits_of
from twtlc.engines.turns import Turns
from twtlc.ir.base import exact
from twtlc.limits import overtime, tick
from twtlc.plans.answer import reaches
from twtlc.solvers import cpsat

_MOST_ARCS = 120_000
_MOST_SCANS = 3e8
_EFFORT, _GROWTH = 0.6, 4
"""CP-SAT's effort in the first round, and its growth from round to round."""
_GLANCE = 0.03
"""The effort that settles nearly every small model, after which another method may be quicker."""
_RETIMING, _MOST_RETIMINGS = 0.05, 8
_LABELS = 150_000, 12_000_000
"""How many labels `Subsets` may make at first, and when that was not enough."""
_MARGIN, _MOVES = 2, 20
"""The steps to spare on a leg, at first; and the moves for each order in the first round."""
_SHARE = 0.4
"""How much of an effort counts. Where this method suits, it is the likeliest to give the proof."""


class Problem:
    """A model of the mission in one `Detail`. That of a `case` keeps its `bound` to itself."""

    def __init__(
        self,
        incumbent: Incumbent,
        detail: Detail,
        legs: dict[object, Legs],
        case: Case | None = None,
        patrols: Patrols = Patrols.FREE,
    ) -> None:
        self._incumbent, self._detail, fleet = incumbent, detail, incumbent.fleet
        self._case, self.bound = case, 0.0
        with incumbent.timing("emit"):
            self._model = model = TimedModel()
            history = History(model, fleet)
            self._schedule = Schedule(model, fleet.mission, history.finished, patrols=patrols)
            self._calls = Calls(model, self._schedule, fleet, history, detail)
            self._sites = Sites(fleet, self._calls, detail, self._target, legs, case or Case())
        simplified = any(each.simplified for each in (self._schedule, self._calls, self._sites))
        self.bounds = detail is not Detail.WHOLE or not simplified
        """Whether it leaves no plan out."""
        self.has_patrols = self._schedule.has_patrols
        self.done = self._sites.size > _MOST_ARCS or self._sites.searched > _MOST_SCANS
        self.best: cpsat.Solution | None = None
        # A crowd that may spread over many places has many equal solutions, and is slow here.
        spread = (len(d.places) for call in self._calls.calls for d in call.demands if d.least > 1)
        self._share = _SHARE * (1 + sum(places for places in spread if places > 2) / 8)
        self._floor, self._round = -inf, 0
        self._visits: Visits | None = None
        self._subsets: Subsets | None = None
        self._insertion: Insertion | None = None
        self._inserts = detail is Detail.WHOLE

    @property
    def _target(self) -> float:
        """The cost to get below. No model here can prove more than a plan that only collides."""
        if self._detail is Detail.WHOLE or self._case:
            return self._incumbent.cost
        return self._incumbent.lenient_cost

    def undercuts(self, cost: float) -> bool:
        """Whether it has a solution below a cost."""
        return bool(self.best and not reaches(cost, self._cost(self.best.objective)))

    def advance(self) -> Turns:
        """Search for one more round, each longer than the last."""
        if not self.done and not self._round:
            scans = self._sites.searched
            yield (self._sites.size / 60_000 + min(scans / 3e6, scans / 2e7 + 0.3)) * self._share
            yield from self._build()
        if not self._round:
            yield from self._enumerate(_LABELS[0])
            if not self.done and (len(self._model.low) < 1_000 or self._network.crowded):
                yield _GLANCE * _SHARE
                self._search(_GLANCE)
        if not self.done and self._visits and (self._round or self._visits.entwined):
            yield from self._insert()
            if self.bounds or self._round:  # Else the model for bounds has more use for the time.
                yield from self._enumerate(_LABELS[-1])
                self._subsets = None
        if not self.done:
            # Retiming finds a flow's plans sooner, so its bounds need the time more.
            retimes = self._detail is Detail.WHOLE and self._network.crowded and not self.bounds
            effort = _EFFORT * (_GROWTH // 2 if retimes else _GROWTH) ** self._round
            yield effort * self._share * (2 if self._round else 1)
            self._search(effort)
        if not self.done and self._detail is Detail.WHOLE and self._network.crowded:
            yield from self._retime()
        self._round += 1

    def _retime(self) -> Turns:
        """With its times nearly fixed a flow is easy, so look for better times, a few at once."""
        clocks, pick, failures = self._model.clocks, Random(self._round), 0
        while self.best and failures < 2 * min(len(clocks), _MOST_RETIMINGS):
            yield _RETIMING * _SHARE
            free, values = pick.sample(clocks, min(len(clocks), 1 + failures % 2)), self.best.values
            near = {v: (values[v] - 1, values[v] + 1) for v in clocks if v not in free}
            most, threads = (
                min(self._most(), self.best.objective - 1),
                self._incumbent.settings.threads,
            )
            search = cpsat.Search(_RETIMING, most, threads=threads, ranges=near, flows=True)
            self._hand_in(result := cpsat.solve(self._model, self._objective, search))
            failures = 0 if result.solutions else failures + 1

    def rule_out_best(self) -> None:
        """Ask for other routes than the best solution's. There is no bound from then on."""
        assert self.best
        unused = [arc.robots for arc in self._network.arcs if not self.best.values[arc.robots]]
        self._model.between(dict.fromkeys(unused, 1), low=1)
        self.bounds, self.done, self.best, self._round = False, False, None, 1
        self._visits = self._subsets = None

    def _build(self) -> Turns:
        timing, charged = self._incumbent.timing, 0
        with timing("emit"):
            self._network = Network(self._model, self._incumbent.fleet, self._calls, self._sites)
            steps = self._network.close(self._schedule.delays)
        while not self.done:
            with timing("emit"):
                if (work := next(steps, None)) is None:
                    self._finish_model()
                    return
            tick()
            self.done = work > _MOST_ARCS
            if work > charged + 2_000:
                yield (work - charged) / 30_000 * self._share
                charged = work

    def _finish_model(self) -> None:
        incumbent, model, finish = self._incumbent, self._model, self._schedule.finish
        mission, fleet, network = incumbent.question.mission, incumbent.fleet, self._network
        for squad, stops in network.squads:
            cuts.tours(model, stops, alone=len(squad.members) == 1)
            cuts.connections(model, stops)
        if not self._sites.coarse:
            cuts.journeys(model, self._calls, network.arcs)
        if incumbent.budget is not None:
            penalties, unit = model.whole(model.revision)
            model.between(penalties, high=floor(incumbent.budget / unit))
        weight, rate = exact(mission.weight), exact(mission.clock_cost)
        prices = model.control | {v: weight * price for v, price in model.revision.items()}
        self._constant = exact(fleet.paid) + rate * finish.offset
        self._objective, self._unit = model.whole(prices | {finish.clock: rate})
        self._least = sum(price * model.low[v] for v, price in self._objective.items())
        if (count := len(visits_of(model, self._calls))) > 1:
            self._visits = visits = Visits(model, self._calls, network, finish, self._objective)
            self._subsets = Subsets(visits) if count <= MOST_VISITS else None
            self._prove(sum(visits.entries.values()) + self._least)

    def _units(self, cost: float) -> float:
        if cost == inf:
            return inf
        return float(max(exact(cost) - self._constant, Fraction(0)) / self._unit)

    def _cost(self, units: float) -> float:
        return units if abs(units) == inf else float(Fraction(units) * self._unit + self._constant)

    def _most(self) -> float:
        """The largest objective that is of interest. The target is a float, so a little blurred."""
        return inf if self._target == inf else ceil(self._units(self._target * (1 - 1e-13))) - 1

    def _enumerate(self, labels: int) -> Turns:
        """Bound the model by its visits, and try the routes that give that bound."""
        if self.done or not self._subsets:
            return
        yield labels * 1e-7 * _SHARE
        if (found := self._subsets.solve(self._most() - self._least, labels)) is not None:
            self._floor, self._subsets = found[0] + self._least, None
            self._prove(self._floor)
            self.done = self._floor == inf
            if not self.done:
                self._complete(found[1])
                self.done = bool(self.best and self.best.objective <= self._floor)

    def _insert(self) -> Turns:
        """Look for good routes through the visits, until some turn out to mislead."""
        if not self._visits or self._floor > -inf or not self._inserts:
            return
        self._insertion = self._insertion or Insertion(self._visits)
        if self._round:
            yield from self._anneal(self._insertion, _MOVES * 3**self._round)
            return
        # Long routes that are packed tight leave no time to get out of each other's way.
        if not self._subsets and self._incumbent.fleet.world.has_capacities():
            yield from self._anneal(Insertion(self._visits, _MARGIN), 0, _MOVES // 10)
        yield from self._anneal(self._insertion, 0, _MOVES // 4, _MOVES)

    def _anneal(self, insertion: Insertion, *lengths: int) -> Turns:
        for moves in lengths:
            before = insertion.best if moves else None
            for work in insertion.anneal(moves):
                yield work * 2e-6
            draft = insertion.best
            if draft and draft is not before and draft.cost + self._least <= self._most():
                routes = [route.stops for route in draft.routes]
                steps = (pair for r in draft.routes for pair in zip(r.stops, r.steps, strict=True))
                self._inserts = self._complete(routes, steps) or self._complete(routes)
                yield len(self._model.low) * 2e-5

    def _complete(
        self, routes: Sequence[Sequence[Stop]], steps: Iterable[tuple[Stop, int]] = ()
    ) -> bool:
        """Whether the model has a solution of interest that makes its visits on some routes."""
        assert self._visits
        fixed = {arc.robots: 0 for arc in self._visits.detours(routes)}
        fixed |= {stop.arrive.clock: step - stop.arrive.offset for stop, step in steps}
        search = cpsat.Search(0.2, self._most(), ranges={v: (x, x) for v, x in fixed.items()})
        self._hand_in(result := cpsat.solve(self._model, self._objective, search))
        return bool(result.solutions)

    def _search(self, effort: float) -> None:
        incumbent, settings, most = self._incumbent, self._incumbent.settings, self._most()
        enough = self._units(incumbent.bound / (1 - min(settings.gap, 1 - 1e-9))) + 1e-6
        enough = max(enough, self._floor)
        search = cpsat.Search(
            effort, most, enough, settings.gap, settings.threads, flows=self._network.crowded
        )
        if (
            self._detail is Detail.WHOLE
            and self._round
            and self.best
            and self.best.objective <= most + 1
        ):
            search = search._replace(most=self.best.objective, hint=self.best.values)

        def report(bound: float) -> None:
            incumbent.show(
                bound=min(self._cost(bound), self._target)
                if self.bounds and not self._case
                else 0.0
            )

        result = cpsat.solve(self._model, self._objective, search, report)
        self._prove(result.bound)
        self._hand_in(result)
        self.done = result.complete

    def _prove(self, units: float) -> None:
        self.bound = max(self.bound, min(self._cost(units), self._target))
        if self.bounds and not self._case:
            self._incumbent.prove(self.bound)

    def blocked(self) -> int | None:
        """An unlabelled start of capacity 1 that the best routes cross while its robot stays."""
        if not self.best or self._calls.zones:
            return None
        fleet, network = self._incumbent.fleet, self._network
        labelled, values = fleet.world.letters(fleet.mission.labels), self.best.values
        idle = {o.place for o in network.origins if not any(values[arc.robots] for arc in o.out_of)}
        for squad, stops in network.squads:
            for arc in (arc for stop in stops for arc in stop.into if values[arc.robots]):
                for place in squad.graph.head[list(arc.leg.path())].tolist():
                    if (
                        place in idle
                        and fleet.capacity[place] == 1
                        and fleet.name(place) not in labelled
                    ):
                        return int(place)
        return None

    def _hand_in(self, result: cpsat.Result) -> None:
        """Offer the solutions, until one gives a plan of its cost."""
        if result.solutions and not (
            self.best and self.best.objective < result.solutions[0].objective
        ):
            self.best = result.solutions[0]
        with overtime(0.5):
            for objective, values in result.solutions:
                cost = self._cost(objective)
                if reaches(self._incumbent.cost, cost) or self._drive(values, cost):
                    break
        if result.interrupted:
            raise KeyboardInterrupt
        tick()

    def _drive(self, values: Sequence[int], cost: float) -> bool:
        """Offer routes for a solution until they are a plan of its cost, collisions aside."""
        incumbent, model = self._incumbent, self._model
        for hurried in (False, True):
            if hurried:  # Formulas finish as early as they can, so time the same routes that way.
                fixed = {v: (values[v], values[v]) for v in (*model.control, *model.revision)}
                steps = dict.fromkeys(model.clocks, 1)
                if not (
                    found := cpsat.solve(model, steps, cpsat.Search(0.1, ranges=fixed)).solutions
                ):
                    return False
                values = found[0].values
            driver = Driver(incumbent.fleet, self._calls, self._network, values)
            for waiting in Waiting:
                candidate = incumbent.offer(driver.robots(waiting))
                least = (candidate.colliding or candidate).cost if candidate else inf
                if reaches(least, cost * (1 + 1e-12)):
                    return True
        return False
