"""A normal form as points, lags and activities.

The network lets a part finish later than it really does, as it does not ask for the earliest
finish. That is harmless where the part is rigid, where nothing follows it, and where only windows
follow whose deadlines cannot bind: started sooner, those finish no later. All else is an omission.
"""

from math import inf
from typing import NamedTuple

from twtlc.ir.base import Span
from twtlc.ir.network import START, Choice, Job, Moment, Network, Omission, Repeat, Zone
from twtlc.ir.text import shorten
from twtlc.networks.builder import Builder, Scope
from twtlc.passes.tasks.shapes import Shape


class _Context(NamedTuple):
    scope: Scope = Scope()
    due: float = inf
    """The last step at which a finish is of any use."""
    followed: bool = False
    """Whether something starts at the finish."""
    loose: Shape | None = None
    """An earlier part that may really finish sooner than it is scheduled to."""


class Layout(Builder):
    """Lays out shapes."""

    def __init__(self, base: Network) -> None:
        super().__init__(base)
        self._source = base.mission.source.split("\n")
        self.repeats: list[Repeat] = []
        self.jobs: list[Job] = []
        self.omitted: dict[Omission, None] = {}

    def lay(self, shape: Shape, start: Moment = START, at: _Context | None = None) -> Moment:
        """Add what a shape asks if it starts at `start`, and return its finish."""
        at = at or _Context()
        if shape.holds or shape.kind == "patrol":
            self._needs_true_start(at)
        match shape.kind:
            case "pattern":
                self.pattern(shape.holds, start, at.scope)
            case "stay":
                (hold,) = shape.holds
                extent = self.extent(start, start.after(shape.longest), at.scope, hold.span)
                self.read(hold.ways)
                self.zones.append(Zone(hold.ways[0].absent[0], shape.count, **extent))
            case "while":
                end = self.lay(shape.parts[0], start, at)
                self.throughout(shape.holds, start, end, at.scope)
                return end
            case "job":
                self.jobs.append(Job(shape.name, at.scope.when, shape.span))
                scope = at.scope._replace(job=len(self.jobs) - 1)
                return self.lay(shape.parts[0], start, at._replace(scope=scope))
            case "unknown":
                assert shape.omission
                self.omitted[shape.omission] = None
                return self._some_end(shape, start, at)
            case "any" | "task":
                return self._choice(shape, start, at)
            case "then":
                return self._then(shape, start, at)
            case "all":
                return self._all(shape, start, at)
            case "window":
                return self._window(shape, start, at)
            case "patrol":
                return self._patrol(shape, start, at)
        return start.after(shape.longest)

    def _then(self, shape: Shape, start: Moment, at: _Context) -> Moment:
        rest, loose = shape.shortest + 1, at.loose
        for part in shape.parts:
            rest -= part.shortest + 1
            own = _Context(at.scope, at.due - rest, at.followed or rest > 0, loose)
            start = self.lay(part, start, own).after(1)
            loose = loose if part.is_rigid else part
        return start.after(-1)

    def _all(self, shape: Shape, start: Moment, at: _Context) -> Moment:
        at = at._replace(followed=False) if shape.is_rigid else at
        ends = [self.lay(part, start, at) for part in shape.parts]
        if shape.is_rigid:
            return start.after(shape.longest)
        return self.latest(ends, at.scope.when, followed=at.followed)

    def _choice(self, shape: Shape, start: Moment, at: _Context) -> Moment:
        options = self.choice(
            Choice(start, len(shape.parts), shape.name, at.scope.when, shape.span)
        )
        ends = [
            self.lay(part, start, at._replace(scope=at.scope._replace(when=option)))
            for part, option in zip(shape.parts, options, strict=True)
        ]
        return self.chosen(options[0][0], ends, followed=at.followed)

    def _window(self, shape: Shape, start: Moment, at: _Context) -> Moment:
        (body,), (soonest, latest), when = shape.parts, self.range(start), at.scope.when
        opens, due = start.after(shape.opens), int(min(at.due, latest + shape.longest))
        if soonest + shape.closes < due:
            self._needs_true_start(at)
        length = body.longest + 1 if body.kind == "pattern" else None
        steps = soonest + shape.opens, due - body.shortest
        begin = self.point(
            "attempt", *steps, when, of=(opens,), length=length, followed=at.followed
        )
        end = self.lay(body, begin, at._replace(due=due, loose=None))
        self.no_later(opens, begin, when)
        self.no_later(end, start.after(shape.closes), when, shape.late)
        return end

    def _patrol(self, shape: Shape, start: Moment, at: _Context) -> Moment:
        timed, *excuses = shape.parts
        (body,), end = timed.parts, self._some_end(shape, start, at)
        for hold in (hold for part in (body, *excuses) for hold in part.holds):
            self.read(hold.ways)
        repeat = Repeat(
            starts=shape.count,
            opens=timed.opens,
            slack=timed.longest - timed.shortest,
            body=body.holds,
            length=body.longest + 1,
            excuse=excuses[0].holds if excuses else None,
            **self.extent(start, end, at.scope, shape.span),
        )
        self.repeats.append(repeat)
        return end

    def _some_end(self, shape: Shape, start: Moment, at: _Context) -> Moment:
        """Any step at which a shape can finish."""
        if shape.is_rigid:
            return start.after(shape.longest)
        (soonest, latest), when = self.range(start), at.scope.when
        steps = soonest + shape.shortest, latest + shape.longest
        end = self.point("free", *steps, when, followed=at.followed)
        self.no_later(start.after(shape.shortest), end, when)
        self.no_later(end, start.after(shape.longest), when)
        return end

    def _needs_true_start(self, at: _Context) -> None:
        """What is laid out here may fail if it starts sooner than it is scheduled to."""
        if at.loose:
            span, text = _span(at.loose), ""
            if span and span.line <= len(self._source):
                end = span.end_column - 1 if span.end_line == span.line else None
                text = shorten(self._source[span.line - 1][span.column - 1 : end], 80)
            reason = "it finishes as early as it can, which may bring what follows it forward"
            self.omitted[Omission("early finish", text, reason, span)] = None


def _span(shape: Shape) -> Span | None:
    """Where a shape is in the text, or else its first part that is not rigid."""
    return shape.span or next((_span(part) for part in shape.parts if not part.is_rigid), None)
