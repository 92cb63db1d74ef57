"""What the steps of a past allow a schedule. The first step that is still to plan is `end`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from twtlc.checker.words import Judge
from twtlc.engines.routing.clock import START, Moment, TimedModel
from twtlc.engines.routing.schedule import Job
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Mask
from twtlc.ir.counts import count
from twtlc.ir.formula import Formula, Task, walk
from twtlc.solvers.constraints import TRUE, ZERO, Variable


class History:
    """The known steps. With no past there are none: calls at step 0 are made like any other."""

    def __init__(self, model: TimedModel, fleet: Fleet) -> None:
        self._model, self._fleet, self._mission = model, fleet, fleet.mission
        self.end = fleet.now + 1 if fleet.mission.past else 0

    @cached_property
    def _word(self) -> list[set[str]]:
        word: list[set[str]] = [set() for _ in range(self.end)]
        for name in self._mission.propositions:
            for step in np.flatnonzero(self._fleet.known(name)):
                word[step].add(name)
        return word

    def finished(self, formula: Formula, start: int) -> int | None:
        """Where a formula finished in the past, if it did and no rule could have changed that."""
        if start >= self.end:
            return None
        mission, formulas = self._mission, [formula]
        tasks: dict[str, Formula] = {}
        for node in (node for each in formulas for node in walk(each)):
            if isinstance(node, Task) and node.name not in tasks:
                formulas.append(tasks.setdefault(node.name, mission.tasks[node.name]))
        alone = replace(mission, formula=formula, tasks=tasks, rules=(), past=None)
        credited = {x.label for m in mission.machines for edit in m.edits for x in edit.credit}
        if tasks.keys() & mission.task_rules or not credited.isdisjoint(alone.propositions):
            return None
        reading = Judge(alone).read(self._word[start:])
        return start + reading.finish if reading else None

    def ahead(self, moment: Moment, active: Variable) -> Variable:
        """Whether `active` is true and `moment` is still to come."""
        model, (low, high) = self._model, self._model.range(moment)
        if low >= self.end or high < self.end:
            return active if low >= self.end else ZERO
        ahead = model.boolean(active)
        model.no_later(START.after(self.end), moment, [ahead])
        model.no_later(moment, START.after(self.end - 1), [active, ~ahead])
        return ahead

    def require(
        self,
        names: Sequence[str],
        value: bool,
        first: Moment,
        last: Moment,
        active: Variable,
        job: Job | None,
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
                    if job:
                        model.equal({job.robot: 1}, member, [run])
        model.no_later(START.after(self.end), first, [active, *(~run for run in ways)])
        if not ways and active == TRUE:
            model.low[first.clock] = max(model.low[first.clock], min(self.end, high) - first.offset)
        return changes

    def _steps(self, names: Sequence[str], value: bool, job: Job | None) -> list[tuple[int, Mask]]:
        """When the propositions all had `value`: in a job, for each robot that could do it."""

        def steps(names: Sequence[str]) -> Mask:
            return np.asarray(np.all([self._fleet.known(name) == value for name in names], axis=0))

        if not job:
            return [(0, steps(names))]
        return [
            (member, steps([count(name, 1, robot.name).name for name in names]))
            for member, robot in enumerate(self._mission.robots)
            if robot.has(job.trait)
        ]

    def with_past(
        self, steps: Variable, name: str, first: Moment, last: Moment, active: Variable
    ) -> Variable:
        """`steps`, and if `active` the known steps from `first` to `last` that showed `name`."""
        model, before = self._model, [0, *self._fleet.known(name).cumsum().tolist()]
        if not before[-1]:
            return steps
        whole = model.integer(0, model.high[steps] + before[-1])
        since, until = (model.lookup(before, *moment) for moment in (first, last.after(1)))
        model.between({whole: 1, steps: -1, until: -1, since: 1}, low=0, when=[active])
        return whole
