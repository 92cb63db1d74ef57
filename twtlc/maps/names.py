"""The names of a graph's places, and warnings about typos that make two places of one."""

import re
from collections import Counter
from numbers import Number
from typing import Any
from unicodedata import normalize

from twtlc import limits
from twtlc.maps.graph import Entry, Graph, Quoted, refusal, whole_line
from twtlc.sources.report import Report, code, nearest
from twtlc.sources.text import canonical

_WHOLE = re.compile(r"-?[0-9]+(\.0+)?(,-?[0-9]+(\.0+)?)*")
_FRACTION = re.compile(r"-?[0-9]+\.0*[1-9][0-9]*")
_ZEROS = re.compile(r"(?<=[0-9])\.0+\b")
_NOISE = re.compile(r"(?<![0-9]) | (?![0-9])|[\u200b-\u200d\ufeff]")
_MOST_SHOWN = 5


def spelt(value: Any, line: int, report: Report) -> str:
    """The name of a place or a label. A pair of whole numbers is named like a cell."""
    if type(value) is str and value.isascii():
        return value
    if type(value) is int and value.bit_length() < 1000:
        return str(value)
    items = value if isinstance(value, tuple | list) else [value]
    if not items or not all(isinstance(item, str | Number) for item in items):
        raise refusal(report, line, "a name must be text, a number or a tuple of those")
    try:
        return canonical(",".join(map(str, items)).encode().decode())
    except ValueError:
        raise refusal(report, line, "a name is not valid text") from None


class Names:
    """Which place each name in a file stands for."""

    def __init__(self, graph: Graph, report: Report) -> None:
        self.graph, self.report = graph, report
        self.lines: dict[str, int] = {}
        """Each name as it is written, with the line where it first stands."""
        self.listed = {spelt(node.ends[0], node.line, report): node for node in graph.nodes}
        self.quoted: set[str] = set()
        self.aliases: dict[str, str] = {}
        most, lines = limits.current().places, self.lines
        for entry in (*graph.nodes, *graph.edges):
            limits.tick()
            for end in entry.ends:
                if type(end) is str and end in lines:
                    continue
                lines.setdefault(name := spelt(end, entry.line, report), entry.line)
                if type(end) is Quoted:
                    self.quoted.add(name)
            if (count := len(lines)) > most:
                report.require("places", count, f"the map has at least {count:,} places", None)
        self._join_numbers()
        self._take_drawn()

    def place(self, value: Any, line: int) -> str:
        """The place that a value of the file names."""
        name = spelt(value, line, self.report)
        return self.aliases.get(name, name)

    def edges(self) -> list[Entry]:
        """The graph's edges, between the places that their ends name."""
        plain = {name for name in self.lines if name not in self.aliases}
        found = []
        for edge in self.graph.edges:
            (a, b), attributes, line, directed = edge
            if not (type(a) is type(b) is str and a in plain and b in plain):
                edge = Entry((self.place(a, line), self.place(b, line)), attributes, line, directed)
            found.append(edge)
        return found

    def _join_numbers(self) -> None:
        """A column of whole numbers turns into `2.0` in pandas and in spreadsheets.

        That is the place `2`, unless the file shows that it means two: it lists both as nodes,
        quotes the name, or has names such as `2.1`.
        """
        names = self.lines
        whole = {
            name: _ZEROS.sub("", name)
            for name in names
            if ".0" in name and _WHOLE.fullmatch(name) and name not in self.quoted
        }
        if not whole or any(map(_FRACTION.fullmatch, names)):
            return
        whole = {a: b for a, b in whole.items() if not (a in self.listed and b in self.listed)}
        if any(short in names for short in whole.values()):
            self.aliases |= whole
        else:
            self.aliases |= {short: name for name, short in whole.items()}

    def _take_drawn(self) -> None:
        """Name each node by the text on it, where no other node has the same."""
        drawn = {
            self.place(node, 0): text
            for node, label in self.graph.drawn.items()
            if (text := " ".join(spelt(label, 0, self.report).split()))
        }
        uses = Counter(drawn.values())
        drawn = {node: text for node, text in drawn.items() if uses[text] == 1 and text != node}
        for node, text in drawn.items():
            if text in self.lines or text in self.aliases:
                message = f"node {code(node)} is drawn as {code(text)}, which is another node's id"
                span = whole_line(self.lines.get(node, 0))
                self.report.warn(span, f"{message}, so places go by their ids", "rename it")
                return
        self.aliases = {name: drawn.get(to, to) for name, to in self.aliases.items()} | drawn

    def note_slips(self) -> None:
        """Warn about names that differ only in case, spaces or zeros, or that the nodes lack."""
        listed = {self.aliases.get(name, name) for name in self.listed}
        first: dict[str, str] = {}
        slips, strays = [], []
        for written, line in self.lines.items():
            name = self.aliases.get(written, written)
            other = first.setdefault(_folded(name), name)
            if other != name and name not in listed and other in listed:
                message = f"{code(name)} is not among the nodes, but {code(other)} is"
                slips.append((line, f"{message}, and they are two places"))
            elif other != name and not (len(name + other) == 2 and name in listed):
                slips.append((line, f"{code(other)} and {code(name)} are two places"))
            elif listed and name not in listed:
                strays.append((line, name))
        for line, message in slips[:_MOST_SHOWN]:
            self.report.warn(whole_line(line), message, "if they are one, spell them the same")
        # A list that is there only to give labels is not meant to be complete.
        labels_only = all((node.attributes or {}).get("prop") for node in self.listed.values())
        for line, name in strays[:_MOST_SHOWN]:
            close = nearest(name, sorted(listed), 0.8 if labels_only else 0.6)
            if close or not labels_only:
                message = f"{code(name)} is not among the nodes, so it is a place of its own"
                fix = f"did you mean {code(close)}?" if close else "list it, or correct the name"
                self.report.warn(whole_line(line), message, fix)


def _folded(name: str) -> str:
    plain = " ".join(normalize("NFKC", name).casefold().split())
    plain = _NOISE.sub("", _ZEROS.sub("", plain) if ".0" in plain else plain).rstrip(".")
    return plain.lstrip("0") or "0" if plain.isdigit() else plain
