"""Whether a plan can be driven, satisfies its mission, and what it really costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from twtlc.checker.words import Judge
from twtlc.ir.base import times, total
from twtlc.ir.plan import Validity
from twtlc.ir.routes import Move, Robot
from twtlc.ir.text import plural, quote
from twtlc.ir.world import Edge


class _InvalidError(Exception):
    """The reason why a plan is not valid."""


def observe(
    letters: Mapping[str, frozenset[str]], robots: Iterable[Robot], finish: int
) -> list[frozenset[str]]:
    """The observed word of steps 0 to `finish`, given the letter that each place shows."""
    changes: dict[int, list[tuple[str, int]]] = defaultdict(list)
    for robot in robots:
        place, since = robot.start, 0
        for move in robot.moves:
            if place in letters:
                changes[since].append((place, 1))
                changes[move.depart + 1].append((place, -1))
            place, since = move.target, move.arrive
        if place in letters:
            changes[since].append((place, 1))
    word: list[frozenset[str]] = []
    standing: dict[str, int] = {}
    letter: frozenset[str] = frozenset()
    for step in sorted(step for step in changes if step <= finish):
        word += [letter] * (step - len(word))
        for place, change in changes[step]:
            if count := standing.pop(place, 0) + change:
                standing[place] = count
        letter = frozenset().union(*map(letters.__getitem__, standing))
    return word + [letter] * (finish + 1 - len(word))


def check_plan(judge: Judge, robots: Sequence[Robot], finish: int) -> Validity:
    """Judge a plan by its moves and its finish alone."""
    try:
        control = _drive(judge, robots, finish)
        if finish > judge.horizon:
            raise _InvalidError(f"the mission cannot finish after step {judge.horizon}")
        word = observe(judge.mission.need_world().letters(), robots, finish)
        if not (reading := judge.read(word, finish)):
            raise _InvalidError(_why_not(judge, word))
    except _InvalidError as reason:
        return Validity(False, reason=str(reason))
    cost = total([control, times(judge.mission.weight, reading.revision_cost)])
    return Validity(True, cost, control, reading.revision_cost, reading.relaxations)


def _why_not(judge: Judge, word: list[frozenset[str]]) -> str:
    if early := judge.read(word):
        return f"the mission finishes at step {early.finish}, not at step {len(word) - 1}"
    if (step := judge.fails_at(word)) is not None:
        return f"the mission is violated at step {step}"
    return f"the mission has not finished by step {len(word) - 1}"


def _drive(judge: Judge, robots: Sequence[Robot], finish: int) -> float:
    """The control cost, if the team can make these moves."""
    mission = judge.mission
    world = mission.need_world()
    planned, team = Counter(robot.start for robot in robots), Counter(mission.starts)
    for place in team | planned:
        if planned[place] != team[place]:
            here = f"{plural(planned[place], 'robot')} at {quote(place)}"
            raise _InvalidError(f"the plan starts {here}, and the mission starts {team[place]}")
    visited = {move.source for robot in robots for move in robot.moves}
    edges = defaultdict(list)
    for edge in world.edges:
        if edge.source in visited:
            edges[edge.source, edge.target].append(edge)
    costs = []
    for robot in robots:
        place, step = robot.start, 0
        for move in robot.moves:
            leaves = f"{robot.name} leaves {quote(move.source)} at step {move.depart}"
            if move.source != place:
                raise _InvalidError(f"{leaves}, but it is at {quote(place)}")
            if move.depart < step:
                raise _InvalidError(f"{leaves}, but it is not there before step {step}")
            if move.depart > finish:
                raise _InvalidError(f"{leaves}, after the plan finishes at step {finish}")
            costs.append(_fare(edges[move.source, move.target], move, leaves))
            place, step = move.target, move.arrive
    return total(costs)


def _fare(edges: list[Edge], move: Move, leaves: str) -> float:
    """The cost of a move: that of the edge it names by its cost, else of the cheapest that fits."""
    if not edges:
        raise _InvalidError(f"{leaves} for {quote(move.target)}, but no edge leads there")
    fitting = [edge.cost for edge in edges if edge.time <= move.arrive - move.depart]
    if not fitting:
        needs = plural(min(edge.time for edge in edges), "step")
        arrives = f"arrives at {quote(move.target)} at step {move.arrive}"
        raise _InvalidError(f"{leaves} and {arrives}, but the edge takes {needs}")
    return move.cost if move.cost in fitting else min(fitting)
