"""The boxes and arrows of a task network: an activity-on-node graph, before it is drawn."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from twtlc.ir.network import START, Moment, Repeat, Visit, When, Zone
from twtlc.ir.text import plural, shorten
from twtlc.views.phrases import steps
from twtlc.views.pictures import style
from twtlc.views.pictures.activities import Wording, length
from twtlc.views.pictures.style import Line, wrapped

Kind: TypeAlias = Literal["visit", "zone", "repeat", "choice", "event", "done"]
_KINDS: dict[type, Kind] = {Visit: "visit", Zone: "zone", Repeat: "repeat"}
_MOST_LINES = 8


def abridged(lines: list[Line], items: int) -> list[Line]:
    """The lines of some items, cut to fit in a box."""
    more = Line(f"… {items:,} in all", style.MUTED, 10)
    return [*lines[:_MOST_LINES], more] if lines[_MOST_LINES + 1 :] else lines


@dataclass(eq=False)
class Node:
    """Activities that start together, a choice, or a bare point. It is over at `end`."""

    kind: Kind
    end: Moment
    when: When = None
    lines: list[Line] = field(default_factory=list)
    activities: list[Visit | Zone | Repeat] = field(default_factory=list)
    job: int | None = None
    before: dict["Node", list[Line]] = field(default_factory=dict)
    """The nodes that it follows, each with the text of that arrow."""
    deadlines: dict["Node", list[Line]] = field(default_factory=dict)
    """Earlier nodes from which its deadline counts, other than those in `before`."""


_Starts: TypeAlias = dict[Node, list[tuple[Moment, When]]]
"""For each node, the moments before which its predecessors end, and in which option."""


class PrecedenceGraph:
    """The nodes of a network. Each arrow is a precedence that holds in every schedule."""

    def __init__(self, words: Wording) -> None:
        self._words, self._network = words, words.network
        self.start = Node("event", START.after(-1), lines=[Line("start", style.MUTED)])
        self.nodes: list[Node] = []
        self._at: dict[int, list[Node]] = defaultdict(list)
        self._choices: list[Node] = []
        self._points = {0: self.start}
        starts = self._add_activities() | self._add_choices()
        starts |= self._add_points(starts)
        for node, moments in starts.items():
            for moment, when in moments:
                node.before |= {
                    tail: self._option(tail, when) for tail in self._tails(moment, when)
                }
        self._add_lags()
        self._add_carrying()
        self._prune()

    def _add(self, node: Node) -> Node:
        self.nodes.append(node)
        return node

    def _add_activities(self) -> _Starts:
        groups = defaultdict(list)
        for each in self._words.activities:
            groups[type(each), each.start, each.end.point, each.when, each.job].append(each)
        starts = {}
        for (kind, start, _, when, job), own in groups.items():
            end, lines = max(each.end for each in own), [x for a in own for x in self._lines(a)]
            node = self._add(Node(_KINDS[kind], end, when, abridged(lines, len(own)), own, job))
            starts[node] = [(start, when)]
            # What lasts as long as something else, as under `while`, holds nothing up.
            if kind is Repeat or start.point == end.point:
                self._at[end.point].append(node)
        return starts

    def _lines(self, activity: Visit | Zone | Repeat) -> Iterator[Line]:
        words, lasts = self._words, length(activity)
        yield from wrapped(words.name(activity), 26, 3)
        yield from wrapped(words.handling(activity), 36, 2, style.MUTED, 10)
        if isinstance(activity, Repeat):
            yield from wrapped(words.rhythm(activity), 40, 2, style.MUTED, 10)
        first, last = activity.window
        how = "throughout, in " if lasts is None else f"{plural(lasts, 'step')} in "
        how = "in " if isinstance(activity, Repeat) else "at " if lasts == last - first + 1 else how
        how = "ends in " if words.handling(activity) and last > first else how
        yield Line(how + steps(first, last), style.MUTED, 10)
        yield from (Line(shorten(x, 36), style.EDIT, 11) for x in words.stand_ins(activity)[:2])

    def _add_choices(self) -> _Starts:
        starts = {}
        for number, choice in enumerate(self._network.choices):
            others = [Line(x, style.EDIT, 11) for x in self._words.alternatives(number)]
            lines = [Line(self._words.choice(number)), *abridged(others, len(others))]
            node = self._add(Node("choice", choice.start.after(-1), choice.when, lines))
            self._choices.append(node)
            starts[node] = [(choice.start, choice.when)]
        return starts

    def _add_points(self, starts: _Starts) -> _Starts:
        """Let one node stand for each point: its only first activity, or else a new one."""
        found = {}
        for number, point in list(enumerate(self._network.points))[1:]:
            here, when = Moment(number, 0), point.when
            if point.kind == "attempt":
                first = [x for x in self._at[number] if starts[x] == [(here, when)]]
                text, end, after = "begin", here.after(-1), [(point.of[0], when)]
            elif point.kind == "free":
                first = [x for x in self._at[number] if x.kind == "repeat" and x.end == here]
                lags = self._words.lags_into[number][:1]
                text, end, after = (
                    "left out",
                    here,
                    [(Moment(x.source, x.least or 0), when) for x in lags],
                )
            else:
                first, text, end = [], "all done" if point.choice is None else "done", here
                after = [
                    (moment.after(1), when if point.choice is None else (point.choice, option))
                    for option, moment in enumerate(point.of)
                ]
            lines = [Line(text, style.MUTED, 11)]
            node = first[0] if len(first) == 1 else self._add(Node("event", end, when, lines))
            if node.kind != "repeat":
                found[node] = after
            self._points[number] = node
        return found

    def _tails(self, moment: Moment, when: When) -> list[Node]:
        """The last nodes that are over before a moment, in the option `when`."""
        over = [x for x in self._at[moment.point] if x.end.offset < moment.offset]
        for option in [*self._network.lineage(when), None]:
            if own := [node for node in over if node.when == option]:
                last = max(node.end for node in own)
                return [node for node in own if node.end == last]
            if option and (choice := self._choices[option[0]]).end.point == moment.point:
                return [choice]
        return [self._points[moment.point]]

    def _option(self, tail: Node, when: When) -> list[Line]:
        for choice, option in self._network.lineage(when):
            if self._choices[choice] is tail:
                is_priced = option and self._network.choices[choice].task is not None
                colour = style.EDIT if is_priced else style.MUTED
                return [Line(self._words.option(choice, option), colour, 10)]
        return []

    def _add_lags(self) -> None:
        """Write the lags on the arrows. Those from step 0 are in the windows already."""
        for number, node in self._points.items():
            node.lines += [Line(x, style.EDIT, 11) for x in self._words.lateness(number)[:2]]
            for lag in self._words.lags_into[number]:
                source, most = self._points[lag.source], lag.most
                is_own = node.kind == "repeat" and lag.source == node.activities[0].start.point
                if most is None or source is node or is_own:
                    continue
                most += node.end.offset
                tails = [x for x in node.before if x.end.point == lag.source]
                if not lag.source:
                    node.lines += [Line(f"due at {most}", style.MUTED, 10)] * bool(lag.late)
                    continue
                for tail in tails or [source]:
                    arrow = (node.before if tails else node.deadlines).setdefault(tail, [])
                    arrow.append(Line(f"within {most - tail.end.offset}", style.MUTED, 10))

    def _add_carrying(self) -> None:
        """An arrow from each pick to its drop, where no option and no edit can stand in for one."""
        ends = {}
        for node in (node for node in self.nodes if node.kind == "visit" and node.when is None):
            for visit in (each for each in node.activities if isinstance(each, Visit)):
                deed = self._words.deeds.get(visit)
                if deed and not self._network.credits(visit.needs[0]):
                    ends[deed.shipment, deed.action] = node
        for (shipment, action), drop in ends.items():
            pick = ends.get((shipment, "pick"), drop)
            if action == "drop" and pick is not drop and [*drop.before] == [self.start]:
                drop.before = {pick: [Line("carry", style.MUTED, 10)]}
                drop.end = max(drop.end, pick.end.after(1))  # So that it sorts after.

    def _prune(self) -> None:
        """Take out the bare points that nothing follows."""
        while True:
            needed = {tail for node in self.nodes for tail in (*node.before, *node.deadlines)}
            kept = [
                node
                for node in self.nodes
                if node.kind != "event" or node in needed or node.deadlines or node.lines[1:]
            ]
            if len(kept) == len(self.nodes):
                return
            self.nodes = kept

    def branches(self) -> list[list[Node]]:
        """The parts that only the start joins, each with its nodes in the order of time."""
        neighbours = defaultdict(list)
        for node in self.nodes:
            for tail in (
                tail for tail in (*node.before, *node.deadlines) if tail is not self.start
            ):
                neighbours[node].append(tail)
                neighbours[tail].append(node)
        found, seen = [], set[Node]()
        for first in (node for node in self.nodes if node not in seen):
            seen.add(first)
            branch = [first]
            for node in branch:
                branch += (new := [x for x in dict.fromkeys(neighbours[node]) if x not in seen])
                seen.update(new)
            found.append(sorted(branch, key=lambda node: (node.end, node.kind == "choice")))
        return found
