"""Weighted MaxSAT, by a portfolio of three exact searches that take turns.

| search | method | is quick on | stalls on |
| --- | --- | --- | --- |
| `cores` | core-guided | most words | rules with a `limit`; many edits of one price |
| `diagram` | dynamic programming | a chain of tasks | many tasks at once; many limits |
| `branching` | branch and bound | any number of limits | deep logic |

Turns go by counted effort and not by the clock, so a problem has the same answer every time.
"""

from importlib import import_module

from twtlc.limits import tick
from twtlc.solvers.boolean.problem import Answer, Problem, Search

# The effort at which each search joins in on a small problem, and its share of the time.
_SEARCHES = {"cores": (0.0, 1), "diagram": (0.04, 2), "branching": (0.15, 1)}


def solve_maxsat(problem: Problem) -> Answer:
    """The true variables of a solution of least weight, or None if there is no solution."""
    due = {name: start + start * problem.top / 1000 for name, (start, _) in _SEARCHES.items()}
    searches: dict[str, Search] = {}
    try:
        while True:
            tick()
            if (name := min(due, key=due.__getitem__)) not in searches:
                searches[name] = import_module(f"{__name__}.{name}").search(problem)
            due[name] += next(searches[name]) / _SEARCHES[name][1]
    except StopIteration as end:
        answer: Answer = end.value
        return answer
