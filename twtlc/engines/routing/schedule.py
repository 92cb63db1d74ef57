"""A formula as a schedule: a start variable for each hold that makes it finish.

Every plan has such a schedule, read off from why its mission finishes. The schedule does not ask
that these finishes are the earliest, but for one consequence: see `Schedule.delays`. Of a negated
formula it asks only what is plain. So it leaves no plan out.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from itertools import count
from math import inf
from typing import NamedTuple

from twtlc.encodings.letters import required_labels
from twtlc.encodings.patterns import pattern, patterns
from twtlc.engines.routing.clock import START, Moment, TimedModel
from twtlc.ir.base import exact
from twtlc.ir.formula import (
    Always,
    And,
    By,
    Count,
    Formula,
    Hold,
    Not,
    Or,
    Task,
    Then,
    While,
    Window,
    any_of,
    is_condition,
    walk,
)
from twtlc.ir.mission import Mission
from twtlc.ir.rules import LateRule, Machine, ReplaceRule
from twtlc.solvers.constraints import TRUE, Literal, Variable

_MOST_REPEATS = 24
"""How many times the body of one `always` may be laid out."""
_MOST_ROUNDS = 400
"""The same for a patrol at a steady beat."""

Path = tuple[tuple[type, int], ...]
"""Where a subformula stands: each operator above it, and which of its parts leads down."""


class Patrols(Enum):
    """How visits that must be repeated are laid out."""

    FREE = "in any way"
    SPARSE = "in any way, but only a few of them, where they are many"
    STEADY = "at a steady beat, where they are too many to be free"
    PARKED = "by robots that stay there"


class Job(NamedTuple):
    """A `by one`. The variable `robot` says who does it."""

    robot: Variable
    trait: str | None


class Errand(NamedTuple):
    """A condition to hold from `first` to `last`, if `active`."""

    condition: Formula
    first: Moment
    last: Moment
    active: Variable
    path: Path
    job: Job | None
    lapse: int = 0
    """For how many steps in a row the condition may fail."""
    tolls: tuple[tuple[int, int], ...] | None = None
    """If given, the only edits that a machine can take on a step that fails the condition."""

    def relation(self, other: "Errand") -> tuple[type, bool]:
        """The operator that joins two errands, and whether this one is in its earlier part."""
        pairs = zip(self.path, other.path, strict=False)
        return next(((a[0], a[1] < b[1]) for a, b in pairs if a != b), (And, True))


class _Context(NamedTuple):
    active: Variable = TRUE
    path: Path = ()
    due: float = inf
    """The last step at which a finish is of any use."""
    final: bool = True
    """Whether nothing follows, so that any step from the finish on will do for it."""
    job: Job | None = None
    late: tuple[Variable, ...] = ()
    """The steps by which windows here may be late."""

    def into(self, operator: type, number: int, active: Variable | None = None) -> "_Context":
        path = (*self.path, (operator, number))
        return self._replace(path=path, active=self.active if active is None else active)


class _Patrol(NamedTuple):
    """From each of `starts` steps, an excuse holds or a pattern begins within `width` steps."""

    window: Window
    width: int
    starts: int
    excuses: list[Formula]


class Schedule:
    """A mission's errands, with their timing added to `model`.

    `finished` says where a formula, started at some step, is known to have finished. It is
    `simplified` if its `patrols` leave some plans out.
    """

    def __init__(
        self,
        model: TimedModel,
        mission: Mission,
        finished: Callable[[Formula, int], int | None],
        *,
        patrols: Patrols,
    ) -> None:
        self._model, self._mission, self._finished = model, mission, finished
        self._patrols, self.has_patrols, self.simplified = patrols, False, False
        self._picks: dict[str, tuple[list[Variable], list[Variable]]] = {}
        credited = {x.label for m in mission.machines for edit in m.edits for x in edit.credit}
        counts = [x for x in map(mission.proposition, credited) if isinstance(x, Count)]
        self._credited_traits = {count.trait for count in counts}
        self.errands: list[Errand] = []
        self.delays: list[tuple[Literal, range]] = []
        """Where a window's attempt is not its first, the attempt one step sooner failed. So if the
        literal is true, one of those errands has a condition that was false just before it."""
        self.finish = self._lay(mission.formula, START, _Context(path=((And, 1),)))
        for m, machine in enumerate(mission.machines):
            self._police(m, machine)

    def _lay(self, formula: Formula, start: Moment, at: _Context) -> Moment:
        """Returns the finish."""
        model, mission = self._model, self._mission
        formula, (low, high) = mission.resolve(formula), model.range(start)
        plain = low == high and not (at.job or at.late)
        if plain and (known := self._finished(formula, low)) is not None:
            return START.after(known)
        if fixed := pattern(mission, formula):
            for condition, first, last in fixed.holds:
                self._ask(condition, start.after(first), start.after(last), at)
            return start.after(fixed.length - 1)
        match formula:
            case Not(body):
                self._prevent(body, start, at)
                return start.after(mission.horizon(body))
            case Window():
                return self._window(formula, start, at)
            case Task():
                return self._task(formula, start, at)
            case By():
                return self._job(formula, start, at)
            case Always():
                return self._always(formula, start, at)
            case While(body, condition):
                end = self._lay(body, start, at.into(And, 0))
                self._ask(condition, start, end, at.into(And, 1))
                return end
            case And(parts):
                ends = [self._lay(part, start, at.into(And, n)) for n, part in enumerate(parts)]
                return model.latest(ends, exact=not at.final)
            case Or(parts):
                return self._choose(parts, model.split(at.active, len(parts)), start, at)
        phases = mission.flatten(formula, Then)
        for number, part in enumerate(phases):
            final = at.final and number == len(phases) - 1
            start = self._lay(part, start, at.into(Then, number)._replace(final=final)).after(1)
        return start.after(-1)

    def _ask(
        self, condition: Formula, first: Moment, last: Moment, at: _Context, lapse: int = 0
    ) -> None:
        self.errands.append(Errand(condition, first, last, at.active, at.path, at.job, lapse))

    def _choose(
        self, parts: Sequence[Formula], shares: list[Variable], start: Moment, at: _Context
    ) -> Moment:
        pairs = enumerate(zip(parts, shares, strict=True))
        ends = [self._lay(part, start, at.into(Or, n, share)) for n, (part, share) in pairs]
        return self._model.one_of(ends, shares)

    def _begin(self, body: Formula, low: int, due: float, active: Variable) -> Moment:
        """A step from `low` on at which `body` can start, and still finish when it is `due`."""
        if (high := int(due) - self._mission.shortest(body)) < low:
            self._model.some([], [active])
        return self._model.moment(low, max(low, high))

    def _window(self, window: Window, start: Moment, at: _Context) -> Moment:
        model, opens = self._model, start.after(window.opens)
        due = min(
            at.due, model.range(start)[1] + window.closes + sum(model.high[v] for v in at.late)
        )
        begin = self._begin(window.body, model.range(opens)[0], due, at.active)
        model.no_later(opens, begin, [at.active])
        first = len(self.errands)
        end = self._lay(window.body, begin, at._replace(due=due, late=()))
        model.no_later(end, start.after(window.closes), [at.active], at.late)
        if not at.final and patterns(self._mission, window.body):
            delayed = model.boolean(at.active)
            model.no_later(begin, opens, [at.active, ~delayed])
            self.delays.append((delayed, range(first, len(self.errands))))
        return end

    def _task(self, use: Task, start: Moment, at: _Context) -> Moment:
        model, meanings = self._model, self._mission.meanings(use)
        is_first = use.name not in self._picks
        swaps, late = self._picks.get(use.name) or self._pick(use.name)
        own, *shares = model.split(at.active, len(meanings))
        if is_first and swaps and at.active == TRUE:
            model.forfeits[own] = swaps
        ends = [self._lay(meanings[0], start, at.into(Or, 0, own)._replace(late=(*at.late, *late)))]
        for n, (meaning, swap, share) in enumerate(
            zip(meanings[1:], swaps, shares, strict=True), 1
        ):
            model.some([~swap], [own])
            model.some([swap], [share])
            ends.append(self._lay(meaning, start, at.into(Or, n, share)))
        return model.one_of(ends, [own, *shares])

    def _pick(self, task: str) -> tuple[list[Variable], list[Variable]]:
        """Whether each replacement is picked, and the steps of each lateness."""
        model, rules = self._model, self._mission.task_rules[task]
        swaps, late, picks = [], [], {model.boolean(): rule for rule in rules}
        model.between(dict.fromkeys(picks, 1), high=1)
        for pick, rule in picks.items():
            if isinstance(rule, ReplaceRule):
                swaps.append(pick)
                model.revision[pick] = exact(rule.penalty)
            elif isinstance(rule, LateRule):
                late.append(steps := model.integer(0, rule.steps))
                model.equal({steps: 1}, 0, [~pick])
                model.revision[steps] = exact(rule.penalty)
        return self._picks.setdefault(task, (swaps, late))

    def _job(self, job: By, start: Moment, at: _Context) -> Moment:
        doers = self._mission.doers(job)
        # A rule that credits one robot's label needs that robot by name.
        if job.every or len(doers) < 2 or any(r.name in self._credited_traits for r in doers):
            return self._lay(self._mission.written_out(job), start, at)
        robot = self._model.integer(0, 2**31)
        return self._lay(job.body, start, at._replace(job=Job(robot, job.trait)))

    def _prevent(self, formula: Formula, start: Moment, at: _Context) -> None:
        """Ask for some of what it takes that `formula`, started at `start`, does not finish."""
        mission, formula = self._mission, self._mission.resolve(formula)
        if is_condition(formula):
            self._ask(Not(formula), start, start, at)
        elif isinstance(formula, Not):
            self._lay(formula.body, start, at._replace(due=inf, final=True))
        elif isinstance(formula, Hold):
            self._lay(
                Window(Not(formula.body), 0, formula.duration), start, at._replace(final=True)
            )
        elif isinstance(formula, Or):
            for number, part in enumerate(formula.parts):
                self._prevent(part, start, at.into(And, number))
        elif isinstance(formula, And):
            for number, share in enumerate(self._model.split(at.active, len(formula.parts))):
                self._prevent(formula.parts[number], start, at.into(Or, number, share))
        elif isinstance(formula, By) and not formula.every and not at.job:
            self._prevent(mission.written_out(formula), start, at)
        elif isinstance(formula, Window):
            first, last = start.after(formula.opens), start.after(formula.closes)
            for body in mission.flatten(formula.body, Or):
                if is_condition(body):
                    self._ask(Not(body), first, last, at)
                elif isinstance(body, Hold) and formula.opens + body.duration <= formula.closes:
                    self._ask(Not(body.body), first, last, at, body.duration)

    def _always(self, always: Always, start: Moment, at: _Context) -> Moment:
        mission, first, last = self._mission, start.after(always.opens), start.after(always.closes)
        body, starts = mission.resolve(always.body), always.closes - always.opens + 1
        if isinstance(body, And):
            parts = tuple(Always(part, always.opens, always.closes) for part in body.parts)
            return self._lay(And(parts), start, at)
        if isinstance(body, Not) and isinstance(never := mission.resolve(body.body), Window):
            wide = Window(never.body, always.opens + never.opens, always.closes + never.closes)
            found = patterns(mission, never.body)
            if found and all(never.opens + each.length <= never.closes + 1 for each in found):
                return self._lay(Not(wide), start, at)
        options = mission.flatten(body, Or)
        excuses = [each for each in options if is_condition(each)]
        window = next((each for each in options if isinstance(each, Window)), None)
        if window and len(excuses) == len(options) - 1 and pattern(mission, window.body):
            width = self._width(window)
            self.has_patrols = True
            if self._patrols is Patrols.PARKED:
                since, self.simplified = always.opens + window.opens + max(width - 1, 0), True
                until = max(since, always.closes + window.opens)
                return self._lay(Always(window.body, since, until), start, at)
            if width > 0 and 2 * starts // (width + 1) + 2 <= min(starts, _MOST_REPEATS):
                return self._patrol(_Patrol(window, width, starts, excuses), first, at)
            if (
                width > 1
                and self._patrols is Patrols.STEADY
                and not excuses
                and starts <= _MOST_ROUNDS * width
            ):
                return self._beat(_Patrol(window, width, starts, []), first, at)
        # Asking for the body from only some of its starts leaves the finish open.
        stride = 1 if starts <= _MOST_REPEATS // 2 else max(mission.horizon(body) // 2, 1)
        if stride > 1 or starts > _MOST_REPEATS:
            samples = 2 if self._patrols is Patrols.SPARSE else _MOST_REPEATS
            stride = max(stride, -(-starts // samples))
        offsets = dict.fromkeys([*range(0, starts, stride), starts - 1])
        ends = [self._lay(body, first.after(n), at.into(And, n)) for n in offsets]
        if stride > 1:
            low, high = self._model.range(last)
            ends.append(self._model.moment(low, high + mission.horizon(body)))
        return self._model.latest(ends, exact=not at.final)

    def _patrol(self, patrol: _Patrol, first: Moment, at: _Context) -> Moment:
        """A chain of attempts.

        In a plan, go to the first start with no excuse, take the last attempt that serves it, and
        so on from the start after that attempt. Each attempt is then too late for the start before.
        So starts two apart are more than `width` apart, which bounds how many there are.
        """
        window, width, starts, excuses = patrol
        model, (low, high), last = self._model, self._model.range(first), first.after(starts - 1)
        length = self._mission.horizon(window.body)
        finish = model.moment(low + starts - 1, high + starts - 1 + window.closes)
        model.no_later(last, finish, [at.active])
        alive, cursor, before, ends = at.active, first, None, [(last, at.active)]
        for n in count():
            start = cursor
            if excuses:
                start = self._excused(any_of(excuses), cursor, last, at.into(And, 2 * n, alive))
            if model.range(cursor)[0] - low >= starts:
                model.no_later(last.after(1), start, [alive])
                break
            active = alive if not excuses and n * width < starts else model.boolean(alive)
            model.no_later(last.after(1), start, [alive, ~active])
            model.no_later(start, last, [active])
            latest = starts + width - 1 if excuses else min((n + 1) * width, starts + width - 1)
            soonest = n // 2 * (width + 1) + n % 2 * width
            served = model.moment(low + soonest, high + max(latest - 1, soonest))
            model.no_later(start, served, [active])
            model.no_later(served, start.after(width - 1), [active])
            if before:
                model.no_later(before.after(width), served, [active])
            inside = at.into(And if length or excuses else Then, 2 * n + 1, active)
            end = self._lay(window.body, served.after(window.opens), inside)
            model.no_later(end, finish, [active])
            ends.append((end, active))
            alive, cursor, before = active, served.after(1), start
        if not at.final:
            for (end, active), decides in zip(ends, model.split(at.active, len(ends)), strict=True):
                model.some([active], [decides])
                model.no_later(finish, end, [decides])
        return finish

    def _beat(self, patrol: _Patrol, first: Moment, at: _Context) -> Moment:
        """Attempts at even gaps. Each is a multiple of the shortest, so that the rounds repeat."""
        (window, width, starts, _), model, mission = patrol, self._model, self._mission
        self.simplified, (low, high) = True, model.range(first)
        nodes = (node for each in (mission.formula, *mission.tasks.values()) for node in walk(each))
        bodies = [x for n in nodes if isinstance(n, Always) for x in mission.flatten(n.body, And)]
        widths = [self._width(body) for body in bodies if isinstance(body, Window)]
        shortest = min(each for each in [width, *widths] if each > 1)
        gap = width // shortest * shortest
        served, last = model.moment(low, high + gap - 1), first.after(starts - 1)
        model.no_later(first, served, [at.active])
        model.no_later(served, first.after(gap - 1), [at.active])
        ends, actives = [], []
        for offset in range(0, starts + gap - 1, gap):
            actives.append(at.active if offset < starts else model.boolean(at.active))
            model.no_later(last, served.after(offset - gap), [at.active, ~actives[-1]])
            inside = at.into(Then, offset, actives[-1])
            ends.append(self._lay(window.body, served.after(offset + window.opens), inside))
        if actives[-1] == at.active:
            return ends[-1]
        return model.one_of(ends[-2:], [~actives[-1], actives[-1]])

    def _width(self, window: Window) -> int:
        """At how many steps a window's pattern can begin."""
        return window.closes - window.opens - self._mission.horizon(window.body) + 1

    def _excused(self, excuse: Formula, since: Moment, last: Moment, at: _Context) -> Moment:
        """A step from `since` on before which `excuse` holds, as far as `last`."""
        model, excused = self._model, self._model.boolean(at.active)
        low, high = model.range(since)
        until = model.moment(low, max(high, model.range(last)[1] + 1))
        model.no_later(since, until, [at.active])
        model.no_later(until, since, [at.active, ~excused])
        model.no_later(since.after(1), until, [excused])
        model.no_later(until, last.after(1), [excused])
        self._ask(excuse, since, until.after(-1), at._replace(active=excused))
        return until

    def _police(self, m: int, machine: Machine) -> None:
        """A machine whose free edits all need a label to be absent charges a toll for it."""
        needs = [required_labels(edit.when, positive=False) for edit in machine.edits]
        for name in dict.fromkeys(name for own in needs for name in own):
            others = tuple((m, n) for n, own in enumerate(needs) if name not in own)
            if all(machine.edits[n].penalty for _, n in others):
                absent, path = Not(self._mission.proposition(name)), ((And, -len(self.errands)),)
                self.errands.append(
                    Errand(absent, START, self.finish, TRUE, path, None, tolls=others)
                )
