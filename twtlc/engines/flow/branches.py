"""Which timetable to work on next."""

from dataclasses import dataclass
from math import inf

import numpy as np

from twtlc.engines.flow.attempt import Attempt
from twtlc.engines.flow.layers import pinned
from twtlc.engines.flow.networks import Crowd
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.occupancy import Occupancy, kept
from twtlc.engines.phases import Case, Cases, Timetable, cases
from twtlc.engines.turns import IDLE, Turns
from twtlc.graphs.fleet import Squad
from twtlc.graphs.graph import Numbers
from twtlc.graphs.steps import Floor, StepGraph
from twtlc.ir.base import total
from twtlc.plans.answer import reaches
from twtlc.plans.evaluator import Candidate

_MOST_CLOSED = 16
"""After so many timetables that gave no plan at their bound, the next is unlikely to."""


def turns(incumbent: Incumbent, squad: Squad) -> Turns:
    """Take the mission's own timetables, and then that of each plan that collides."""
    fleet = incumbent.fleet
    team = _Team(incumbent, squad, Floor(fleet).steps(squad.members[0]), [])
    if found := cases(incumbent.network, fleet):
        yield from _search(team, found)
    taken = 0
    while True:
        plans, taken = incumbent.colliding[taken:], len(incumbent.colliding)
        plans = [plan for plan in plans if not any(plan is own for own in team.offered)]
        plan = min(plans, key=lambda each: each.cost, default=None)
        if plan is None:
            yield IDLE
        elif plan.finish > fleet.now:
            for effort in team.attempt(_timetable(team, plan)).turns:
                if reaches(incumbent.cost, plan.cost):
                    break
                yield effort


@dataclass
class _Team:
    incumbent: Incumbent
    squad: Squad
    graph: StepGraph
    offered: list[Candidate]

    def attempt(self, timetable: Timetable, bound: float | None = None) -> Attempt:
        def counted(quotas: list[Occupancy]) -> list[Occupancy]:
            return [q if self.squad.has(q.trait) else q._replace(places=()) for q in quotas]

        timetable = Timetable(counted(timetable.events), counted(timetable.zones), timetable.price)
        starts = list(self.incumbent.fleet.starts.values())
        return Attempt(self.incumbent, Crowd(self.graph, starts, timetable), self.offered, bound)


@dataclass
class _Branch:
    """The plans of a case that wait from `first` to `last` steps, and the attempt at the longest
    waits. Shorter ones allow no cheaper moves.
    """

    case: Case
    first: int
    last: int
    attempt: Attempt

    @property
    def bound(self) -> float:
        return self.cost(self.first)

    def cost(self, wait: int) -> float:
        return total([self.attempt.bound, self.case.price(wait)])


def _search(team: _Team, found: Cases) -> Turns:
    """Work on the branch with the least bound. Where time has a price, halve its range of waits."""
    incumbent, ceiling, closed = team.incumbent, found.ceiling, 0
    branches = []
    for case in found.cases:
        waits = [stage.spare for stage in case.stages]
        # How to share the time among several phases is a question for `pinned`.
        last = waits[0] if len(waits) == 1 else 0
        branches.append(_Branch(case, 0, last, team.attempt(case.timetable(waits))))
    while True:
        incumbent.prove(min([ceiling, *(each.bound for each in branches)]))
        branch = min(branches, key=lambda each: each.bound, default=None)
        if branch is None or reaches(incumbent.cost, branch.bound) or closed > _MOST_CLOSED:
            return
        if (effort := next(branch.attempt.turns, None)) is not None:
            incumbent.prove(min([ceiling, *(each.bound for each in branches)]))
            if not incumbent.settled:
                yield effort
            continue
        case, first = branch.case, branch.first
        if branch.bound == inf or case.price(first) == case.price(branch.last):
            ceiling, closed = min(ceiling, branch.bound), closed + 1
            branches.remove(branch)
            continue
        middle = (first + branch.last) // 2
        while middle > first and branch.cost(middle) >= incumbent.cost:
            middle = (first + middle) // 2
        sooner = team.attempt(case.timetable([middle]), branch.attempt.bound)
        branches.append(_Branch(case, first, middle, sooner))
        branch.first = middle + 1


def _timetable(team: _Team, plan: Candidate) -> Timetable:
    """What a plan relies on, with each event but the last on the very places that it has there."""
    evaluator, fleet = team.incumbent.evaluator, team.incumbent.fleet
    word = evaluator.word(plan.robots, plan.finish)
    quotas = kept(fleet, evaluator.witness(plan), plan.robots, word)
    length, graph = plan.finish - fleet.now, team.graph
    routes = np.array([graph.route(member, plan.robots[member], length) for member in fleet.starts])
    nodes = graph.head[routes]

    def standing(step: int) -> Numbers:
        return np.minimum(np.bincount(nodes[:, step - 1], minlength=graph.size), graph.capacity)

    final = max((quota.first for quota in quotas), default=0)
    events = pinned([q for q in quotas if q.least or q.first == final], standing)
    zones = [q for q in quotas if not q.least and q.first < final]
    return Timetable(events, zones, plan.cost - float(graph.cost[routes].sum()))
