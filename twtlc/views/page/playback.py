"""What the report's script needs to show each step of a plan."""

from collections.abc import Callable

from twtlc.checker.words import Judge
from twtlc.ir.automaton import Automata
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.text import shorten
from twtlc.views.pictures.canvas import Point
from twtlc.views.pictures.routes import observed, parties, routes_of
from twtlc.views.pictures.runs import Run, spell

_PARTIES, _TEXTS = 500, 4000


def run_of(mission: Mission, plan: Plan) -> Run:
    """The mission's own reading of its plan, which every stage's picture then follows."""
    word = observed(mission, plan)
    reading = Judge(mission).read(word, plan.finish)
    assert reading, "a plan is checked before it is returned"
    return Run(word, reading, mission.machines)


def script_data(
    plan: Plan, run: Run, find: Callable[[str], Point | str | None], dfa: Automata | None
) -> dict[str, object]:
    """Each party's moves, where their places are drawn, and each step's letter and edits."""
    robots, finish = routes_of(plan)
    team = parties(robots)[:_PARTIES]
    places = [party.robot.start for party in team]
    places += [move.target for party in team for move in party.robot.moves]
    index = {place: position for position, place in enumerate(dict.fromkeys(places))}
    edits: dict[int, list[str]] = {}
    for used in run.reading.relaxations:
        for step in used.steps:
            edits.setdefault(step, []).append(shorten(used.rule, 80))
    return {
        "finish": finish,
        "places": [{"name": place, "at": find(place)} for place in index],
        "parties": [
            {
                "name": party.name,
                "size": party.size,
                "colour": party.colour,
                "start": index[party.robot.start],
                "moves": [(m.depart, m.arrive, index[m.target]) for m in party.robot.moves],
            }
            for party in team
        ],
        "letters": [shorten(spell(letter), 160) for letter in run.word],
        "edits": edits,
        "left": _left_to_do(dfa, run) if dfa and len(dfa.automata) * finish <= _TEXTS else [],
    }


def _left_to_do(dfa: Automata, run: Run) -> list[str]:
    """The exact states after each step, which a folded picture cannot show."""
    left: list[list[str]] = [[] for _ in run.word]
    for automaton in dfa.automata:
        for step, way in enumerate(run.path(automaton, dfa)):
            if way.target != automaton.accept:
                left[step].append(automaton.states[way.target])
    texts = (" & ".join(f"({t})" if each[1:] else t for t in each) for each in left)
    return [shorten(text, 300) or "nothing" for text in texts]
