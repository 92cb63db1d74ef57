"""Running the passes within a method's turns."""

from collections.abc import Generator
from contextlib import suppress
from itertools import combinations

from twtlc.engines.beam.space import Goal
from twtlc.engines.incumbent import Incumbent
from twtlc.errors import LimitError
from twtlc.ir.automaton import Automata
from twtlc.ir.formula import (
    TRUE,
    Always,
    And,
    By,
    Formula,
    Hold,
    Not,
    Or,
    Task,
    While,
    Window,
    all_of,
    children,
)
from twtlc.ir.mission import Mission
from twtlc.limits import current, limited
from twtlc.passes.dfa import dfa
from twtlc.passes.guards import guards
from twtlc.passes.guards.alphabet import FeasibleAlphabet
from twtlc.passes.product import product

_PER_STATE, _COMPARED = 7e-5, 40
_SMALL, _MODEST, _HUGE = 4_000, 40_000, 1e9


def goal_of(incumbent: Incumbent) -> Generator[float, None, Goal]:
    """What the passes make of the incumbent's source. Yields efforts.

    Its size is only guessed, so attempts are stopped at a few times the guess. Large automata are
    built for just the letters that the team can show, on which they can have far fewer states.
    """
    source, most = incumbent.question.source, current().states
    if isinstance(source, Automata):
        yield _PER_STATE * sum(len(automaton.states) for automaton in source.automata)
        return Goal(incumbent.question.guards)
    guess = _Guess(source).states(source.formula, top=True)
    while guess < _MODEST:
        yield _PER_STATE * guess
        with suppress(LimitError), limited(states=min(int(max(3 * guess, _SMALL)), most)):
            return Goal(incumbent.question.guards)
        guess = max(4 * guess, 2 * _SMALL)
    yield _PER_STATE * min(guess, 2 * _MODEST)
    if (possible := _possible(source)) == TRUE:
        yield _PER_STATE * min(guess, 5 * most)
        return Goal(incumbent.question.guards)
    with incumbent.timing("dfa"):
        automata = dfa(source, possible=possible)
    with incumbent.timing("guards"):
        artifact = guards(product(automata))
    return Goal(artifact)


def _possible(mission: Mission) -> Formula:
    """A condition that every credited letter meets."""
    edits = [edit for machine in mission.machines for edit in machine.edits]
    credited = {literal.label for edit in edits for literal in edit.credit if literal.positive}
    names = [name for name in mission.propositions if name not in credited][:_COMPARED]
    alphabet = FeasibleAlphabet(mission, names, mission.horizon())
    apart = [pair for pair in combinations(names, 2) if alphabet.excludes(*pair)]
    return all_of(Not(And(tuple(map(mission.proposition, pair)))) for pair in apart)


class _Guess:
    """Roughly how many states a formula has, with more for states that have many edges."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._tasks: dict[tuple[str, bool], float] = {}

    def states(self, formula: Formula, *, top: bool = False) -> float:
        """At the `top`, parts get automata of their own. Elsewhere they multiply."""
        mission = self._mission
        match formula:
            case Hold(duration):
                return duration + 1
            case Window(body, opens, closes):
                starts = max(closes - opens + 1 - mission.shortest(body), 1)
                return min(opens + starts * self.states(body), _HUGE)
            case Always(body, opens, closes):
                return min(opens + (closes - opens + 1) * self.states(body, top=top), _HUGE)
            case While(body):
                return self.states(body, top=top)
            case By(body):
                parts = [self.states(body)] * len(mission.doers(formula))
                return sum(parts) + 1 if top else self._together(parts, formula)
            case Task(name):
                if (name, top) not in self._tasks:
                    own = sum(self.states(each, top=top) for each in mission.meanings(formula))
                    late = mission.horizon(formula) - mission.horizon(mission.tasks[name])
                    self._tasks[name, top] = own + 5 * late
                return self._tasks[name, top]
            case And(each) if top:
                return sum(self.states(part, top=True) for part in each)
            case And(each) | Or(each):
                return self._together([self.states(part) for part in each], formula)
        return sum(self.states(part) for part in children(formula)) or 1

    def _together(self, parts: list[float], formula: Formula) -> float:
        found = steps = self._mission.horizon(formula) + 1.0
        done = isinstance(formula, And | By)
        for part in parts if steps > 1 else ():
            found = min(found * max(part / steps + done, 1) * 1.1, _HUGE)
        return found
