"""What errands ask of the team: calls to make, zones to keep out of, and edits to pay for.

Each step of an errand is met in some way: by one alternative of an `|`, and for each literal by
robots or by an edit. A *share* is the steps that are met in one way. In any plan, the robots that
a share needs are in place on its first step and on its last. Those are its calls, and asking for
no more than them leaves no plan out. A machine is reduced to how often it takes each edit, with
those counts balanced in each state, which every run of it satisfies.
"""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from twtlc.encodings.letters import crediting_edits
from twtlc.engines.routing.clock import START, Moment, TimedModel
from twtlc.engines.routing.history import History
from twtlc.engines.routing.schedule import Errand, Job, Schedule
from twtlc.graphs.fleet import Fleet
from twtlc.ir.base import exact
from twtlc.ir.counts import Demand
from twtlc.ir.formula import (
    And,
    Constant,
    Count,
    Formula,
    Label,
    Literal,
    Not,
    children,
    labels_in,
    literals_in,
)
from twtlc.ir.rules import Machine
from twtlc.ir.text import show
from twtlc.solvers.constraints import TRUE, Variable


class Detail(Enum):
    """How a hold of several steps is modelled."""

    WHOLE = "the same robots stay throughout: good plans, but no bound, as robots may take turns"
    FIRST = "a call on the first step only: a quick bound"
    ENDS = "calls on the first step and the last: a better bound"


class Call(NamedTuple):
    """Robots that meet `demands` stand in place from `arrive` to `leave`, if `active`."""

    errand: int
    demands: tuple[Demand, ...]
    arrive: Moment
    leave: Moment
    active: Variable
    resumes: bool = False
    """Whether it is the last step of the share whose first step is the call before it."""


class Zone(NamedTuple):
    """Places that the robots with `trait` keep off from `first` to `last`, if `active`."""

    errand: int
    places: frozenset[int]
    trait: str | None
    first: Moment
    last: Moment
    active: Variable
    lapse: int
    """For how many steps in a row a robot may be there even so."""
    toll: Variable | None
    """If edits can excuse robots, for how many steps after the past they do."""
    job: Job | None
    """The job whose robot alone it binds."""


class _Share(NamedTuple):
    active: Variable
    first: Moment
    last: Moment
    steps: Variable | None = None
    """How many steps it has; None if it has all from `first` to `last`."""


class Calls:
    """The calls and zones of a schedule."""

    def __init__(
        self, model: TimedModel, schedule: Schedule, fleet: Fleet, history: History, detail: Detail
    ) -> None:
        self._model, self._fleet, self._history, self._detail = model, fleet, history, detail
        self._mission, self.errands = fleet.mission, schedule.errands
        self._ways = crediting_edits(self._mission.machines)
        # For each machine's edit, and each errand, on how many steps it is used.
        self._uses: dict[tuple[int, int], dict[int, list[Variable]]] = defaultdict(dict)
        self.calls: list[Call] = []
        self.zones: list[Zone] = []
        self.changes: dict[int, list[Variable]] = defaultdict(list)
        """For each errand, the ways but an arrival in which its condition may have come true."""
        self.simplified = False
        """Whether another `Detail` would give another model."""
        for number, errand in enumerate(self.errands):
            whole = _Share(errand.active, errand.first, errand.last)
            self._meet(number, errand.condition, True, whole, observed=False)
        for m, machine in enumerate(self._mission.machines):
            self._charge(m, machine)

    def _meet(
        self, errand: int, condition: Formula, positive: bool, share: _Share, *, observed: bool
    ) -> None:
        """Ask for a condition, or its negation, on a share's steps: credited, or `observed`."""
        present, lapse = [], self.errands[errand].lapse
        parts = list(_conjuncts(condition, positive))
        for part, sign in parts if len(parts) == 1 or not lapse else ():
            if isinstance(part, Label) and not sign:
                self._keep_out(errand, part.name, share, observed=observed)
            elif lapse:
                continue
            elif isinstance(part, Constant):
                self._model.some([TRUE] if part.value == sign else [], [share.active])
            elif not isinstance(part, Label):
                options = children(part)
                # One zone for the whole of a hold would rule out far too much.
                loose = not all(x.positive for x in literals_in(part, sign))
                shares = self._split(share, len(options), loose=loose)
                for option, own in zip(options, shares, strict=True):
                    self._meet(errand, option, sign, own, observed=observed)
            elif observed or not (groups := self._groups(errand, Literal(part.name))):
                present.append(part.name)
            else:
                plain, *edited = self._split(share, len(groups) + 1)
                self._call(errand, [part.name], plain)
                for (when, edits), own in zip(groups, edited, strict=True):
                    self._use(errand, edits, self._steps(own))
                    self.changes[errand].append(own.active)
                    self._meet(errand, when, True, own, observed=True)
        if present:
            self._call(errand, present, share)

    def _groups(self, errand: int, literal: Literal) -> list[tuple[Formula, list[tuple[int, int]]]]:
        """The edits that credit a literal, by their condition. None reaches into a job."""
        groups: dict[str, tuple[Formula, list[tuple[int, int]]]] = {}
        for m, n in () if self.errands[errand].job else self._ways.get(literal, ()):
            when = self._mission.machines[m].edits[n].when
            groups.setdefault(show(when), (when, []))[1].append((m, n))
        return list(groups.values())

    def _split(self, share: _Share, count: int, *, loose: bool = False) -> list[_Share]:
        model, longest = self._model, self._model.gap(share.first, share.last)[1] + 1
        self.simplified |= longest > 1 and not loose
        if longest == 1 or (self._detail is Detail.WHOLE and not loose):
            return [share._replace(active=each) for each in model.split(share.active, count)]
        low, high = model.range(share.first)[0], model.range(share.last)[1]
        shares = []
        for _ in range(count):
            active, steps = model.boolean(share.active), model.integer(0, longest)
            first, last = model.moment(low, high), model.moment(low, high)
            model.between({steps: 1, active: -longest}, high=0)
            model.between({steps: 1, active: -1}, low=0)
            model.no_later(share.first, first, [active])
            model.no_later(last, share.last, [active])
            model.fits(steps, first, last.after(1), [active])
            shares.append(_Share(active, first, last, steps))
        model.equal({**{s.steps or 0: 1 for s in shares}, self._steps(share): -1}, 0)
        openers, closers = (model.split(share.active, count) for _ in range(2))
        for own, opens, closes in zip(shares, openers, closers, strict=True):
            model.some([own.active], [opens])
            model.some([own.active], [closes])
            model.no_later(own.first, share.first, [opens])
            model.no_later(share.last, own.last, [closes])
        return shares

    def _steps(self, share: _Share) -> Variable:
        """How many steps a share has."""
        if share.steps is not None:
            return share.steps
        model, (least, most) = self._model, self._model.gap(share.first, share.last)
        steps = model.integer(0, max(most + 1, 0))
        model.between({steps: 1, share.active: -max(least + 1, 1)}, low=0)
        model.between({steps: 1, share.active: -max(most + 1, 0)}, high=0)
        model.no_later(share.last.after(1), share.first, [share.active], [steps])
        return steps

    def _use(self, errand: int, edits: list[tuple[int, int]], steps: Variable) -> None:
        """Between them, some edits are taken on at least that many of an errand's steps."""
        model = self._model
        uses = [model.integer(0, model.high[steps]) for _ in edits] if edits[1:] else [steps]
        if edits[1:]:
            model.equal({**dict.fromkeys(uses, 1), steps: -1}, 0)
        for edit, use in zip(edits, uses, strict=True):
            self._uses[edit].setdefault(errand, []).append(use)

    def _call(self, errand: int, names: list[str], share: _Share) -> None:
        model, history, job = self._model, self._history, self.errands[errand].job
        demands = [demand for name in names for demand in self._mission.demands(name)]
        demands = [d._replace(trait=job.trait) if job else d for d in demands if d.least]
        if any(self._groups(errand, Literal(name, False)) or self._shrinks(name) for name in names):
            self.changes[errand].append(share.active)
        first, last, solid = share.first, share.last, share.steps is None
        for since, until in [(first, last)] if solid else [(first, first), (last, last)]:
            self.changes[errand] += history.require(names, True, since, until, share.active, job)
        active = history.ahead(last, share.active)
        arrive = model.latest([first, START.after(history.end)])
        steps = [(arrive, last, active)]
        if model.gap(first, last)[1] > 0 and not (solid and self._unaided(errand, demands)):
            self.simplified = True
            if self._detail is not Detail.WHOLE:
                steps = [(arrive, arrive, active if solid else history.ahead(first, share.active))]
                steps += [(last, last, active)] if self._detail is Detail.ENDS else []
        if demands and model.range(last)[1] >= history.end:
            for n, step in enumerate(steps):
                self.calls.append(Call(errand, tuple(dict.fromkeys(demands)), *step, resumes=n > 0))

    def _shrinks(self, name: str) -> bool:
        """Whether a count can come true through the loss of a robot."""
        count, past = self._mission.proposition(name), self._mission.past
        return isinstance(count, Count) and count.least is None and bool(past and past.lost())

    def _unaided(self, errand: int, demands: list[Demand]) -> bool:
        """Whether the robots that begin a hold must also end it, with no other call meanwhile."""
        own, robots = self.errands[errand], [self._mission.robots[n] for n in self._fleet.starts]
        places = {place for demand in demands for place in demand.places}
        if not all(
            len(d.places) == 1 and (own.job or d.least >= sum(r.has(d.trait) for r in robots))
            for d in demands
        ):
            return False
        rivals = (
            other for other in self.errands if other is not own and not self.apart(own, other)
        )
        return all(places.isdisjoint(self._places(other.condition)) for other in rivals)

    def _places(self, condition: Formula) -> set[str]:
        """Every place at which a condition might need a call."""
        mission, names = self._mission, labels_in(condition)
        ways = [way for name in names for way in self._ways.get(Literal(name), ())]
        names += [x for m, n in ways for x in labels_in(mission.machines[m].edits[n].when)]
        return {place for name in names for each in mission.demands(name) for place in each.places}

    def _keep_out(self, errand: int, name: str, share: _Share, *, observed: bool) -> None:
        """Ask that a proposition is false, where that means that nobody is at its places."""
        model, history, own = self._model, self._history, self.errands[errand]
        self.changes[errand].append(share.active)
        groups = [] if observed else self._groups(errand, Literal(name, False))
        edits = (
            [edit for _, group in groups for edit in group] if own.tolls is None else [*own.tolls]
        )
        demands = self._mission.demands(name)
        if share.steps is not None or (own.lapse and edits):
            return
        if not (edits or own.lapse):
            history.require([name], False, share.first, share.last, share.active, own.job)
        if len(demands) > 1 or demands[0].least != 1:
            return
        toll = None
        if edits:
            toll = model.integer(0, max(model.gap(share.first, share.last)[1] + 1, 0))
            self._use(
                errand, edits, history.with_past(toll, name, share.first, share.last, share.active)
            )
        places = frozenset(self._fleet.numbers(demands[0].places))
        times = share.first, share.last, share.active
        self.zones.append(Zone(errand, places, demands[0].trait, *times, own.lapse, toll, own.job))

    def apart(self, a: Errand, b: Errand) -> bool:
        """Whether two errands never share a step."""
        gaps = self._model.gap(a.last, b.first)[0], self._model.gap(b.last, a.first)[0]
        return max(gaps) > 0 or a.relation(b)[0] is not And

    def _charge(self, m: int, machine: Machine) -> None:
        """Errands that may overlap can share an edit, so among them only the largest use counts."""
        model, most = self._model, self._mission.horizon() + 1
        balance: dict[str, dict[Variable, int]] = defaultdict(dict, {machine.start: {TRUE: 1}})
        counted, counts = {}, [model.integer(0, most) for _ in machine.edits]
        for n, (edit, count) in enumerate(zip(machine.edits, counts, strict=True)):
            model.revision[count] = exact(edit.penalty)
            if edit.source != edit.target:
                balance[edit.source][count], balance[edit.target][count] = -1, 1
            elif edit.source != machine.start:  # A loop is taken only in a state that is entered.
                pairs = zip(machine.edits, counts, strict=True)
                entries = {own: -most for e, own in pairs if e.source != e.target == edit.source}
                model.between({count: 1, **entries}, high=0)
            if edit.counted:
                counted[count] = 1
            groups: list[list[tuple[Errand, Variable]]] = []
            for number, uses in self._uses[m, n].items():
                for errand, use in ((self.errands[number], use) for use in uses):
                    fits = (g for g in groups if all(self.apart(errand, other) for other, _ in g))
                    if (group := next(fits, None)) is None:
                        groups.append(group := [])
                    group.append((errand, use))
            for group in groups:
                model.between({**{use: 1 for _, use in group}, count: -1}, high=0)
        for state, flows in balance.items():
            model.between(flows, 0, int(state in machine.accept))
        if machine.limit is not None:
            model.between(counted, high=machine.limit)


def _conjuncts(condition: Formula, positive: bool) -> Iterator[tuple[Formula, bool]]:
    """The literals, constants and disjunctions that a condition or its negation joins by `&`."""
    if isinstance(condition, Not):
        yield from _conjuncts(condition.body, not positive)
    elif children(condition) and isinstance(condition, And) == positive:
        for part in children(condition):
            yield from _conjuncts(part, positive)
    else:
        yield condition, positive
