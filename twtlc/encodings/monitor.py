"""`monitor` and `direct`: the formula as a Boolean circuit over the steps, with no automaton.

As in bounded model checking (Biere et al.), a binary says whether a subformula has finished by a
step. The gates are equivalences, so formulas finish as early as they can.

Most subformulas start just once, at a step that the plan decides, and need a gate or two a step.
The body of a window starts at every step, so a window within it needs a gate for each start and
finish. No gate depends on another conjunct, which is what makes automata grow.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from twtlc.encodings.letters import Letters, is_memoryless
from twtlc.encodings.roadmap import Roadmap
from twtlc.encodings.team import Team
from twtlc.graphs.fleet import Fleet
from twtlc.ir.formula import (
    Always,
    And,
    By,
    Constant,
    Formula,
    Hold,
    Label,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
)
from twtlc.ir.mission import Mission
from twtlc.ir.model import ONE, Model, Program, Sum, add, minus
from twtlc.limits import require, tick

_TRUE: Sum = {ONE: 1}


def supports(mission: Mission) -> bool:
    """Whether a mission has no shipments or the like, and only step rules of one step."""
    return not (mission.features or mission.task_rules) and all(
        map(is_memoryless, mission.machines)
    )


def encode(fleet: Fleet, *, contracted: bool = True) -> Model:
    """The model of a mission that it `supports`.

    Unless the map is `contracted`, the team flows over every place and step. That is `direct`.
    """
    mission, horizon = fleet.mission, fleet.horizon
    program, roadmap = Program(mission.weight), Roadmap(fleet, mission.propositions, horizon)
    team = Team(program, roadmap, exact=True)
    # Each place that is watched has a count and a wait at each step, and a way in and out.
    places = roadmap.places() if contracted else slice(None)
    size = 4 * sum(int((horizon - steps[places]).clip(0).sum()) for steps in roadmap.earliest)
    require("variables", size, f"the model has at least {size:,} variables")
    if not contracted:
        team.watch_all()
    letters = Letters(program, team, mission.machines, {})
    done = _Circuit(program, letters, mission).from_step(mission.formula, 0)
    program.equal(done.by(horizon), _TRUE, "met")
    for step in range(horizon if mission.clock_cost else 0):
        program.charge(_not(done.by(step)), mission.clock_cost)
    letters.close()
    team.close()
    return Model(program, team.decoder("monitor" if contracted else "direct", mission))


class _Event(NamedTuple):
    """What happens at most once. `values` say whether it has by each step from `first` on."""

    first: int
    values: list[Sum]

    @property
    def steps(self) -> range:
        """The steps at which it can happen."""
        return range(self.first, self.first + len(self.values))

    def by(self, step: int) -> Sum:
        """Whether it has happened by a step."""
        known = self.values and step >= self.first
        return self.values[min(step - self.first, len(self.values) - 1)] if known else {}

    def at(self, step: int) -> Sum:
        """Whether it happens at just that step."""
        return _nonzero(minus(self.by(step), self.by(step - 1)))

    def delayed(self, steps: int) -> "_Event":
        """What happens some steps after it."""
        return _Event(self.first + steps, self.values)


class _Circuit:
    """Values that are 0 or 1. The constant 0 is the empty sum."""

    def __init__(self, program: Program, letters: Letters, mission: Mission) -> None:
        self._program, self._letters, self._mission = program, letters, mission
        self._horizon, self._credited = mission.horizon(), cache(self._read)
        self._known: dict[tuple[int, int], _Event] = {}

    def _read(self, name: str, step: int) -> Sum:
        """Whether a proposition is in a step's credited letter."""
        label, letters = Label(name), self._letters
        if step > self._horizon or not letters.can_hold(label, step):
            return {}
        value = _TRUE
        if letters.can_hold(Not(label), step):
            value = {self._program.variable("letter", name, step): 1}
        letters.demand(step, [(label, value), (Not(label), _not(value))])
        return value

    def _all(self, values: Iterable[Sum], step: int) -> Sum:
        values = [value for value in values if value != _TRUE]
        if len(values) < 2 or not all(values):
            return min(values, key=len, default=_TRUE)
        gate: Sum = {self._program.variable("gate", step): 1}
        for value in values:
            self._program.at_most(gate, value, "each", step)
        self._program.at_most(add(values), {**gate, ONE: len(values) - 1}, "all", step)
        return gate

    def _any(self, values: Iterable[Sum], step: int) -> Sum:
        return _not(self._all(map(_not, values), step))

    def _event(self, steps: Iterable[int], by: Callable[[int], Sum]) -> _Event:
        """The event that has happened `by` each step, and can do so only at some `steps`."""
        steps = [step for step in steps if step <= self._horizon]
        first, last = min(steps, default=0), max(steps, default=-1)
        values = [by(step) for step in range(first, last + 1)]
        idle = next((n for n, value in enumerate(values) if value), len(values))
        return _Event(first + idle, values[idle:])

    def _earliest(self, hits: dict[int, Sum]) -> _Event:
        """The first step whose value is 1."""
        so_far: Sum = {}

        def by(step: int) -> Sum:
            nonlocal so_far
            so_far = self._any([so_far, hits.get(step, {})], step)
            return so_far

        return self._event(hits, by)

    def from_step(self, formula: Formula, start: int) -> _Event:
        """The finish of a formula that starts at a given step."""
        if (key := (id(formula), start)) not in self._known:
            self._known[key] = self._define(formula, start)
        return self._known[key]

    def _define(self, formula: Formula, start: int) -> _Event:
        tick()
        match formula:
            case Constant(value):
                return _Event(start, [_TRUE] if value else [])
            case Label(name):
                return _Event(start, [self._credited(name, start)])
            case Hold(duration, body):
                steps = range(start, start + duration + 1)
                held = self._all((self.from_step(body, t).by(t) for t in steps), steps[-1])
                return _Event(steps[-1], [held])
            case Always(body, opens, closes):
                steps = range(start + opens, start + closes + 1)
                return self._joined([*self._from_each(body, steps).values()], every=True)
            case Task():  # Through the cache, as a task can be named many times.
                return self.from_step(self._mission.meanings(formula)[0], start)
        return self._finish(formula, _Event(start, [_TRUE]))

    def _from_each(self, formula: Formula, starts: Sequence[int]) -> dict[int, _Event]:
        """The finish from each of some steps. Too many gates are foreseen, for a quick refusal."""
        ends: dict[int, _Event] = {}
        for start in starts:
            ends[start] = end = self.from_step(formula, start)
            size = len(self._program.names) + (len(end.steps) - 1) * (len(starts) - len(ends))
            require("variables", size, f"the model would have about {size:,} variables")
        return ends

    def _joined(self, parts: list[_Event], *, every: bool) -> _Event:
        """The last of some events, or else the first."""
        steps = {step for part in parts for step in (*part.steps[:1], *part.steps[-1:])}
        gate = self._all if every else self._any
        return self._event(steps, lambda step: gate([part.by(step) for part in parts], step))

    def _part(self, formula: Formula, start: _Event) -> _Event:
        known = start.values == [_TRUE]
        return self.from_step(formula, start.first) if known else self._finish(formula, start)

    def _finish(self, formula: Formula, start: _Event) -> _Event:
        """The finish of a formula that starts at an event."""
        match formula:
            case Task():
                return self._part(self._mission.meanings(formula)[0], start)
            case By():
                return self._part(self._mission.written_out(formula), start)
            case And(parts) | Or(parts):
                ends = [self._part(part, start) for part in parts]
                return self._joined(ends, every=isinstance(formula, And))
            case Then(parts):
                for part in parts:
                    start = self._part(part, start).delayed(1)
                return start.delayed(-1)
            case Not(body):
                end, due = self._part(body, start), start.delayed(self._mission.horizon(body))
                return self._event(due.steps, lambda t: self._all([due.by(t), _not(end.by(t))], t))
            case While(body, condition):
                return self._while(self._part(body, start), condition, start)
            case Window():
                return self._window(formula, start)
        return self._earliest(self._finishes(formula, {t: start.at(t) for t in start.steps}))

    def _while(self, end: _Event, condition: Formula, start: _Event) -> _Event:
        def fails(t: int) -> Sum:
            kept = self.from_step(condition, t).by(t)
            return self._all([start.by(t), _not(end.by(t - 1)), _not(kept)], t)

        broken = self._earliest({t: fails(t) for t in range(start.first, end.steps.stop)})
        return self._event(end.steps, lambda t: self._all([end.by(t), _not(broken.by(t))], t))

    def _window(self, window: Window, start: _Event) -> _Event:
        opened, closed = start.delayed(window.opens), start.delayed(window.closes + 1)
        over = min(closed.steps.stop - 1, self._horizon + 1)
        attempts = range(opened.first, over - self._mission.shortest(window.body))
        ends = self._finishes(window.body, {t: opened.by(t) for t in attempts})
        return self._earliest(
            {t: self._all([end, _not(closed.by(t))], t) for t, end in ends.items() if t < over}
        )

    def _finishes(self, formula: Formula, starts: dict[int, Sum]) -> dict[int, Sum]:
        """Whether a formula finishes at each step, if it starts at each step whose value is 1."""
        if isinstance(formula := self._mission.resolve(formula), Then):
            for part in formula.parts:
                starts = {t + 1: end for t, end in self._finishes(part, starts).items()}
            return {t - 1: end for t, end in starts.items()}
        ways = defaultdict(list)
        for first, end in self._from_each(formula, [t for t in starts if starts[t]]).items():
            for step in end.steps:
                ways[step].append(self._all([starts[first], end.at(step)], step))
        return {step: self._any(own, step) for step, own in ways.items()}


def _not(value: Sum) -> Sum:
    return _nonzero(minus(_TRUE, value))


def _nonzero(value: Sum) -> Sum:
    return {variable: factor for variable, factor in value.items() if factor}
