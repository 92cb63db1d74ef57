"""Running the passes within a method's turns."""

from collections.abc import Generator

from twtlc.errors import LimitError
from twtlc.ir.automaton import Automata
from twtlc.ir.formula import Always, By, Formula, Hold, Task, Window, children
from twtlc.ir.mission import Mission
from twtlc.limits import current, limited
from twtlc.search.beam.space import Goal
from twtlc.search.incumbent import Incumbent

_PER_STATE = 5e-5


def goal_of(incumbent: Incumbent) -> Generator[float, None, Goal]:
    """What the passes make of the incumbent's source. Yields efforts.

    Their size is only guessed, so each attempt is stopped at a few times the guess.
    """
    source, most = incumbent.source, current().states
    if isinstance(source, Automata):
        guess = sum(len(automaton.states) for automaton in source.automata)
    else:
        guess = _states(source, source.formula, {})
    while True:
        yield 0.01 + _PER_STATE * min(guess, most)
        try:
            with limited(states=min(allowed := max(4 * guess, 25_000), most)):
                return Goal(incumbent.guards)
        except LimitError:
            if allowed >= most:
                raise
            guess = 2 * allowed


def _states(mission: Mission, formula: Formula, tasks: dict[str, int]) -> int:
    """Roughly how many states a formula has, if its conjuncts are apart."""
    match formula:
        case Hold(duration):
            return duration + 1
        case Window(body, opens, closes) | Always(body, opens, closes):
            return opens + (closes - opens + 1) * _states(mission, body, tasks)
        case By(body):
            return len(mission.doers(formula)) * _states(mission, body, tasks)
        case Task(name):
            if name not in tasks:
                sizes = [_states(mission, each, tasks) for each in mission.meanings(formula)]
                tasks[name] = sum(sizes) + mission.horizon(formula)
            return tasks[name]
    return sum(_states(mission, part, tasks) for part in children(formula)) or 1
