"""SAT, by Glucose (Audemard and Simon, 2009) through PySAT. No other module knows it.

On the main thread PySAT's classes install a handler for Ctrl-C that jumps out of the solver and
leaves the process unsound. So its C functions are called directly, and told that this is not the
main thread. They work in short slices, between which Python sees the deadline and Ctrl-C. Nor are
the classes imported, which takes longer than most small problems do.
"""

from collections.abc import Iterable, Sequence
from weakref import finalize

import pycard  # type: ignore[import-not-found]
import pysolvers  # type: ignore[import-not-found]

from twtlc.limits import tick

_NOT_MAIN, _RELEASE_GIL, _SEQUENTIAL_COUNTER = 0, 1, 1
_SLICE_CONFLICTS, _SLICE_PROPAGATIONS = 2_000, 2_000_000


class Solver:
    """An incremental SAT solver. A literal is a variable's number, or its negative."""

    def __init__(self, clauses: Iterable[Sequence[int]] = ()) -> None:
        self._glucose = pysolvers.glucose41_new()
        # Not at exit, when a thread may still be solving.
        finalize(self, pysolvers.glucose41_del, self._glucose).atexit = False
        self.add(clauses)

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        """Require each of `clauses`."""
        handle, add = self._glucose, pysolvers.glucose41_add_cl
        for count, clause in enumerate(clauses, 1):
            add(handle, clause)
            if not count % 50_000:
                tick()

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        """Whether the clauses can hold together with the `assumptions`."""
        while (answer := self.attempt(assumptions)) is None:
            tick()
        return answer

    def attempt(self, assumptions: Sequence[int], conflicts: int = _SLICE_CONFLICTS) -> bool | None:
        """As `solve`, or None if that takes more than `conflicts`."""
        pysolvers.glucose41_cbudget(self._glucose, conflicts)
        pysolvers.glucose41_pbudget(self._glucose, _SLICE_PROPAGATIONS)
        answer: bool | None = pysolvers.glucose41_solve_lim(
            self._glucose, assumptions, _NOT_MAIN, _RELEASE_GIL
        )
        return answer

    def effort(self) -> float:
        """Its work so far, in rough seconds that are counted and not timed."""
        counts = pysolvers.glucose41_acc_stats(self._glucose)
        return float(1.5e-5 * counts["conflicts"] + 1e-7 * counts["propagations"])

    def model(self) -> list[int]:
        """After a yes: the true literal of each variable, in order."""
        return pysolvers.glucose41_model(self._glucose) or []

    def core(self) -> list[int]:
        """After a no: some of the assumptions that cannot hold together."""
        return pysolvers.glucose41_core(self._glucose) or []


def at_most(count: int, literals: Sequence[int], top: int) -> tuple[list[list[int]], int]:
    """Clauses that let at most `count` of `literals` hold, and the last variable that they use.

    This is the sequential counter of Sinz (2005). Its own variables come after `top`.
    """
    encoded = pycard.encode_atmost([*literals], count, top, _SEQUENTIAL_COUNTER, _NOT_MAIN)
    return (encoded[0], max(top, encoded[1])) if encoded else ([], top)
