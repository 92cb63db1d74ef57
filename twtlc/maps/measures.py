"""The cost and the time of edges, and warnings about attributes that seem to give them unread."""

import re
from collections.abc import Collection
from math import ceil, floor, isfinite, log10
from typing import Any

from twtlc.ir.base import LARGEST_COST
from twtlc.ir.text import plural, quote
from twtlc.maps.direction import is_direction
from twtlc.maps.graph import (
    Entry,
    Graph,
    number,
    refusal,
    shown,
    the_edge,
    value_span,
    whole_line,
    words,
)
from twtlc.maps.options import MapOptions
from twtlc.sources.report import Report, code, suggest

_HINTS = {
    "time": "time times duration traveltime tt eta steps seconds secs sec minutes mins hours",
    "cost": "cost costs weight length len distance dist km metres meters miles price value penalty",
}
_OTHER = (
    "id fid osmid key index no name note notes comment flag code capacity lanes speed maxspeed kph "
    "grade width height toll x y z lat lon year limit max start end created updated stamp "
    "type class category is biway"
)
"""Words in the names of numbers that are neither a cost nor a time."""
_DRAWN_NUMBER = re.compile(r"\s*[0-9]+([.,][0-9]+)?( ?(k?m|s|min|h))?\s*")


class Measures:
    """Reads the attributes that the mission names, or else those that the format does."""

    def __init__(
        self,
        graph: Graph,
        edges: list[Entry],
        present: Collection[str],
        options: MapOptions,
        report: Report,
    ) -> None:
        self.graph, self.present, self.report, self.step = graph, present, report, options.step
        self.edges = [edge for edge in edges if edge.ends[0] != edge.ends[1]]
        self._partial: list[Entry] = []
        """The edges read so far that lack a cost or a time."""
        self._free = 0
        """How many of those read so far cost nothing."""
        self.chosen = {"cost": options.cost, "time": options.time}
        if options.role == "time" and options.time is None and edges:
            self.chosen["time"] = self._only_time()
        self.roles = [options.role] if options.role else ["cost", "time"]
        """What is read from this file."""
        self.keys = {
            role: [key for key in (graph.roles[role] if name is None else [name]) if key in present]
            for role, name in self.chosen.items()
        }
        self.keys |= {role: [] for role in self.keys if role not in self.roles}
        for role, name in self.chosen.items():
            if edges and name is not None and not self.keys[role]:
                report.error(None, f"no edge has the attribute {code(name)}", self._instead(name))
        if edges and self.step and options.time is None and not self.keys["time"]:
            message = "`step` divides the edges' times, but no attribute gives them"
            report.error(None, message, "name one, as in `time travel_time step 10`")

    def has_both(self) -> bool:
        """Whether costs and times each have an attribute of their own."""
        return all(self.keys.values()) and self.keys["cost"] != self.keys["time"]

    def _only_time(self) -> str:
        """The attribute that holds the times, in a file that is read for nothing else."""
        numeric = [k for k in self._spare() if k not in ("source", "target") and self._numbers(k)]
        found = [key for key in numeric if _role_of(key) == "time"] or numeric
        if len(found) != 1:
            fix = "name it, as in `time seconds`"
            raise refusal(self.report, 0, "it is not plain which attribute holds the times", fix)
        return found[0]

    def _spare(self) -> list[str]:
        """The attributes whose names do not rule out a cost or a time."""
        other = {*_OTHER.split()}
        return [key for key in self.present if not is_direction(key) and not {*words(key)} & other]

    def given(self, edge: Entry, role: str) -> tuple[str, Any]:
        """The attribute that gives an edge's cost or time, and its value; else no name and 1."""
        for key in self.keys[role]:
            if (value := edge.attributes.get(key)) is not None:
                return key, value
        return "", 1.0

    def of(self, edge: Entry) -> tuple[float, int]:
        """The cost and the time of an edge. A value out of range is reported."""
        cost_key, cost = self.given(edge, "cost")
        key, time = self.given(edge, "time")
        if not (cost_key and key):
            self._partial.append(edge)
        cost, time = number(cost), number(time)
        self._free += cost == 0
        if key and self.step and 0 <= time / self.step <= LARGEST_COST:
            # Rounded first, since 2.1 / 0.3 is a little over 7 in floating point.
            time = float(max(ceil(round(time / self.step, 9)), 1))
        if not 0 <= cost <= LARGEST_COST:
            self._refuse(edge, "cost", "a number from 0 to 10^15")
        elif 1 <= time <= LARGEST_COST and time.is_integer():
            return cost, int(time)
        elif self.step:
            self._refuse(edge, "time", "a number from 0 to 10^15 steps")
        else:
            fix = f"times are never rounded unasked: add `{self._clause('time', key)}` to the `map`"
            self._refuse(edge, "time", "a whole number of steps, at least 1", fix * (time >= 0))
        return 1.0, 1

    def note_gaps(self) -> None:
        """Warn where a cost or a time is 1 by default, although the map seems to give one."""
        for role, keys in self.keys.items():
            lacking = [edge for edge in self._partial if keys and not self.given(edge, role)[0]]
            if lacking and (len(lacking) < len(self.edges) or self.chosen[role]):
                message = f"{code(keys[0])} is missing on {plural(len(lacking), 'edge')}"
                first = f"{'the first is ' * (len(lacking) > 1)}{the_edge(lacking[0])}"
                message = f"{message}, whose {role} is then 1: {first}"
                self.report.warn(whole_line(lacking[0].line), message, f"give each edge its {role}")
        idle = [role for role in self.roles if self._is_idle(role)]
        unread = {role: key for role in idle if (key := self._unread(role, idle))}
        if unread:
            noun = "column" if self.graph.is_table else "attribute"
            subject = f"{noun}s are" if len(unread) > 1 else f"{noun} is"
            message = f"the edges' {' and '.join(map(shown, unread.values()))} {subject} not read"
            clauses = " ".join(self._clause(role, key) for role, key in unread.items())
            message = f"{message}, so each {' and '.join(unread)} is 1"
            self.report.warn(None, message, f"add `{clauses}` after the map's path")
        elif self.graph.is_lomap and "time" in idle and self.chosen["cost"] != "weight":
            self._note_weights()
        if self.chosen["cost"] is None and self.keys["cost"]:
            self._note_tolls()
            self._note_penalties()

    def _note_penalties(self) -> None:
        """Route planners, such as Nav2's, add a `penalty` to an edge's cost."""
        for key in (key for key in self.present if {"penalty", "penalties"} & {*words(key)}):
            if edge := next(
                (e for e in self.edges if abs(number(e.attributes.get(key))) > 0), None
            ):
                message = f"the {code(key)} of {the_edge(edge)} is not added to its cost"
                keep = f"cost {_written(self.keys['cost'][0])}"
                fix = f"name an attribute that holds the sum after `cost`, or `{keep}` to keep this"
                self.report.warn(whole_line(edge.line), message, fix)

    def _note_tolls(self) -> None:
        """Traffic models call a toll `cost`, and it is 0 on most roads."""
        if 2 * self._free > len(self.edges) and (key := self._unread("cost", ["cost"])):
            own = self.keys["cost"][0]
            message = f"{code(own)} is 0 on most edges, and their {code(key)} is not read"
            fix = f"add `{self._clause('cost', key)}` after the map's path"
            self.report.warn(None, message, f"{fix}, or `cost {_written(own)}` to keep this")

    def _note_weights(self) -> None:
        if not self.keys["time"] and any(weight != 1 for weight in self._numbers("weight")):
            message = "in lomap an edge's `weight` is its travel time, but here each takes 1 step"
            fix = f"add `{self._clause('time', 'weight')}` after the map's path"
            self.report.warn(None, message, f"{fix}, or `cost weight` if it is only a cost")

    def _is_idle(self, role: str) -> bool:
        """Whether the mission names no attribute for the cost or time, and it is 1 on each edge."""
        ones = (number(self.given(edge, role)[1]) == 1 for edge in self.edges)
        return self.chosen[role] is None and all(ones)

    def _unread(self, role: str, idle: list[str]) -> str | None:
        """The unread attribute that is most likely meant as the cost or the time."""
        used = {*self.keys["cost"], *self.keys["time"]}
        spare = {key: _role_of(key) for key in self._spare() if key not in used}
        hinted = [key for key, hint in spare.items() if hint == role]
        if role == "cost" and not self.keys[role] and self._has_drawn_numbers():
            hinted.append("label")
        if self.graph.is_table and role == idle[0] and not self.keys[role]:
            hinted += [k for k, hint in spare.items() if words(k) and not hint and self._numbers(k)]
        # In a table with no header, a mission that numbers one column has seen the others.
        hinted = [key for key in hinted if not (key.isdigit() and any(self.chosen.values()))]
        return next((key for key in hinted if set(self._texts(key)) - {"", "1", "1.0"}), None)

    def _has_drawn_numbers(self) -> bool:
        return any(map(_DRAWN_NUMBER.fullmatch, self._texts("label")))

    def _texts(self, key: str) -> list[str]:
        values = (edge.attributes.get(key) for edge in self.edges)
        return [shown(value).strip("`") for value in values if value is not None]

    def _numbers(self, key: str) -> list[float]:
        values = (edge.attributes.get(key) for edge in self.edges)
        plain = (value.replace(",", ".") if isinstance(value, str) else value for value in values)
        return list(filter(isfinite, map(number, plain)))

    def _clause(self, role: str, key: str) -> str:
        """What to write so that an attribute is read. Times that are not whole get a step."""
        times = sorted(self._numbers(key)) if role == "time" else []
        if all(time >= 1 and time.is_integer() for time in times):
            return f"{role} {_written(key)}"
        power = max(floor(log10(max(times[len(times) // 2], 0) or 1)), -6)
        return f"{role} {_written(key)} step {10.0 ** min(power, 15):.{max(-power, 0)}f}"

    def _instead(self, name: str) -> str:
        if "osmid" in self.present and name == "travel_time":
            return "add it with OSMnx's `add_edge_travel_times`, or write `time length step 50`"
        return suggest(name, self.present)

    def _refuse(self, edge: Entry, role: str, wanted: str, fix: str = "") -> None:
        key, value = self.given(edge, role)
        message = f"the {role} of {the_edge(edge)} must be {wanted}, but is {shown(value)}"
        self.report.error(value_span(self.report, edge, key), message, fix)


def _written(key: str) -> str:
    """After `cost` or `time`, a keyword needs no quotes."""
    return key if key in ("cost", "time") else quote(key)


def _role_of(key: str) -> str:
    return next((role for role, hints in _HINTS.items() if {*words(key)} & {*hints.split()}), "")
