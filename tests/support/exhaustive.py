"""The semantics by brute force. It shares nothing with twtlc but the parsed mission.

`meaning` says what formulas and rules mean, and `floor` and `yard` what robots can do. Here they
meet.
"""

from fractions import Fraction
from functools import cache
from heapq import heapify, heappop, heappush
from itertools import count
from math import inf

from tests.support.meaning import DONE, FAILED, Editor, after, duty, exact, finish, variants
from tests.support.yard import floor_of

__all__ = ["cheapest_reading", "exact", "finish", "frontier", "optimum", "plan_costs", "readings"]
_UNIT = 10**9


def _units(cost):
    """A cost as an integer if it can be, as fractions are slow."""
    cost = Fraction(cost) * _UNIT
    return cost.numerator if cost.denominator == 1 else cost


class _Reader:
    """Reads observed letters. A stage is the number of what is left to do and the rules' modes."""

    def __init__(self, mission):
        self.editor, self.numbers, self.stages = Editor(mission), {}, []
        self.variants = variants(mission)
        self.first = [(self.stage(duty(f), self.editor.start), price) for f, price in self.variants]
        self.read = cache(self._read)

    def stage(self, *key):
        if key not in self.numbers:
            self.numbers[key] = len(self.stages)
            self.stages.append(key)
        return self.numbers[key]

    def _read(self, stage, letter):
        """Each stage that a letter can lead to, with its least price. DONE is the finish."""
        (todo, modes), found = self.stages[stage], {}
        for later, credited, price in self.editor.step(modes, letter):
            left = after(todo, credited)
            if left != FAILED and (left != DONE or self.editor.accepts(later)):
                target = DONE if left == DONE else self.stage(left, later)
                found[target] = min(found.get(target, inf), price)
        return found


def readings(mission, word):
    """The least revision cost for each step at which the mission can finish on a word."""
    reader, found = _Reader(mission), {}
    stages = reader.first
    for step, letter in enumerate(word):
        best = {}
        for stage, paid in stages:
            for target, price in reader.read(stage, frozenset(letter)).items():
                best[target] = min(best.get(target, inf), paid + price)
        if DONE in best:
            found[step] = best.pop(DONE)
        stages = best.items()
    return found


def cheapest_reading(mission, word):
    """The least revision cost of a word and then its earliest finish, or None."""
    return min(((cost, step) for step, cost in readings(mission, word).items()), default=None)


def word_of(mission, plan):
    """The observed word of a plan, in every label and in the counts that the mission reads."""
    floor = floor_of(mission, [f for f, _ in variants(mission)], every_label=True)
    return [floor.letter(floor.team_at(plan.robots, step)) for step in range(plan.finish + 1)]


def plan_costs(mission, plan):
    """Assert that a plan is valid, and return its true control cost and revision cost."""
    travel = floor_of(mission, []).travel(plan.robots, plan.finish)
    found = readings(mission, word_of(mission, plan))
    assert plan.finish in found, f"the mission does not finish at step {plan.finish}"
    return travel + exact(mission.clock_cost) * plan.finish, found[plan.finish]


def _search(mission, weight, most=inf):
    """Dijkstra on two costs, over all that the team can do. Yields (control, revision) pairs.

    With a `weight`, the revision cost is added to the control cost instead. Past `most` tries, it
    raises OverflowError.
    """
    reader, order = _Reader(mission), count()
    floor = floor_of(mission, [f for f, _ in reader.variants])
    tick = _units(exact(mission.clock_cost))

    @cache
    def split(price):
        return (0, _units(price)) if weight is None else (_units(weight * price), 0)

    @cache
    def read(stage, letter):
        return [(target, *split(price)) for target, price in reader.read(stage, letter).items()]

    @cache
    def choices(step, team):
        """Where the team can be at `step`, and what getting there costs, by the letter."""
        found = {}
        is_past = step <= floor.now
        options = dict.fromkeys(floor.histories(step), 0) if is_past else floor.team_steps(team)
        for later, cost in options.items():
            paid = _units(cost) + (tick if step else 0)
            found.setdefault(floor.letter(later), []).append((paid, later))
        return {letter: sorted(each, key=lambda x: x[0]) for letter, each in found.items()}

    # A state is the next step, which matters only in the past, the stage and the team.
    paid, heap, least, pushed = _units(floor.paid), [], {}, {}
    for stage, price in reader.first:
        control, revision = split(price)
        heap.append((paid + control, revision, next(order), (0, stage, None)))
    heapify(heap)
    while heap:
        control, revision, _, state = heappop(heap)
        if revision >= min(least.get(state, inf), least.get(DONE, inf)):
            continue
        least[state] = revision
        if state == DONE:
            yield Fraction(control, _UNIT), Fraction(revision, _UNIT)
            continue
        step, stage, team = state
        step_after = min(step, floor.now) + 1
        for letter, options in choices(step, team).items():
            if (most := most - len(options)) < 0:
                raise OverflowError
            for target, extra, price in read(stage, letter):
                for cost, later in options[:1] if target == DONE else options:
                    new = DONE if target == DONE else (step_after, target, later)
                    costs, old = (control + extra + cost, revision + price), pushed.get(new)
                    if old is None or costs[0] < old[0] or costs[1] < old[1]:
                        pushed[new] = costs
                        heappush(heap, (*costs, next(order), new))


def frontier(mission):
    """Every Pareto-optimal (revision cost, control cost)."""
    return sorted((revision, control) for control, revision in _search(mission, None))


_optima = {}


def optimum(mission, most=inf):
    """The least cost, or None if there is no plan."""
    if id(mission) not in _optima:
        best = next(_search(mission, exact(mission.weight), most), None)
        # The mission is kept too, so that no other can come to have its id.
        _optima[id(mission)] = mission, best and float(best[0])
    return _optima[id(mission)][1]
