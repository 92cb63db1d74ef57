"""The lightest solution of a Boolean problem, by three exact searches that take turns.

| search | is quick on | stalls on |
| --- | --- | --- |
| `cores` | most words, in a millisecond | counting: limits, or many edits of one price |
| `diagram` | a chain of tasks, however many the edits | many tasks at once; many limits |
| `branching` | any number of limits | logic |

Turns go by effort and not by the clock, so a problem has the same answer every time.
"""

from importlib import import_module

from twtlc.limits import tick
from twtlc.solvers.boolean.problem import Answer, Attempt, Problem

# The effort at which each search joins in on a small problem, and its share of the time.
_SEARCHES = {"cores": (0.0, 1), "diagram": (0.04, 2), "branching": (0.15, 1)}


def lightest(problem: Problem) -> Answer:
    """The true variables of a solution of least weight, or None if there is no solution."""
    due = {name: start + start * problem.top / 1000 for name, (start, _) in _SEARCHES.items()}
    attempts: dict[str, Attempt] = {}
    try:
        while True:
            tick()
            if (name := min(due, key=due.__getitem__)) not in attempts:
                attempts[name] = import_module(f"{__name__}.{name}").search(problem)
            due[name] += next(attempts[name]) / _SEARCHES[name][1]
    except StopIteration as end:
        answer: Answer = end.value
        return answer
