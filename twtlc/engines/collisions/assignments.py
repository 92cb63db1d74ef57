"""Best-first branch and bound over the assignments of jobs to robots."""

from collections.abc import Generator
from math import inf

from twtlc.engines.branching import Frontier
from twtlc.engines.collisions.events import Events
from twtlc.engines.collisions.groups import Groups, Searches
from twtlc.engines.collisions.repair import Repairs
from twtlc.engines.turns import IDLE, Turns
from twtlc.plans.answer import reaches


def bounds(repairs: Repairs, events: Events) -> Turns:
    """An assignment that leaves jobs out is a bound for each that adds them. They are added only
    once collisions are seen to stand in the way of a cheaper plan.
    """
    incumbent, eligible = repairs.incumbent, list(events.eligible.values())
    searches = Searches(repairs, events)
    frontier = Frontier[tuple[tuple[int, ...], Groups]](newest_first=True)

    def branch(assignment: tuple[int, ...]) -> Generator[float, None, None]:
        own, agents = events.of(assignment), []
        for member in incumbent.fleet.starts:
            numbers = tuple(number for number, event in own.items() if member in event.goals)
            agents.append((yield from searches.agent(member, numbers)))
        yield 1e-4
        groups = Groups(searches, agents, own)
        frontier.push(groups.bound, (assignment, groups))

    yield from branch(())
    while frontier:
        bound, (assignment, groups) = frontier.pop()
        incumbent.prove(float(f"{bound:.14g}"))
        if reaches(incumbent.cost, bound):
            return
        if len(assignment) < len(eligible):
            while incumbent.lenient_cost == incumbent.cost:
                yield IDLE
            for member in eligible[len(assignment)]:
                yield from branch((*assignment, member))
            continue
        if (effort := next(groups.turns, None)) is None and groups.bound <= bound:
            return
        frontier.push(groups.bound, (assignment, groups))
        yield effort or 0.0
    incumbent.prove(inf)
