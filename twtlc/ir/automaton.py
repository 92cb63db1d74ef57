"""Automata with symbolic guards, and the three artifacts that hold them."""

from functools import cached_property
from graphlib import TopologicalSorter

from msgspec import field

from twtlc.ir.base import Cost, Data, Natural
from twtlc.ir.formula import Formula, Literal, literals_in
from twtlc.ir.mission import Artifact, Mission
from twtlc.ir.rules import Machine
from twtlc.ir.text import plural, show


class Guard:
    """A condition on a transition. It is written as text, and equal when the text is."""

    def __init__(self, condition: Formula) -> None:
        self.condition = condition
        self.text = show(condition)

    @cached_property
    def literals(self) -> frozenset[Literal]:
        """The literals that it reads."""
        return frozenset(literals_in(self.condition))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Guard) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return self.text


class Transition(Data, frozen=True, gc=False):
    """One way from a state to another."""

    source: int = field(name="from")
    target: int = field(name="to")
    guard: Guard
    penalty: Cost = 0.0
    rules: tuple[str, ...] = ()
    """In an expanded product, the rules that credit or charge something here."""


class Removal(Data, frozen=True):
    """A transition that the guards pass took out, and why."""

    transition: Transition
    reason: str


class Automaton(Data, frozen=True):
    """An acyclic automaton that is in `accept` just after the step at which its formula finishes.

    A letter that no transition takes rejects the word.
    """

    name: str
    start: int
    accept: int
    states: dict[int, str]
    """What is left to do in each state."""
    transitions: tuple[Transition, ...]
    removed: tuple[Removal, ...] = ()
    removed_states: dict[int, str] = {}  # noqa: RUF012 (msgspec copies it)

    def leaving(self) -> dict[int, list[Transition]]:
        """The transitions out of each state."""
        out: dict[int, list[Transition]] = {state: [] for state in self.states}
        for transition in self.transitions:
            out[transition.source].append(transition)
        return out

    def backwards(self) -> list[int]:
        """The states, each after all that it leads to."""
        earlier: dict[int, list[int]] = {state: [] for state in self.states}
        waiting = dict.fromkeys(self.states, 0)
        for transition in self.transitions:
            earlier[transition.target].append(transition.source)
            waiting[transition.source] += 1
        order = [state for state, count in waiting.items() if not count]
        for state in order:
            for source in earlier[state]:
                waiting[source] -= 1
                if not waiting[source]:
                    order.append(source)
        if len(order) < len(waiting):  # The slower sort raises an error that names a cycle.
            TopologicalSorter(earlier).prepare()
        return order

    def horizon(self) -> int:
        """The last step that any run reads."""
        leaving = self.leaving()
        length: dict[int, int] = {}
        for state in self.backwards():
            length[state] = max((length[t.target] + 1 for t in leaving[state]), default=0)
        return max(length[self.start] - 1, 0)


class Option(Data, frozen=True):
    """One way to relax a task. Guards read its `flag` like a label.

    The flag of a replacement is true if it is picked. The flag for `late` steps is true if that
    option or a later one is picked.
    """

    rule: str
    flag: str
    penalty: Cost
    late: Natural = 0


class Choice(Data, frozen=True):
    """A task's options. At most one is picked, for the whole plan."""

    task: str
    options: tuple[Option, ...]

    def flags(self, picked: Option) -> list[str]:
        """The flags that are true when `picked` is."""
        return [o.flag for o in self.options if o == picked or 0 < o.late < picked.late]


class Automata(Artifact, frozen=True, kw_only=True):
    """One automaton per conjunct. All read the credited word, and all must accept."""

    automata: tuple[Automaton, ...]
    machines: tuple[Machine, ...] = ()
    """The edit machines that run beside the automata."""
    choices: tuple[Choice, ...] = ()
    edited: bool = False
    """Whether a person changed this artifact or one before it. If so, it outranks `mission`."""
    mission: Mission

    def __repr__(self) -> str:
        states = sum(len(automaton.states) for automaton in self.automata)
        edges = sum(len(automaton.transitions) for automaton in self.automata)
        sizes = f"{plural(states, 'state')}, {plural(edges, 'edge')}"
        return f"<{type(self).__name__}: {plural(len(self.automata), 'conjunct')}, {sizes}>"


class Dfa(Automata, frozen=True, tag="twtlc.dfa/1"):
    """Minimal deterministic automata for the formula. No machines yet."""


class Product(Automata, frozen=True, tag="twtlc.product/1"):
    """The automata with the edit machines, side by side or multiplied out."""


class Guards(Automata, frozen=True, tag="twtlc.guards/1"):
    """The product with each guard in DNF, simplified for this world and team."""
