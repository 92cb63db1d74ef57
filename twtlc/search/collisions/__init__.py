"""`collisions`: takes the collisions out of other methods' plans, for any mission.

Where a mission sends particular robots to particular places, it also starts from routes of its
own, and proves what collisions must cost.
"""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import groupby
from math import inf

from twtlc.ir.routes import Robot
from twtlc.passes.decode import reaches
from twtlc.search.collisions.events import events, simple_routes
from twtlc.search.collisions.groups import Groups
from twtlc.search.collisions.repair import Repairs
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import IDLE, Turns

_MOST_JOBS = 6


@dataclass
class _Job:
    """The repair of a plan that costs `cost`, and the effort that it has had."""

    turns: Turns
    cost: float
    spent: float = 0.0


def run(incumbent: Incumbent) -> Turns:
    """Share the effort among the plans that collide, the cheapest first, and the bounds."""
    mission = incumbent.mission
    if not mission.need_world().has_capacities() or incumbent.edited or len(mission.robots) < 2:
        return
    repairs, jobs, taken = Repairs(incumbent), list[_Job](), 0
    seen: set[tuple[Robot, ...]] = set()
    bounds = yield from _start(repairs)
    while True:
        for plan in incumbent.colliding[taken:]:
            if (routes := tuple(plan.robots)) not in seen:
                seen.add(routes)
                jobs.append(_Job(repairs.mend(plan), plan.cost))
        jobs = [job for job in jobs if not reaches(incumbent.cost, job.cost)]
        jobs, taken = sorted(jobs, key=lambda job: job.cost)[:_MOST_JOBS], len(incumbent.colliding)
        # Of equally cheap plans, one at a time. Until there is a plan, the bounds matter less.
        firsts = [next(equals) for _, equals in groupby(jobs, lambda job: job.cost)]
        waiting = [(job.spent * 4**rank, job) for rank, job in enumerate(firsts)]
        waiting += [(bounds.spent * (1 if incumbent.best else 4), bounds)] if bounds else []
        if not waiting:
            yield IDLE
            continue
        job = min(waiting, key=lambda each: each[0])[1]
        if (effort := next(job.turns, None)) is not None:
            job.spent += effort
            yield effort
        elif job is bounds:
            bounds = None
        else:
            jobs.remove(job)


def _start(repairs: Repairs) -> Generator[float, None, _Job | None]:
    """Offer simple routes, and return the job of bounding groups."""
    incumbent, fleet = repairs.incumbent, repairs.incumbent.fleet
    # Like robots are a flow's job, which needs no start.
    squads = fleet.squads(fleet.traits(fleet.mission.propositions))
    if len(squads) < min(len(fleet.starts), 2) or not squads:
        return None
    found = events(fleet)
    for fast in False, True:
        yield (
            2e-6
            * min(fleet.size, 1000 + fleet.size / 10)
            * sum(len(event.posts) for event in found)
        )
        robots = simple_routes(fleet, found, fast=fast)
        if robots is None or incumbent.offer(robots, fleet.mission.horizon()):
            break
    return _Job(Groups(repairs, found, robots).turns(), inf) if found else None
