"""A task network as a graph of precedences, with the activities on the nodes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from twtlc.ir.network import START, Moment, Network, Repeat, Visit, When, Zone
from twtlc.ir.text import plural, shorten
from twtlc.views.pictures import style
from twtlc.views.pictures.activities import Wording, length, steps
from twtlc.views.pictures.style import Line, Picture, columns, figure, label, tooltip, wrapped

_KEY = "An arrow leads to what comes later. “within 4” means that it is over at most 4 steps later."
_LOOKS = {
    "visit": {"style": "rounded,filled", "fillcolor": style.LABEL_FILL},
    "zone": {"style": "filled", "fillcolor": style.FAILURE_FILL},
    "repeat": {"style": "rounded,filled", "fillcolor": style.RUN_FILL, "peripheries": "2"},
    "choice": {"style": "filled,diagonals", "fillcolor": style.EDIT_FILL, "margin": "0.16,0.06"},
    "event": {"shape": "ellipse", "color": style.MUTED, "margin": "0.03,0.03"},
    "done": {"style": "rounded,dotted", "color": style.MUTED},
}
_MOST_LINES, _EXAMPLES, _LONG_CHAIN = 8, 2, 8


@dataclass(eq=False)
class _Node:
    """Activities that start together, a choice, or a bare point. It is over at `end`."""

    kind: Literal["visit", "zone", "repeat", "choice", "event", "done"]
    end: Moment
    when: When = None
    lines: list[Line] = field(default_factory=list)
    activities: list[Visit | Zone | Repeat] = field(default_factory=list)
    job: int | None = None
    before: dict["_Node", list[Line]] = field(default_factory=dict)
    """The nodes that it follows, each with the text of that arrow."""
    deadlines: dict["_Node", list[Line]] = field(default_factory=dict)
    """Earlier nodes from which its deadline counts, other than those in `before`."""


class _Graph:
    """The nodes of a network. Each arrow is a precedence that holds in every schedule."""

    def __init__(self, words: Wording) -> None:
        self._words, self._network = words, words.network
        self.start = _Node("event", START.after(-1), lines=[Line("start", style.MUTED)])
        self.nodes: list[_Node] = []
        self._at: dict[int, list[_Node]] = defaultdict(list)
        self._choices: list[_Node] = []
        self._points = {0: self.start}
        starts = self._add_activities() | self._add_choices()
        starts |= self._add_points(starts)
        for node, moments in starts.items():
            for moment, when in moments:
                node.before |= {
                    tail: self._option(tail, when) for tail in self._tails(moment, when)
                }
        self._add_lags()
        self._prune()

    def _add(self, node: _Node) -> _Node:
        self.nodes.append(node)
        return node

    def _add_activities(self) -> dict[_Node, list[tuple[Moment, When]]]:
        groups = defaultdict(list)
        for each in self._words.activities:
            groups[type(each), each.start, each.end.point, each.when, each.job].append(each)
        starts = {}
        for (kind, start, _, when, job), own in groups.items():
            end, lines = max(each.end for each in own), [x for a in own for x in self._lines(a)]
            if lines[_MOST_LINES + 1 :]:
                lines[_MOST_LINES:] = [Line(f"… {len(own):,} in all", style.MUTED, 10)]
            node = self._add(_Node(_KINDS[kind], end, when, lines, own, job))
            starts[node] = [(start, when)]
            # What lasts as long as something else, as under `while`, holds nothing up.
            if kind is Repeat or start.point == end.point:
                self._at[end.point].append(node)
        return starts

    def _lines(self, activity: Visit | Zone | Repeat) -> Iterator[Line]:
        words, lasts = self._words, length(activity)
        yield from wrapped(words.name(activity), 26, 3)
        if isinstance(activity, Repeat):
            yield from wrapped(words.rhythm(activity), 40, 2, style.MUTED, 10)
        first, last = activity.window
        how = "throughout, in " if lasts is None else f"{plural(lasts, 'step')} in "
        how = "in " if isinstance(activity, Repeat) else "at " if lasts == last - first + 1 else how
        yield Line(how + steps(first, last), style.MUTED, 10)
        yield from (Line(shorten(x, 36), style.EDIT, 11) for x in words.stand_ins(activity)[:2])

    def _add_choices(self) -> dict[_Node, list[tuple[Moment, When]]]:
        starts = {}
        for number, choice in enumerate(self._network.choices):
            others = [Line(x, style.EDIT, 11) for x in self._words.alternatives(number)]
            lines = [Line(self._words.choice(number)), *others[:_MOST_LINES]]
            node = self._add(_Node("choice", choice.start.after(-1), choice.when, lines))
            self._choices.append(node)
            starts[node] = [(choice.start, choice.when)]
        return starts

    def _add_points(
        self, starts: dict[_Node, list[tuple[Moment, When]]]
    ) -> dict[_Node, list[tuple[Moment, When]]]:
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
            node = first[0] if len(first) == 1 else self._add(_Node("event", end, when, lines))
            if node.kind != "repeat":
                found[node] = after
            self._points[number] = node
        return found

    def _tails(self, moment: Moment, when: When) -> list[_Node]:
        """The last nodes that are over before a moment, in the option `when`."""
        over = [x for x in self._at[moment.point] if x.end.offset < moment.offset]
        for option in [*self._network.lineage(when), None]:
            if own := [node for node in over if node.when == option]:
                last = max(node.end for node in own)
                return [node for node in own if node.end == last]
            if option and (choice := self._choices[option[0]]).end.point == moment.point:
                return [choice]
        return [self._points[moment.point]]

    def _option(self, tail: _Node, when: When) -> list[Line]:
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

    def branches(self) -> list[list[_Node]]:
        """The parts that only the start joins, each with its nodes in the order of time."""
        neighbours = defaultdict(list)
        for node in self.nodes:
            for tail in (
                tail for tail in (*node.before, *node.deadlines) if tail is not self.start
            ):
                neighbours[node].append(tail)
                neighbours[tail].append(node)
        found, seen = [], set[_Node]()
        for first in (node for node in self.nodes if node not in seen):
            seen.add(first)
            branch = [first]
            for node in branch:
                branch += (new := [x for x in dict.fromkeys(neighbours[node]) if x not in seen])
                seen.update(new)
            found.append(sorted(branch, key=lambda node: (node.end, node.kind == "choice")))
        return found


_KINDS: dict[type, Literal["visit", "zone", "repeat"]] = {
    Visit: "visit",
    Zone: "zone",
    Repeat: "repeat",
}


def draw_precedences(network: Network, fold: int) -> Picture:
    """The graph. Past `fold` nodes, a few branches of each form are drawn and the rest listed."""
    words = Wording(network)
    graph = _Graph(words)
    drawn, listed = _split(graph.branches(), fold)
    title, notes = words.caption("Task network", _KEY)
    depth = {graph.start: 0}
    for node in drawn:
        depth[node] = 1 + max((depth.get(tail, 0) for tail in node.before), default=0)
    rankdir = "TB" if max(depth.values()) > _LONG_CHAIN else "LR"
    picture = figure(title, notes, rankdir=rankdir, ranksep="0.35", nodesep="0.18")
    picture.attr("node", shape="box", width="0.4", height="0.3", margin="0.1,0.04")
    if network.done:
        lines = [Line(f"{shorten(x.text, 36)} done at {x.step}", style.MUTED) for x in network.done]
        if lines[_MOST_LINES + 1 :]:
            lines[_MOST_LINES:] = [Line(f"… {len(lines):,} in all", style.MUTED, 10)]
        drawn.insert(0, _Node("done", START, lines=lines, before={graph.start: []}))
    names = {node: f"n{number}" for number, node in enumerate([graph.start, *drawn])}
    with picture.subgraph(name="cluster_all") as frame:
        frame.attr(label=_table(words, listed, 20 * fold), labelloc="b", peripheries="0")
        # From left to right, dot stacks the nodes upwards.
        for node, name in reversed(names.items()) if rankdir == "LR" else names.items():
            look = _LOOKS[node.kind] | {"tooltip": tooltip(*map(words.name, node.activities[:20]))}
            frame.node(name, label(node.lines), **look)
            if node.job is not None:
                with frame.subgraph(name=f"cluster_job{node.job}") as job:
                    job.attr(label=label([Line(words.job(node.job), style.MUTED, 10)]))
                    job.attr(labelloc="t", labeljust="r", peripheries="1", color=style.WALL)
                    job.node(name)
    for node, name in names.items():
        for arrows, pen in (node.before, "solid"), (node.deadlines, "dashed"):
            for tail, text in ((tail, text) for tail, text in arrows.items() if tail in names):
                picture.edge(names[tail], name, label(text), color=style.MUTED, style=pen)
    return picture


def _split(branches: list[list[_Node]], fold: int) -> tuple[list[_Node], list[list[_Node]]]:
    """The nodes to draw, and what is left of each branch."""
    if sum(map(len, branches)) <= fold:
        return [node for branch in branches for node in branch], []
    drawn: list[_Node] = []
    listed, forms = [], Counter[object]()
    for branch in branches:
        form = tuple((node.kind, len(node.before), node.job is None) for node in branch)
        forms[form] += 1
        room = fold - len(drawn) if forms[form] <= _EXAMPLES else 0
        if len(branch) > room:  # Only one that could never be drawn whole is cut.
            room = min(room, _LONG_CHAIN - 2) if len(branch) > fold else 0
        drawn += branch[:room]
        listed.append(branch[room:])
    return drawn, listed


def _table(words: Wording, branches: list[list[_Node]], most: int) -> str:
    """The activities that are not drawn, in columns. A short branch stays on one line."""
    cells, count = [], 0
    for branch in branches:
        entries = list(_entries(words, branch))
        count += len(entries)
        joined = "".join(entries).removeprefix(", ")
        cells += [joined] if 0 < len(entries) <= 3 else [x.removeprefix(", ") for x in entries]
    if not cells:
        return ""
    heading = f"And {count:,} more (name@steps). Raise --fold to draw them."
    lines = [Line(shorten(cell.strip(), 90), size=10) for cell in cells[:most]]
    if cells[most:]:
        lines.append(Line(f"… {plural(len(cells) - most, 'line')} left out", style.MUTED, 10))
    return columns(Line(heading, bold=True), lines)


def _entries(words: Wording, branch: list[_Node]) -> Iterator[str]:
    """Each activity with its steps and prices, after an arrow if it follows the one before."""
    previous = None
    for node in (node for node in branch if node.activities):
        for each in node.activities:
            joint = " → " if previous in node.before and each is node.activities[0] else ", "
            prices = "; ".join(words.prices(each))
            yield f"{joint}{shorten(words.name(each), 24)}@{steps(*each.window)}" + (
                f" ({prices})" if prices else ""
            )
        previous = node
