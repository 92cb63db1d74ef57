"""The text of an automaton's states: what remains to be done, in the mission's notation."""

import re

from twtlc.ir.formula import And, Or
from twtlc.ir.text import quote, shorten, show
from twtlc.passes.dfa.terms import DONE, FAILED, Term, Terms

_TEXT_WIDTH = 300


class Wording:
    """Prints terms, and caches each text with the precedence of its outermost operator."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._shapes = terms, terms.shapes
        self._texts: dict[Term, tuple[str, int]] = {DONE: ("done", 4), FAILED: ("false", 4)}
        self._ranks = {label: rank for rank, label in enumerate(terms.mission.labels)}
        self._attempts: dict[frozenset[Term], list[str]] = {}

    def text(self, term: Term, binding: int = 0) -> str:
        """A term's text, cut off where it is very long."""
        if term not in self._texts:
            text, own = self._describe(term)
            self._texts[term] = shorten(text, _TEXT_WIDTH), own
        text, own = self._texts[term]
        return f"({text})" if own < binding else text

    def _describe(self, term: Term) -> tuple[str, int]:
        kind, *fields = self._shapes[term]
        if kind == "window":
            body, opens, closes, attempts, flags = fields
            text = f"[{self.text(body)}]^[{opens},{max(closes, 0)}]"
            if flags:
                text += f"+{len(self._terms.flags[flags]) + min(closes, 0)}"
            if attempts not in self._attempts:
                self._attempts[attempts] = sorted((self.text(a, 1) for a in attempts), key=len)
            return " | ".join([*self._attempts[attempts], text]), 1 if attempts else 4
        if kind == "hold":
            condition = self._terms.diagrams.condition(fields[0])
            if fields[1]:
                return f"H^{fields[1]} {show(condition, 4)}", 4
            return show(condition), {Or: 1, And: 2}.get(type(condition), 4)
        if kind == "then":
            # From the far end, so that a long chain needs no deep recursion.
            chain = [fields[1]]
            while chain[-1] not in self._texts and self._shapes[chain[-1]][0] == "then":
                chain.append(self._shapes[chain[-1]][2])
            rest = [self.text(link, 3) for link in reversed(chain)][-1]
            return f"{self.text(fields[0], 3)} * {rest}", 3
        if kind == "not":
            return f"!({self.text(fields[0])})", 4
        if kind == "while":
            condition = self._terms.diagrams.condition(fields[1])
            return f"{self.text(fields[0])} while {show(condition)}", 0
        if kind == "always":
            body, opens, closes, obligations = fields
            text = f"always^[{opens},{closes}] {self.text(body, 4)}"
            return " & ".join(
                [*sorted(self.text(x, 2) for x in obligations), text]
            ), 2 if obligations else 4
        if kind == "swap":
            return quote(fields[0]), 4
        joint, own = (" & ", 2) if kind == "all" else (" | ", 1)
        parts = [self.text(part, own) for part in sorted(fields[0])[:100]]
        return joint.join(sorted(parts, key=self._first_label)), own

    def _first_label(self, text: str) -> int:
        """Parts are shown in the mission's order of labels, so each keeps its place over time."""
        names = re.findall(r"[\w']+", text)
        return next((self._ranks[name] for name in names if name in self._ranks), 0)
