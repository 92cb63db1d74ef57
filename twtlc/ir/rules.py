"""The compromises that a user accepts.

Every rule has the `text` that names it in a plan: what follows `relax`, up to `cost`, or the
name of an `edits` block.
"""

from typing import Annotated, TypeAlias

from msgspec import Meta, field
from msgspec.structs import replace

from twtlc.ir.base import Cost, Data, Natural, Positive, Span
from twtlc.ir.formula import TRUE, Formula, Literal
from twtlc.ir.text import quote


class Edit(Data, frozen=True):
    """A transition of an edit machine."""

    source: str = field(name="from")
    target: str = field(name="to")
    when: Formula = TRUE
    credit: tuple[Literal, ...] = ()
    penalty: Cost = 0.0
    counted: bool = False
    """Whether taking it counts against the machine's limit."""

    def is_idle(self) -> bool:
        """Whether it can always be taken and changes nothing."""
        always = getattr(self.when, "value", False)
        free = not (self.credit or self.penalty or self.counted)
        return self.source == self.target and always and free


class _Rule(Data, frozen=True, kw_only=True, tag_field="kind"):
    text: str
    span: Span | None = None


class Machine(_Rule, frozen=True, tag="machine"):
    """An edit machine: a weighted finite-state edit system (WFSE)."""

    start: str
    accept: tuple[str, ...]
    edits: tuple[Edit, ...]
    limit: Natural | None = None

    def states(self) -> list[str]:
        """Every state, the start first."""
        ends = [state for edit in self.edits for state in (edit.source, edit.target)]
        return list(dict.fromkeys([self.start, *ends, *self.accept]))

    def can_idle(self) -> bool:
        """Whether it can sit out a step for free in every state."""
        return {edit.source for edit in self.edits if edit.is_idle()} == set(self.states())

    def can_stop(self) -> bool:
        """Whether every state accepts."""
        return set(self.accept) == set(self.states())

    def is_optional(self) -> bool:
        """Whether a plan may leave it unused."""
        idle = any(edit.is_idle() and edit.source == self.start for edit in self.edits)
        return idle and self.start in self.accept


class StepRule(_Rule, frozen=True, tag="step"):
    """`relax L -> R`: observing `when[i]` on consecutive steps credits `credit[i]` on them."""

    credit: Annotated[tuple[tuple[Literal, ...], ...], Meta(min_length=1)]
    when: Annotated[tuple[Formula, ...], Meta(min_length=1)]
    penalty: Cost
    limit: Natural | None = None

    def machine(self) -> Machine:
        """The machine that the rule is short for: a cycle that is paid for on entry."""
        states = ["idle", *(f"step {i}" for i in range(1, len(self.when))), "idle"]
        cycle = [
            Edit(states[i], states[i + 1], when, credit, 0.0 if i else self.penalty, counted=not i)
            for i, (when, credit) in enumerate(zip(self.when, self.credit, strict=True))
        ]
        edits = (Edit("idle", "idle"), *cycle)
        return Machine("idle", ("idle",), edits, self.limit, text=self.text, span=self.span)


class ReplaceRule(_Rule, frozen=True, tag="replace"):
    """`relax task -> formula`."""

    task: str
    formula: Formula
    penalty: Cost


class LateRule(_Rule, frozen=True, tag="late"):
    """`relax task late steps`. The penalty is for each step of lateness."""

    task: str
    steps: Positive
    penalty: Cost


Rule: TypeAlias = StepRule | Machine | ReplaceRule | LateRule


def for_shipment(rule: ReplaceRule | LateRule, name: str) -> ReplaceRule | LateRule:
    """A rule for `each shipment` as that of one. Its text is what follows those words."""
    return replace(rule, task=name, text=f"{quote(name)} {rule.text}")
