"""A task network as one chain of phases, where it is one.

In a chain only one thing is asked at a time. So the team can *freeze*: stand still for a step, as a
whole, just before a phase's attempt. That costs no move, makes no collision, and repeats a letter
on which nothing is asked but what holds throughout. Any plan can thus be stretched until each
attempt is as late as its window allows, and then its steps are known. The stretched word still
keeps the holds that begin at step 0, as no step of it comes sooner than it did.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from twtlc.ir.network import START, Clause, Hold, Moment, Network, Visit, When, Zone

_Item: TypeAlias = Visit | Zone


class Phase(NamedTuple):
    """Holds that take `length` steps. They begin `opens` steps into the phase, or up to `slack`
    later, or later still by the lateness of the task `late`.
    """

    holds: tuple[Hold, ...]
    length: int
    opens: int = 0
    slack: int = 0
    late: str | None = None
    throughout: tuple[Clause, ...] = ()
    point: int | None = None
    """The network's point for its attempt, if it is a window."""

    def at(self, step: int) -> list[Clause]:
        """What must hold, `step` steps into an attempt."""
        return [hold.ways for hold in self.holds if hold.first <= step <= hold.last]

    def steps(self, start: int) -> Iterator[tuple[Clause, int]]:
        """Each clause, with each step on which an attempt from `start` needs it."""
        return ((x.ways, start + step) for x in self.holds for step in range(x.first, x.last + 1))


class Fork(NamedTuple):
    """A choice of the network, by the point at which it ends, with the steps of each option."""

    point: int
    task: str | None
    branches: list["list[Phase | Fork]"]


class Chain(NamedTuple):
    """The phases and forks in order, and the activities that go on `beside` them."""

    steps: list[Phase | Fork]
    beside: list[_Item]


class _NoChainError(Exception):
    pass


def chain_of(network: Network) -> Chain | None:
    """The network's chain. None if it has jobs, or windows side by side or in each other."""
    reader = _Reader(network)
    try:
        steps = reader.steps(None, START, None)
    except _NoChainError:
        return None
    return None if network.jobs else Chain(steps, list(reader.left.values()))


def is_steady(item: _Item) -> bool:
    """Whether an activity holds from step 0 to a known step, in every plan."""
    return item.start == START and not item.end.point and not item.when and not _has_stays(item)


def _has_stays(item: _Item) -> bool:
    return isinstance(item, Zone) and item.longest_stay > 0


class _Reader:
    """Along a chain, later moments have larger points, or else larger offsets."""

    def __init__(self, network: Network) -> None:
        self._network, points = network, network.points
        items: list[_Item] = [*network.visits, *network.zones]
        self.left = {id(item): item for item in items}
        self._elements: dict[When, list[int]] = defaultdict(list)
        for number, point in enumerate(points):
            if point.kind in ("attempt", "chosen"):
                self._elements[point.when].append(number)
        self._deadlines = {lag.target: lag for lag in network.lags if lag.most is not None}
        self._fixed: dict[tuple[When, int], list[_Item]] = defaultdict(list)
        self._spanning: list[_Item] = []
        for item in self.left.values():
            if item.start.point == item.end.point and not _has_stays(item):
                self._fixed[item.when, item.start.point].append(item)
            elif points[item.end.point].kind in ("attempt", "chosen") and not _has_stays(item):
                self._spanning.append(item)
        for item in self._spanning:
            del self.left[id(item)]

    def steps(self, when: When, cursor: Moment, end: Moment | None) -> list[Phase | Fork]:
        """Those of one option, which goes from `cursor` to `end`."""
        network, steps = self._network, list[Phase | Fork]()
        for number in self._elements[when]:
            point = network.points[number]
            if point.choice is None:
                steps += self._window(number, cursor)
                cursor = Moment(number, point.length or 0)
                continue
            choice = network.choices[point.choice]
            steps += self._rigid(when, cursor, choice.start)
            ends = enumerate(point.of)
            branches = [self.steps((point.choice, n), choice.start, own) for n, own in ends]
            steps.append(Fork(number, choice.task, branches))
            cursor = Moment(number, 1)
        if end is None:
            lasts = [network.finish, *network.points[network.finish.point].of]
            lasts += [item.end for item in self._fixed[when, cursor.point]]
            end = max([cursor.after(-1), *(each for each in lasts if each.point == cursor.point)])
        return steps + self._rigid(when, cursor, end.after(1))

    def _window(self, number: int, cursor: Moment) -> list[Phase | Fork]:
        point, begin = self._network.points[number], Moment(number, 0)
        deadline = self._deadlines.get(number)
        if not (point.length and deadline and deadline.most is not None) or deadline.late[1:]:
            raise _NoChainError
        (opens,), end = point.of, begin.after(point.length)
        lead, holds = self._rigid(point.when, cursor, opens), self._holds(point.when, begin, end)
        spanning = [x for x in self._spanning if self._covers(x, point.when, opens, begin)]
        late, throughout = next(iter(deadline.late), None), tuple(x.ways for x in spanning)
        phase = Phase(
            holds, point.length, 0, deadline.most - opens.offset, late, throughout, number
        )
        waits = (
            lead
            and len(lead[0].holds) == len(spanning)
            and all(x.start <= cursor for x in spanning)
        )
        return [phase._replace(opens=lead[0].length)] if waits else [*lead, phase]

    def _rigid(self, when: When, first: Moment, end: Moment) -> list[Phase]:
        """The steps from `first` up to `end` as a phase, if there are any."""
        if first.point != end.point or first > end:
            raise _NoChainError
        last, holds = end.after(-1), list(self._holds(when, first, end))
        for item in self._spanning:
            if self._covers(item, when, last, first):
                since, until = max(item.start, first).offset, min(item.end, last).offset
                holds.append(Hold(item.ways, since - first.offset, until - first.offset))
        return [Phase(tuple(holds), end.offset - first.offset)] if first < end else []

    def _holds(self, when: When, first: Moment, end: Moment) -> tuple[Hold, ...]:
        """Take the activities that lie from `first` up to `end`."""
        own = [x for x in self._fixed[when, first.point] if first <= x.start and x.end < end]
        for item in own:
            self.left.pop(id(item), None)
        shift = first.offset
        return tuple(Hold(x.ways, x.start.offset - shift, x.end.offset - shift) for x in own)

    def _covers(self, item: _Item, when: When, begun: Moment, until: Moment) -> bool:
        applies = item.when is None or item.when in self._network.lineage(when)
        return applies and item.start <= begun and until <= item.end
