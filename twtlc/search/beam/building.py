"""Running the passes within a method's turns."""

from collections.abc import Generator
from contextlib import suppress
from itertools import combinations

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
    Task,
    Window,
    all_of,
    children,
)
from twtlc.ir.mission import Mission
from twtlc.limits import current, limited
from twtlc.passes.dfa import dfa
from twtlc.passes.guards import guards
from twtlc.passes.guards.sights import Sights
from twtlc.passes.product import product
from twtlc.search.beam.space import Goal
from twtlc.search.incumbent import Incumbent

_PER_STATE, _MODEST, _COMPARED = 5e-5, 40_000, 40


def goal_of(incumbent: Incumbent) -> Generator[float, None, Goal]:
    """What the passes make of the incumbent's source. Yields efforts.

    Its size is only guessed, so a first attempt is stopped early. Large automata are built for
    just the letters that the team can show: nested windows have far fewer states on those.
    """
    source, most = incumbent.source, current().states
    if isinstance(source, Automata):
        yield _PER_STATE * sum(len(automaton.states) for automaton in source.automata)
        return Goal(incumbent.guards)
    if (guess := _states(source, source.formula, {})) < _MODEST:
        yield _PER_STATE * guess
        with suppress(LimitError), limited(states=min(_MODEST, most)):
            return Goal(incumbent.guards)
    yield _PER_STATE * min(max(guess, _MODEST), most)
    if (possible := _possible(source)) == TRUE:
        return Goal(incumbent.guards)
    with incumbent.pipeline.timing("dfa"):
        automata = dfa(source, possible=possible)
    with incumbent.pipeline.timing("guards"):
        artifact = guards(product(automata))
    return Goal(artifact)


def _possible(mission: Mission) -> Formula:
    """A condition that every credited letter meets."""
    edits = [edit for machine in mission.machines for edit in machine.edits]
    credited = {literal.label for edit in edits for literal in edit.credit if literal.positive}
    names = [name for name in mission.propositions if name not in credited][:_COMPARED]
    sights = Sights(mission, names, mission.horizon())
    apart = [pair for pair in combinations(names, 2) if sights.excludes(*pair)]
    return all_of(Not(And(tuple(map(mission.proposition, pair)))) for pair in apart)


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
