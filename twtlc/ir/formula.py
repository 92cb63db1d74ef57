"""TWTL formulas. A condition is a formula of constants, propositions, `!`, `&` and `|` only."""

from collections.abc import Callable, Container, Iterable, Iterator
from typing import Annotated, TypeAlias

from msgspec import Meta
from msgspec.structs import replace

from twtlc.ir.base import Data, Natural, Positive, Span, Verb


class _Node(Data, frozen=True, kw_only=True, tag_field="op", tag=str.lower):
    span: Span | None = None


class Constant(_Node, frozen=True):
    """`true` or `false`."""

    value: bool


class Label(_Node, frozen=True):
    """A proposition, which holds where the letter has its name."""

    name: str


class Count(Label, frozen=True):
    """`3 camera at each A`. Its name is its spelling, so make one with `counts.count`."""

    label: str
    least: Positive | None = 1
    """None stands for `all`."""
    trait: str | None = None
    each: bool = False


class Event(Label, frozen=True):
    """`pick p` or `drop p`: that action ends at this very step. Make one with `counts.event`."""

    action: Verb
    shipment: str
    robot: str | None = None
    """Inside a `by` that is written out, the robot that has to do it."""


class Task(_Node, frozen=True):
    """A use of a named task. Inside a `by` that is written out, it is one robot's."""

    name: str
    robot: str | None = None


class Not(_Node, frozen=True):
    """`!body`."""

    body: "Formula"


class And(_Node, frozen=True):
    """`f & g & …`."""

    parts: "Annotated[tuple[Formula, ...], Meta(min_length=1)]"


class Or(_Node, frozen=True):
    """`f | g | …`."""

    parts: "Annotated[tuple[Formula, ...], Meta(min_length=1)]"


class Then(_Node, frozen=True):
    """`f * g * …`."""

    parts: "Annotated[tuple[Formula, ...], Meta(min_length=1)]"


class Hold(_Node, frozen=True):
    """`H^duration body`, where the body is a condition."""

    duration: Natural
    body: "Formula"


class Window(_Node, frozen=True):
    """`[body]^[opens,closes]`."""

    body: "Formula"
    opens: Natural
    closes: Natural


class Always(_Node, frozen=True):
    """`always^[opens,closes] body`."""

    body: "Formula"
    opens: Natural
    closes: Natural


class While(_Node, frozen=True):
    """`body while condition`."""

    body: "Formula"
    condition: "Formula"


class By(_Node, frozen=True):
    """`body by one` or `by trait`; with `every`, `by all` or `by all trait`."""

    body: "Formula"
    every: bool = False
    trait: str | None = None


Formula: TypeAlias = (
    Constant
    | Label
    | Count
    | Event
    | Task
    | Not
    | And
    | Or
    | Then
    | Hold
    | Window
    | Always
    | While
    | By
)
TRUE, FALSE = Constant(True), Constant(False)
_LEAVES = frozenset([Constant, Label, Count, Event, Task])
_LISTS, _WRAPPERS = (And, Or, Then), (Not, Hold, Window, Always, By)


class Literal(Data, frozen=True, order=True):
    """A proposition, by its name, or its negation."""

    label: str
    positive: bool = True

    def __invert__(self) -> "Literal":
        return Literal(self.label, not self.positive)

    def formula(self) -> Formula:
        """The literal as a condition."""
        return Label(self.label) if self.positive else Not(Label(self.label))


def children(formula: Formula) -> tuple[Formula, ...]:
    """The direct subformulas. A task's use has none."""
    if type(formula) in _LEAVES:  # most are, and this is quicker than `isinstance`
        return ()
    if isinstance(formula, _LISTS):
        return formula.parts
    if isinstance(formula, While):
        return formula.body, formula.condition
    return (formula.body,) if isinstance(formula, _WRAPPERS) else ()


def map_children(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """`formula` with each direct subformula changed."""
    if isinstance(formula, And | Or | Then):
        return replace(formula, parts=tuple([change(part) for part in formula.parts]))
    if isinstance(formula, While):
        return replace(formula, body=change(formula.body), condition=change(formula.condition))
    if isinstance(formula, _WRAPPERS):
        return replace(formula, body=change(formula.body))
    return formula


def walk(formula: Formula) -> Iterator[Formula]:
    """Every subformula, in reading order."""
    stack = [formula]
    while stack:
        yield (node := stack.pop())
        stack.extend(reversed(children(node)))


def labels_in(formula: Formula) -> list[str]:
    """The propositions that `formula` names, in reading order."""
    return list(dict.fromkeys(node.name for node in walk(formula) if isinstance(node, Label)))


def is_condition(formula: Formula) -> bool:
    """Whether `formula` is judged on a single letter."""
    return all(isinstance(node, Constant | Label | Not | And | Or) for node in walk(formula))


def literals_in(condition: Formula, positive: bool = True) -> list[Literal]:
    """The literals of a condition once its negations are pushed down to the labels."""
    if isinstance(condition, Label):
        return [Literal(condition.name, positive)]
    positive ^= isinstance(condition, Not)
    return [each for part in children(condition) for each in literals_in(part, positive)]


def holds(condition: Formula, letter: Container[str]) -> bool:
    """Whether a condition is true of a letter."""
    if isinstance(condition, Label):
        return condition.name in letter
    if isinstance(condition, Constant):
        return condition.value
    values = [holds(part, letter) for part in children(condition)]
    if isinstance(condition, Not):
        return not values[0]
    return all(values) if isinstance(condition, And) else any(values)


def all_of(conditions: Iterable[Formula]) -> Formula:
    """The conjunction of conditions, flat and without `true`."""
    parts = [p for c in conditions for p in (c.parts if isinstance(c, And) else [c]) if p != TRUE]
    return And(tuple(parts)) if len(parts) > 1 else parts[0] if parts else TRUE


def any_of(conditions: Iterable[Formula]) -> Formula:
    """The disjunction of conditions, flat and without `false`."""
    parts = [p for c in conditions for p in (c.parts if isinstance(c, Or) else [c]) if p != FALSE]
    return Or(tuple(parts)) if len(parts) > 1 else parts[0] if parts else FALSE
