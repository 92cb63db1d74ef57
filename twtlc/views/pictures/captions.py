"""What is written on a transition: its guard, and the priced edits that can meet it."""

from collections import defaultdict

from twtlc.checker.sentences import condition_of
from twtlc.ir.automaton import Automata, Guard, Option
from twtlc.ir.base import number
from twtlc.ir.formula import And, Formula, Label, Literal, Not, Or, all_of, map_children
from twtlc.ir.rules import Machine
from twtlc.ir.text import plural, quote, shorten, show
from twtlc.views.pictures.diagram import Caption
from twtlc.views.pictures.style import EDIT, MUTED, Line, wrapped

_WIDTH, _TERMS, _CREDITS = 20, 4, 3


class Captions:
    """Captions for the transitions of one artifact. `credits` lists what its machines can do."""

    def __init__(self, artifact: Automata, *, credits: bool) -> None:
        self._options = {
            option.flag: (_in_words(choice.task, option), option.penalty)
            for choice in artifact.choices
            for option in choice.options
        }
        self._credits: dict[Literal, list[str]] = defaultdict(list)
        for machine in artifact.machines if credits else ():
            for literal, text in _ways_to_credit(machine):
                self._credits[literal].append(text)

    def needs_task_rule(self, guard: Guard) -> bool:
        """Whether every term of the guard asks for a task to be relaxed."""
        return all(any(map(self._is_flag, _factors(term))) for term in _terms(guard.condition))

    def caption(self, guard: Guard, penalty: float, rules: tuple[str, ...]) -> tuple[Caption, str]:
        """The lines to draw, and the same in full for a tooltip."""
        terms = _terms(guard.condition)
        flagged = any(literal.label in self._options for literal in guard.literals)
        if not flagged and (len(guard.text) <= _WIDTH or len(terms) in (1, len(guard.literals))):
            lines = wrapped(guard.text, _WIDTH, 4)
        else:
            lines = [line for n, term in enumerate(terms[:_TERMS]) for line in self._term(term, n)]
            lines += [Line(f"| {len(terms) - _TERMS:,} more", MUTED, 10)] if terms[_TERMS:] else []
        edits = [text for each in sorted(guard.literals) for text in self._credits.get(each, ())]
        if penalty or rules:
            edits.insert(0, f"{shorten(', '.join(rules), 44)} +{number(penalty)}".strip())
        for text in edits[:_CREDITS]:
            lines += wrapped(text, _WIDTH + 6, 3, EDIT, 11)
        if edits[_CREDITS:]:
            lines.append(Line(f"and {plural(len(edits) - _CREDITS, 'more edit')}", EDIT, 11))
        full = show(self._worded(guard.condition))
        return tuple(lines), "; ".join([full, *rules, *edits[bool(rules) :]])

    def _is_flag(self, formula: Formula) -> bool:
        return isinstance(formula, Label) and formula.name in self._options

    def _term(self, term: Formula, position: int) -> list[Line]:
        seen, lines = [], []
        for factor in _factors(term):
            flag = factor.body if isinstance(factor, Not) else factor
            if not (isinstance(flag, Label) and flag.name in self._options):
                seen.append(self._worded(factor))
                continue
            words, price = self._options[flag.name]
            if flag is factor:
                lines += wrapped(f"{words} +{number(price)}", _WIDTH + 6, 3, EDIT, 11)
            else:
                lines += wrapped(f"unless {words}", _WIDTH + 6, 2, MUTED, 10)
        if seen or not lines:
            lines[:0] = wrapped(show(all_of(seen)), _WIDTH + 8, 3)
        return [lines[0]._replace(text="| " * bool(position) + lines[0].text), *lines[1:6]]

    def _worded(self, condition: Formula) -> Formula:
        if isinstance(condition, Label) and condition.name in self._options:
            words, price = self._options[condition.name]
            return Label(f"{words} +{number(price)}")
        return map_children(condition, self._worded)


def _terms(condition: Formula) -> tuple[Formula, ...]:
    return condition.parts if isinstance(condition, Or) else (condition,)


def _factors(term: Formula) -> tuple[Formula, ...]:
    return term.parts if isinstance(term, And) else (term,)


def _in_words(task: str, option: Option) -> str:
    if option.late:
        return f"{quote(task)} {plural(option.late, 'step')} late"
    return f"{quote(task)} dropped" if option.rule.endswith("-> true") else shorten(option.rule, 50)


def _ways_to_credit(machine: Machine) -> list[tuple[Literal, str]]:
    """A machine with one state offers each edit by itself; a longer one is offered by name."""
    if len(machine.states()) == 1:
        return [
            (literal, f"{show(condition_of(literal))} by {show(edit.when)} +{number(edit.penalty)}")
            for edit in machine.edits
            for literal in edit.credit
        ]
    prices = sorted({edit.penalty for edit in machine.edits if edit.penalty}) or [0.0]
    price = "…".join(map(number, sorted({prices[0], prices[-1]})))
    literals = dict.fromkeys(literal for edit in machine.edits for literal in edit.credit)
    name = shorten(machine.text, 40)
    return [(literal, f"{show(condition_of(literal))} by {name} +{price}") for literal in literals]
