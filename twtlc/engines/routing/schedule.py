"""A task network's points, lags, choices and task rules as variables and constraints."""

from collections import defaultdict

from twtlc.engines.routing.clock import START, Time, TimedModel
from twtlc.ir.base import exact
from twtlc.ir.network import Moment, Network, Offer, Point, Visit, When, Zone
from twtlc.networks.order import Order
from twtlc.solvers.constraints import TRUE, Literal, Variable


class Schedule:
    """Adds them to `model`. The network has no repeats."""

    def __init__(self, model: TimedModel, network: Network) -> None:
        self._model, self.network, self.order = model, network, Order(network)
        self.activities: list[Visit | Zone] = [*network.visits, *network.zones]
        self.robots = [model.integer(0, 2**31) for _ in network.jobs]
        """For each job, the route that does it."""
        picks = {task: self._pick(offers) for task, offers in network.offers.items()}
        self._options: list[list[Variable]] = []
        for choice in network.choices:
            self._options.append(options := model.split(self.active(choice.when), choice.options))
            for option, swap in enumerate(picks[choice.task][0] if choice.task else (), 1):
                model.some([~swap], options[:1])
                model.some([swap], [options[option]])
        self._times: list[Time] = []
        for point in network.points:
            self._times.append(self._point(point))
        for lag in network.lags:
            source, target, when = self._times[lag.source], self._times[lag.target], lag.when
            if lag.least is not None:
                model.no_later(source.after(lag.least), target, [self.active(when)])
            if lag.most is not None:
                late = [steps for task in lag.late for steps in picks[task][1]]
                model.no_later(target, source.after(lag.most), [self.active(when)], late)
        self.finish = self.time(network.finish)

    def time(self, moment: Moment) -> Time:
        """A moment in the model."""
        return self._times[moment.point].after(moment.offset)

    def active(self, when: When) -> Variable:
        """Whether an option is taken."""
        return self._options[when[0]][when[1]] if when else TRUE

    def _point(self, point: Point) -> Time:
        of = [self.time(moment) for moment in point.of]
        if point.kind == "latest":
            return self._model.latest(of, exact=point.followed)
        if point.choice is not None:
            return self._model.one_of(of, self._options[point.choice])
        return self._model.time(point.earliest, point.latest) if self._times else START

    def _pick(self, offers: tuple[Offer, ...]) -> tuple[list[Variable], list[Variable]]:
        """Whether each of a task's replacements is picked, and the steps of each lateness."""
        model, swaps, late = self._model, [], []
        picks = [model.boolean() for _ in offers]
        model.between(dict.fromkeys(picks, 1), high=1)
        for pick, offer in zip(picks, offers, strict=True):
            if offer.steps:
                late.append(paid := model.integer(0, offer.steps))
                model.equal({paid: 1}, 0, [~pick])
            else:
                swaps.append(paid := pick)
            model.revision[paid] = exact(offer.penalty)
        return swaps, late

    def delays(self) -> list[tuple[Literal, list[int]]]:
        """For each window whose finish matters, whether its attempt is after its opening, and the
        numbers of its activities. If so, one of those was not met on the step before its start.
        """
        model, points, own = self._model, self.network.points, defaultdict[int, list[int]](list)
        for number, activity in enumerate(self.activities):
            point = points[activity.start.point]
            if point.followed and activity.start.offset < (point.length or 0):
                own[activity.start.point].append(number)
        found: list[tuple[Literal, list[int]]] = []
        for number, activities in own.items():
            active, opens = self.active(points[number].when), self.time(points[number].of[0])
            found.append((delayed := model.boolean(active), activities))
            model.no_later(self._times[number], opens, [active, ~delayed])
        return found
