"""Reduced ordered binary decision diagrams (Bryant, 1986). Equal guards are the same number."""

from typing import TypeAlias

from msgspec.structs import replace

from twtlc.ir.formula import (
    FALSE,
    TRUE,
    And,
    Constant,
    Formula,
    Label,
    Not,
    all_of,
    any_of,
    children,
)
from twtlc.limits import require, tick

Node: TypeAlias = int
NEVER, ALWAYS = 0, 1
_LEAF = 1 << 60


class Diagrams:
    """A BDD manager: the unique table and the caches. Variables are ordered by first use."""

    def __init__(self, labels: list[str]) -> None:
        self._levels = {label: level for level, label in enumerate(labels)}
        self._labels = list(labels)
        self._spelt: dict[str, Label] = {}
        """The counts and the events, which are more than their names."""
        self._nodes: list[tuple[int, Node, Node]] = [(_LEAF, 0, 0), (_LEAF, 1, 1)]
        self._unique: dict[tuple[int, Node, Node], Node] = {}
        self._meets: dict[tuple[Node, Node], Node] = {}
        self._negations = {NEVER: ALWAYS, ALWAYS: NEVER}
        self._conditions: dict[Node, Formula] = {NEVER: FALSE, ALWAYS: TRUE}

    def _node(self, level: int, low: Node, high: Node) -> Node:
        if low == high:
            return low
        key = level, low, high
        if key not in self._unique:
            self._unique[key] = len(self._nodes)
            self._nodes.append(key)
            if not len(self._nodes) % 4096:
                require("states", len(self._nodes) // 5, "the automaton's guards keep growing")
        return self._unique[key]

    def label(self, name: str) -> Node:
        """The diagram of one label."""
        if name not in self._levels:
            self._levels[name] = len(self._labels)
            self._labels.append(name)
        return self._node(self._levels[name], NEVER, ALWAYS)

    def negate(self, node: Node) -> Node:
        """`!node`."""
        if node not in self._negations:
            level, low, high = self._nodes[node]
            negation = self._node(level, self.negate(low), self.negate(high))
            self._negations[node], self._negations[negation] = negation, node
        return self._negations[node]

    def meet(self, a: Node, b: Node) -> Node:
        """`a & b`."""
        if a > b:
            a, b = b, a
        if a <= ALWAYS or a == b:
            return b if a else NEVER
        found = self._meets.get((a, b))
        if found is None:
            if not len(self._meets) % 65536:
                tick()
                require("states", len(self._meets) // 25, "the automaton's guards keep growing")
            level = min(self._nodes[a][0], self._nodes[b][0])
            (a0, a1), (b0, b1) = self._cofactors(a, level), self._cofactors(b, level)
            found = self._meets[a, b] = self._node(level, self.meet(a0, b0), self.meet(a1, b1))
        return found

    def join(self, a: Node, b: Node) -> Node:
        """`a | b`."""
        return self.negate(self.meet(self.negate(a), self.negate(b)))

    def _cofactors(self, node: Node, level: int) -> tuple[Node, Node]:
        own, low, high = self._nodes[node]
        return (low, high) if own == level else (node, node)

    def of(self, condition: Formula) -> Node:
        """The diagram of a condition."""
        if isinstance(condition, Constant):
            return int(condition.value)
        if isinstance(condition, Label):
            if type(condition) is not Label and condition.name not in self._spelt:
                self._spelt[condition.name] = replace(condition, span=None)
            return self.label(condition.name)
        if isinstance(condition, Not):
            return self.negate(self.of(condition.body))
        combine = self.meet if isinstance(condition, And) else self.join
        *rest, node = [self.of(part) for part in children(condition)]
        for part in reversed(rest):
            node = combine(part, node)
        return node

    def condition(self, node: Node) -> Formula:
        """A formula for a diagram, factored wherever all its paths pass through one node."""
        if node not in self._conditions:
            self._conditions[node] = self._factor(node)
        return self._conditions[node]

    def _factor(self, node: Node) -> Formula:
        """A node on every path to true (or to false) splits the diagram into an `&` (or an `|`).

        These are the dominators of Karplus (1989). Without one, use Shannon's expansion.
        """
        level, low, high = self._nodes[node]
        frontier = {low, high}
        while not {NEVER, ALWAYS} <= frontier:
            inner = [each for each in frontier if each > ALWAYS]
            if len(inner) == 1:
                leaf = ALWAYS if NEVER in frontier else NEVER
                head = self.condition(self._substituted(node, {inner[0]: leaf, 0: 0, 1: 1}))
                return (all_of if leaf else any_of)([head, self.condition(inner[0])])
            top = min(inner, key=self._nodes.__getitem__)
            frontier = frontier - {top} | set(self._nodes[top][1:])
        label = self._spelt.get(self._labels[level]) or Label(self._labels[level])
        yes, no = self.condition(high), self.condition(low)
        if low <= ALWAYS and high <= ALWAYS:
            return label if high else Not(label)
        # Where one branch implies the other, the weaker needs no test of the label.
        both = self.meet(low, high)
        return any_of(
            [
                *([all_of([label, yes] if both != high else [yes])] if high else []),
                *([all_of([Not(label), no] if both != low else [no])] if low else []),
            ]
        )

    def _substituted(self, node: Node, done: dict[Node, Node]) -> Node:
        """The diagram with each node in `done` replaced by its value there."""
        if node not in done:
            level, low, high = self._nodes[node]
            done[node] = self._node(
                level, self._substituted(low, done), self._substituted(high, done)
            )
        return done[node]
