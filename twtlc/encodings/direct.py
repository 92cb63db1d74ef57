"""`direct`: the paper's baseline. No automaton, no contraction of the map, and no rules.

The team flows over every place and step. A binary says whether a subformula, started at one
step, has finished by another. These are equivalences, so earliest finishes come out right.
"""

from functools import cache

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
    Literal,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
)
from twtlc.ir.mission import Mission
from twtlc.ir.model import ONE, Model, Program, Sum, add, minus
from twtlc.limits import require

_TRUE: Sum = {ONE: 1}


def encode(mission: Mission) -> Model:
    """The model of a mission that has no rules."""
    program, horizon = Program(mission.weight), mission.horizon()
    roadmap = Roadmap(Fleet(mission), mission.propositions, horizon)
    size = sum(int((horizon + 1 - steps).clip(0).sum()) for steps in roadmap.earliest)
    require("variables", size, f"the direct model has at least {size:,} variables")
    team = Team(program, roadmap, exact=True)
    team.watch_all()
    circuit = _Circuit(program, team, mission)
    program.equal(circuit.done(mission.formula, 0, horizon), _TRUE, "met")
    for step in range(horizon if mission.clock_cost else 0):
        program.charge(_not(circuit.done(mission.formula, 0, step)), mission.clock_cost)
    team.close()
    return Model(program, team.decoder("direct", mission))


class _Circuit:
    """Values that are 0 or 1. The constant 0 is the empty sum."""

    def __init__(self, program: Program, team: Team, mission: Mission) -> None:
        self._program, self._team, self._mission = program, team, mission
        self._known: dict[tuple[int, int, int, int], Sum] = {}
        self._seen = cache(self._observe)

    def _observe(self, label: str, step: int) -> Sum:
        seen = _not(self._team.observed(Literal(label, positive=False), step))
        self._program.at_most(seen, self._team.observed(Literal(label), step), "seen", label, step)
        return seen

    def _all(self, values: list[Sum], *about: object) -> Sum:
        values = [value for value in values if value != _TRUE]
        if len(values) < 2 or not all(values):
            return min(values, key=len, default=_TRUE)
        gate: Sum = {self._program.variable("holds", *about): 1}
        for value in values:
            self._program.at_most(gate, value, "each", *about)
        self._program.at_most(add(values), {**gate, ONE: len(values) - 1}, "all", *about)
        return gate

    def _any(self, values: list[Sum], *about: object) -> Sum:
        return _not(self._all([_not(value) for value in values], *about))

    def done(self, formula: Formula, start: int, by: int, parts: int = 0) -> Sum:
        """Whether `formula`, started at `start`, has finished by step `by`.

        For a chain, `parts` leaves that many parts off its end.
        """
        by = min(by, start + self._mission.horizon(formula))
        key = id(formula), start, by, parts
        if key not in self._known:
            self._known[key] = self._define(formula, start, by, parts) if by >= start else {}
        return self._known[key]

    def _define(self, formula: Formula, start: int, by: int, skip: int) -> Sum:
        match formula:
            case Constant(value):
                return _TRUE if value else {}
            case Label(name):
                return self._seen(name, start)
            case Task():
                return self.done(self._mission.meanings(formula)[0], start, by)
            case By():
                return self.done(self._mission.written_out(formula), start, by)
            case Always(body, opens, closes):
                starts = range(start + opens, start + closes + 1)
                return self._all([self.done(body, t, by) for t in starts], start, by)
            case While(body, condition):
                # The condition holds at each step unless the body has finished before it.
                kept = [
                    self._any([self.done(condition, t, t), self.done(body, start, t - 1)], start, t)
                    for t in range(start, by + 1)
                ]
                return self._all([self.done(body, start, by), *kept], start, by)
            case Not(body):
                judged = by == start + self._mission.horizon(body)
                return _not(self.done(body, start, by)) if judged else {}
            case Hold(duration, body):
                steps = range(start, by + 1) if by == start + duration else None
                return self._all([self.done(body, t, t) for t in steps], start, by) if steps else {}
            case And(parts) | Or(parts):
                gate = self._all if isinstance(formula, And) else self._any
                return gate([self.done(part, start, by) for part in parts], start, by)
            case Window(body, opens):
                return self._any(
                    [self.done(body, t, by) for t in range(start + opens, by + 1)], start, by
                )
        assert isinstance(formula, Then)
        last = formula.parts[-1 - skip]
        if skip == len(formula.parts) - 1:
            return self.done(last, start, by)
        cases = []
        for end in range(start, by):
            now, before = (self.done(formula, start, t, skip + 1) for t in (end, end - 1))
            if now != before:
                cases.append(self._all([now, _not(before), self.done(last, end + 1, by)], end, by))
        return self._any(cases, start, by)


def _not(value: Sum) -> Sum:
    return {variable: factor for variable, factor in minus(_TRUE, value).items() if factor}
