"""What the steps of a past allow a schedule. The first step that is still to plan is `end`."""

from collections.abc import Sequence

import numpy as np

from twtlc.engines.routing.clock import START, Time, TimedModel
from twtlc.engines.routing.schedule import Schedule
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Mask
from twtlc.ir.counts import count, count_named
from twtlc.solvers.constraints import TRUE, ZERO, Variable


class Past:
    """The known steps. With no past there are none: step 0 is planned like any other."""

    def __init__(self, model: TimedModel, schedule: Schedule, fleet: Fleet) -> None:
        self._model, self._schedule, self._fleet = model, schedule, fleet
        self.end = fleet.now + 1 if fleet.past else 0

    def shrinks(self, name: str) -> bool:
        """Whether a proposition is a count of `all`, and robots have been lost."""
        counted, past = count_named(name), self._fleet.past
        return bool(counted and counted.least is None and past and past.lost())

    def after(self, time: Time) -> Time:
        """A step, or `end` if that is later."""
        return self._model.latest([time, START.after(self.end)])

    def ahead(self, time: Time, active: Variable) -> Variable:
        """Whether `active` is true and `time` is still to come."""
        model, (low, high) = self._model, self._model.range(time)
        if low >= self.end or high < self.end:
            return active if low >= self.end else ZERO
        ahead = model.boolean(active)
        model.no_later(START.after(self.end), time, [ahead])
        model.no_later(time, START.after(self.end - 1), [active, ~ahead])
        return ahead

    def require(
        self,
        names: Sequence[str],
        value: bool,
        first: Time,
        last: Time,
        active: Variable,
        job: int | None,
    ) -> list[Variable]:
        """If `active`, the propositions had `value` on the past steps from `first` to `last`.

        Returns literals that say that they had only just got it.
        """
        model, (low, high) = self._model, self._model.range(first)
        if low >= self.end:
            return []
        ways, changes = list[Variable](), []
        for member, steps in self._steps(names, value, job):
            edges = np.flatnonzero(np.diff(steps, prepend=False, append=False)).tolist()
            for since, until in zip(edges[::2], edges[1::2], strict=True):
                if since <= high and until > low:
                    ways.append(run := model.boolean(active))
                    model.no_later(START.after(since), first, [run])
                    model.no_later(
                        last if until < self.end else first, START.after(until - 1), [run]
                    )
                    changes.append(model.boolean(run))
                    model.no_later(first, START.after(since), changes[-1:])
                    if job is not None:
                        model.equal({self._schedule.robots[job]: 1}, member, [run])
        model.no_later(START.after(self.end), first, [active, *(~run for run in ways)])
        if not ways and active == TRUE:
            model.low[first.clock] = max(model.low[first.clock], min(self.end, high) - first.offset)
        return changes

    def _steps(self, names: Sequence[str], value: bool, job: int | None) -> list[tuple[int, Mask]]:
        """When the propositions all had `value`: in a job, for each robot that could do it."""

        def steps(names: Sequence[str]) -> Mask:
            return np.asarray(np.all([self._fleet.known(name) == value for name in names], axis=0))

        if job is None:
            return [(0, steps(names))]
        return [
            (member, steps([count(name, 1, robot.name).name for name in names]))
            for member, robot in enumerate(self._fleet.robots)
            if robot.has(self._schedule.network.jobs[job].trait)
        ]

    def plus_known(
        self, steps: Variable, name: str, first: Time, last: Time, active: Variable
    ) -> Variable:
        """`steps`, and if `active` the known steps from `first` to `last` that showed `name`."""
        model, before = self._model, [0, *self._fleet.known(name).cumsum().tolist()]
        if not before[-1]:
            return steps
        whole = model.integer(0, model.high[steps] + before[-1])
        since, until = (model.lookup(before, *time) for time in (first, last.after(1)))
        model.between({whole: 1, steps: -1, until: -1, since: 1}, low=0, when=[active])
        return whole
