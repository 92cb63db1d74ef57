"""Which timetable to work on next."""

from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.branching import Frontier
from twtlc.engines.flow.attempt import Attempt
from twtlc.engines.flow.layers import placed
from twtlc.engines.flow.parameters import Flows
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.phases import Case, Cases, Timetable, cases
from twtlc.engines.turns import IDLE, Turns
from twtlc.graphs.graph import Numbers
from twtlc.graphs.steps import Floor, StepGraph
from twtlc.ir.base import total
from twtlc.plans.answer import reaches
from twtlc.plans.evaluator import Candidate
from twtlc.plans.witness import Witness


def turns(incumbent: Incumbent) -> Turns:
    """Take the mission's own timetables, and then that of each plan that another method finds."""
    fleet, taken = incumbent.fleet, 0
    graph, own = Floor(fleet).steps(min(fleet.starts)), list[Candidate]()
    if found := cases(incumbent.network, fleet):
        yield from _search(incumbent, graph, found, own)
    while True:
        plans, taken = incumbent.colliding[taken:], len(incumbent.colliding)
        plans = [plan for plan in plans if plan not in own]
        if (plan := min(plans, key=lambda each: each.cost, default=None)) is None:
            yield IDLE
        elif plan.finish > fleet.now:
            for effort in Attempt(incumbent, graph, _timetable(incumbent, graph, plan), own).turns:
                if reaches(incumbent.cost, plan.cost):
                    break
                yield effort


class _Branch(NamedTuple):
    """The plans of a case that wait from `first` to `last` steps, and the attempt at the longest
    waits. Shorter ones allow no cheaper moves.
    """

    case: Case
    first: int
    last: int
    attempt: Attempt

    def bound(self, wait: int) -> float:
        return total([self.attempt.bound, self.case.price(wait)])


def _search(incumbent: Incumbent, graph: StepGraph, found: Cases, own: list[Candidate]) -> Turns:
    """Best-first branch and bound. Where time has a price, a range of waits is halved."""
    frontier, failures = Frontier[_Branch](found.ceiling, newest_first=True), 0
    effort: float | None = None

    def push(branch: _Branch) -> None:
        frontier.push(branch.bound(branch.first), branch)

    for case in reversed(found.cases):
        waits = [stage.spare for stage in case.stages]
        # How to share the time among several phases is a question for `pinned`.
        last = waits[0] if len(waits) == 1 else 0
        push(_Branch(case, 0, last, Attempt(incumbent, graph, case.timetable(waits), own)))
    while frontier:
        bound, branch = frontier.pop()
        case, first, last, attempt = branch
        incumbent.solved(attempt.model)
        incumbent.prove(min(bound, frontier.closed))
        if reaches(incumbent.cost, bound) or failures > Flows.current().most_failures:
            return
        if effort is not None:
            yield effort
        if (effort := next(attempt.turns, None)) is not None or branch.bound(first) > bound:
            push(branch)
        elif bound == inf or case.price(first) == case.price(last):
            frontier.close(bound)
            failures += 1
        else:
            middle = (first + last) // 2
            while middle > first and branch.bound(middle) >= incumbent.cost:
                middle = (first + middle) // 2
            sooner = Attempt(incumbent, graph, case.timetable([middle]), own, later=attempt)
            push(branch._replace(first=middle + 1))
            push(_Branch(case, first, middle, sooner))
    incumbent.prove(frontier.closed)


def _timetable(incumbent: Incumbent, graph: StepGraph, plan: Candidate) -> Timetable:
    """What a plan relies on, with each event but the last on the very places that it has there."""
    fleet, length = incumbent.fleet, plan.finish - incumbent.fleet.now
    routes = np.array([graph.route(member, plan.robots[member], length) for member in fleet.starts])
    nodes, asked = graph.head[routes], Witness(incumbent.evaluator, fleet, plan).constraints()

    def standing(step: int) -> Numbers:
        return np.minimum(np.bincount(nodes[:, step - 1], minlength=graph.size), graph.capacity)

    final = max((each.first for each in asked), default=0)
    events = placed([each for each in asked if each.least or each.first == final], standing)
    zones = [each for each in asked if not each.least and each.first < final]
    return Timetable(events, zones, plan.cost - float(graph.cost[routes].sum()))
