"""A weighted MaxSAT problem in the form of a circuit, as the checker poses it."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

Answer: TypeAlias = set[int] | None
"""The true variables of a solution of least weight, or None if there is no solution."""
Search: TypeAlias = Generator[float, None, Answer]
"""A search for the answer. It yields the effort of each piece of work, in rough seconds that are
worked out from sizes; or infinity, to give up."""
AtMost: TypeAlias = tuple[int, Sequence[int]]
"""A cardinality constraint: a count, and choices of which at most so many are true."""


class Problem(NamedTuple):
    """Each variable from 1 up is a choice or a gate. A literal is a variable or its negative."""

    choices: Mapping[int, int]
    """The step of the word that each is about. It guides the search, and changes no weight."""
    gates: Mapping[int, Sequence[int]]
    """Each is the conjunction of literals of earlier variables. They are in order."""
    clauses: Sequence[Sequence[int]]
    limits: Sequence[AtMost]
    weights: Mapping[int, int]
    """What some choices weigh if they are true. All are positive."""

    @property
    def top(self) -> int:
        """The last variable."""
        return len(self.choices) + len(self.gates)

    def cnf(self) -> Iterator[Sequence[int]]:
        """The clauses, with those of the gates by Tseitin's encoding (1968)."""
        for gate, inputs in self.gates.items():
            for literal in inputs:
                yield -gate, literal
            yield gate, *[-literal for literal in inputs]
        yield from self.clauses

    def broken_limits(self, true: set[int]) -> list[AtMost]:
        """The limits that the `true` variables exceed."""
        return [(n, choices) for n, choices in self.limits if len(true.intersection(choices)) > n]
