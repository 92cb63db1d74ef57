"""Formulas as numbered terms, and what is left of each after one letter.

A term's moves pair disjoint guards with the terms that remain. Letters that no move takes make
it fail. Guards are decision diagrams over the labels that the term reads, so nothing lists letters.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from twtlc.automata.bdd import ALWAYS, Diagrams, Node
from twtlc.ir.automaton import Choice
from twtlc.ir.formula import And, Formula, Hold, Not, Or, Task, Then, Window, is_condition
from twtlc.ir.mission import Mission
from twtlc.ir.rules import ReplaceRule
from twtlc.ir.text import quote, shorten, show
from twtlc.limits import require, tick

Term: TypeAlias = int
Moves: TypeAlias = dict[Term, Node]
DONE, FAILED = 0, 1
_TEXT_WIDTH = 300
_NOTHING: frozenset[Term] = frozenset()
_FINISHED = frozenset([DONE])


class Terms:
    """A pool of terms. Equal terms have one number.

    | shape | what is left |
    | --- | --- |
    | `("hold", guard, d)` | the guard on this step and d more |
    | `("all", terms)`, `("any", terms)` | all of the terms, or the first to finish |
    | `("then", first, rest)` | one term after the other |
    | `("not", term, h)` | the term must not finish, on this step or h more |
    | `("window", body, a, b, attempts, flags)` | the attempts alive, and a new one each step |
    | `("swap", task, cases)` | the term of the first case whose flag is true |

    A window whose b has fallen to -j goes on only under the j-th of its flags.
    """

    def __init__(self, mission: Mission, choices: dict[str, Choice]) -> None:
        self.diagrams = Diagrams(mission.labels)
        self._mission, self._choices = mission, choices
        self._shapes: list[tuple[Any, ...]] = [("done",), ("failed",)]
        self._numbers: dict[tuple[Any, ...], Term] = {}
        self._moves: dict[Term, Moves] = {DONE: {}, FAILED: {}}
        self._races: dict[frozenset[Term], dict[frozenset[Term], Node]] = {}
        self._tasks: dict[str, Term] = {}
        self._shortest: dict[Term, int] = {}
        self._flags: list[list[Node]] = [[]]
        self._texts: dict[Term, tuple[str, int]] = {DONE: ("done", 4), FAILED: ("false", 4)}
        self._ranks = {label: rank for rank, label in enumerate(mission.labels)}
        self._attempts: dict[frozenset[Term], list[str]] = {}

    def _term(self, *shape: Any) -> Term:
        term = self._numbers.get(shape)
        if term is None:
            term = self._numbers[shape] = len(self._shapes)
            self._shapes.append(shape)
            if not term % 512:
                tick()
                require("states", term // 3, "the automaton's states keep growing")
        return term

    def of(self, formula: Formula) -> Term:
        """The term of a formula."""
        if is_condition(formula):
            return self._term("hold", self.diagrams.of(formula), 0)
        match formula:
            case Hold(duration, body):
                return self._term("hold", self.diagrams.of(body), duration)
            case And(parts) | Or(parts):
                kind = "all" if isinstance(formula, And) else "any"
                return self._group(kind, frozenset([self.of(part) for part in parts]))
            case Then():
                *firsts, term = [self.of(part) for part in self._mission.flatten(formula, Then)]
                for first in reversed(firsts):
                    term = self._term("then", first, term)
                return term
            case Not(body):
                return self._term("not", self.of(body), self._mission.horizon(body))
            case Window(body, opens, closes):
                self._shortest[term := self.of(body)] = self._mission.shortest(body)
                return self._term("window", term, opens, closes, _NOTHING, 0)
        assert isinstance(formula, Task)
        if formula.name not in self._tasks:
            self._tasks[formula.name] = self._task(formula.name)
        return self._tasks[formula.name]

    def _task(self, name: str) -> Term:
        own = self.of(self._mission.tasks[name])
        if name not in self._choices:
            return own
        options = self._choices[name].options
        flags = [self.diagrams.label(option.flag) for option in options]
        swaps = [r for r in self._mission.task_rules[name] if isinstance(r, ReplaceRule)]
        if len(options) > len(swaps):
            self._flags.append(flags[len(swaps) :])
            own = self._term(*self._shapes[own][:-1], len(self._flags) - 1)
        cases = [(flag, self.of(rule.formula)) for flag, rule in zip(flags, swaps, strict=False)]
        return self._term("swap", name, (*cases, (ALWAYS, own))) if swaps else own

    def _group(self, kind: str, terms: frozenset[Term]) -> Term:
        if len(terms) > 1:
            return self._term(kind, terms)
        return next(iter(terms), DONE if kind == "all" else FAILED)

    def moves(self, term: Term) -> Moves:
        """The terms that can be left after one letter, each with the letters that leave it."""
        found = self._moves.get(term)
        if found is None:
            kind, *fields = self._shapes[term]
            derive: Callable[..., Iterable[tuple[Term, Node]]] = getattr(self, f"_after_{kind}")
            found = self._moves[term] = self._merge(derive(*fields))
            found.pop(FAILED, None)
        return found

    def _merge(self, pairs: Iterable[tuple[Any, Node]]) -> dict[Any, Node]:
        merged: dict[Any, Node] = {}
        for key, guard in pairs:
            if guard:
                merged[key] = self.diagrams.join(merged[key], guard) if key in merged else guard
        if len(merged) > 1000:
            tick()
            require("states", len(merged) * 4, "one state's transitions keep growing")
        return merged

    def _complete(self, term: Term) -> list[tuple[Term, Node]]:
        """A term's moves, and its failure as one more."""
        rest = ALWAYS
        for guard in self.moves(term).values():
            rest = self.diagrams.meet(rest, self.diagrams.negate(guard))
        return [*self.moves(term).items(), (FAILED, rest)]

    def _after_hold(self, guard: Node, duration: int) -> list[tuple[Term, Node]]:
        return [(self._term("hold", guard, duration - 1) if duration else DONE, guard)]

    def _after_then(self, first: Term, rest: Term) -> list[tuple[Term, Node]]:
        return [
            (rest if left == DONE else self._term("then", left, rest), guard)
            for left, guard in self.moves(first).items()
        ]

    def _after_not(self, term: Term, horizon: int) -> list[tuple[Term, Node]]:
        return [
            (self._term("not", left, horizon - 1) if horizon else DONE, guard)
            for left, guard in self._complete(term)
            if left != DONE
        ]

    def _after_swap(self, _: str, cases: tuple[tuple[Node, Term], ...]) -> list[tuple[Term, Node]]:
        meet, found, unpicked = self.diagrams.meet, [], ALWAYS
        for flag, term in cases:
            picked = meet(unpicked, flag)
            found += [(left, meet(picked, guard)) for left, guard in self.moves(term).items()]
            unpicked = meet(unpicked, self.diagrams.negate(flag))
        return found

    def _after_all(self, terms: frozenset[Term]) -> list[tuple[Term, Node]]:
        cases = {_NOTHING: ALWAYS}
        for term in sorted(terms, reverse=True):
            moves = self.moves(term).items()
            require("states", len(cases) * len(moves), "one state's transitions keep growing")
            cases = self._merge(
                (rest if left == DONE else rest | {left}, self.diagrams.meet(guard, also))
                for rest, guard in cases.items()
                for left, also in moves
            )
        return [(self._group("all", rest), guard) for rest, guard in cases.items()]

    def _race(self, terms: frozenset[Term]) -> dict[frozenset[Term], Node]:
        """The terms still alive after a letter; just DONE if one has finished."""
        if terms not in self._races:
            cases = {_NOTHING: ALWAYS}
            for term in sorted(terms, reverse=True):
                moves = self._complete(term)
                cases = self._merge(
                    (_survivors(alive, left), self.diagrams.meet(guard, also))
                    for alive, guard in cases.items()
                    for left, also in moves
                )
            self._races[terms] = self._merge((self._prune(a), g) for a, g in cases.items())
        return self._races[terms]

    def _prune(self, alive: frozenset[Term]) -> frozenset[Term]:
        """Of racing holds of one guard, the shortest wins whenever any would."""
        shortest: dict[Any, Term] = {}
        for term in sorted(alive, key=self._hold_length, reverse=True):
            shape = self._shapes[term]
            shortest[shape[:2] if shape[0] == "hold" else term] = term
        return frozenset(shortest.values())

    def _hold_length(self, term: Term) -> int:
        return int(self._shapes[term][2]) if self._shapes[term][0] == "hold" else 0

    def _after_any(self, terms: frozenset[Term]) -> list[tuple[Term, Node]]:
        return [(self._group("any", alive), guard) for alive, guard in self._race(terms).items()]

    def _after_window(
        self, body: Term, opens: int, closes: int, attempts: frozenset[Term], flags: int
    ) -> list[tuple[Term, Node]]:
        if opens:
            return [(self._term("window", body, opens - 1, closes - 1, attempts, flags), ALWAYS)]
        late, found = self._flags[flags], []
        in_time = closes + len(late) >= self._shortest[body]
        for alive, guard in self._race(attempts | {body} if in_time else attempts).items():
            if closes < 0:
                guard = self.diagrams.meet(guard, late[-closes - 1])
            if alive == _FINISHED:
                found.append((DONE, guard))
            elif closes + len(late) > 0 and (alive or in_time):
                found.append((self._term("window", body, 0, closes - 1, alive, flags), guard))
        return found

    def text(self, term: Term, binding: int = 0) -> str:
        """What is left to do, in the mission's notation, cut off where it is very long."""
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
                text += f"+{len(self._flags[flags]) + min(closes, 0)}"
            if attempts not in self._attempts:
                self._attempts[attempts] = sorted((self.text(a, 1) for a in attempts), key=len)
            return " | ".join([*self._attempts[attempts], text]), 1 if attempts else 4
        if kind == "hold":
            condition = self.diagrams.condition(fields[0])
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
            return f"H^{fields[1]} true" if fields[0] == FAILED else f"!({self.text(fields[0])})", 4
        if kind == "swap":
            return quote(fields[0]), 4
        joint, own = (" & ", 2) if kind == "all" else (" | ", 1)
        parts = [self.text(part, own) for part in sorted(fields[0])[:100]]
        return joint.join(sorted(parts, key=self._first_label)), own

    def _first_label(self, text: str) -> int:
        """Parts are shown in the mission's order of labels, so each keeps its place over time."""
        names = re.findall(r"[\w']+", text)
        return next((self._ranks[name] for name in names if name in self._ranks), 0)


def _survivors(alive: frozenset[Term], left: Term) -> frozenset[Term]:
    if left == DONE or DONE in alive:
        return _FINISHED
    return alive if left == FAILED else alive | {left}
