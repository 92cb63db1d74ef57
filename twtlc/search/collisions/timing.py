"""Giving a plan's events more time, as far as the mission's windows allow."""

from collections import defaultdict
from collections.abc import Collection, Generator, Sequence
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.ir.routes import Robot
from twtlc.passes.decode import reaches
from twtlc.passes.decode.polish import Candidate, Evaluator
from twtlc.search.collisions.traffic import Traffic


class Gap(NamedTuple):
    """A step of the mission after which some robots head for their next event."""

    step: int
    members: Collection[int]


def gaps(traffic: Traffic) -> list[Gap]:
    """The gaps of each crew, the last first. Robots are one crew if they meet an event together."""
    crews: list[tuple[set[int], set[int], set[int]]] = []
    for row, member in enumerate(traffic.members):
        quotas = [traffic.quotas[number] for number in traffic.serves(row)]
        crew = {member}, {q.first for q in quotas}, {q.last for q in quotas}
        for other in [each for each in crews if each[1] & crew[1]]:
            crews.remove(other)
            crew = crew[0] | other[0], crew[1] | other[1], crew[2] | other[2]
        crews.append(crew)
    found = [
        Gap(traffic.fleet.now + step, members)
        for members, firsts, lasts in crews
        for step in {max((last for last in lasts if last < first), default=0) for first in firsts}
    ]
    return sorted(found, key=lambda gap: -gap.step) or [Gap(traffic.fleet.now, traffic.members)]


def _delayed(robots: Sequence[Robot], delays: Sequence[tuple[Gap, int]]) -> list[Robot]:
    """The routes with each gap's robots frozen at it for some steps."""
    own: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for gap, steps in delays:
        for member in gap.members:
            own[member].append((gap.step, steps))
    found = list(robots)
    for member, waits in own.items():
        moves = tuple(
            replace(
                move,
                depart=move.depart + sum(steps for step, steps in waits if step <= move.depart),
                arrive=move.arrive + sum(steps for step, steps in waits if step < move.arrive),
            )
            for move in robots[member].moves
        )
        found[member] = replace(robots[member], moves=moves)
    return found


def stretched(
    evaluator: Evaluator, plan: Candidate, found: list[Gap], slack: int, *, free: bool
) -> Generator[float, None, Candidate]:
    """The plan with up to `slack` more steps in each gap; if `free`, at no greater cost.

    The gaps get an equal share as far as that goes, and then each what it still can. Where a crew
    cannot wait alone, as when another's event must follow its own, the whole team waits.
    """
    everyone = sorted({member for gap in found for member in gap.members})
    delays: list[tuple[Gap, int]] = []
    best, given = plan, [0] * len(found)
    effort = 2e-3 + 1e-5 * sum(len(robot.moves) for robot in plan.robots)

    def accepts(more: list[tuple[Gap, int]]) -> bool:
        nonlocal best
        last = plan.finish + sum(steps for _, steps in delays + more)
        judged = evaluator.judged(_delayed(plan.robots, delays + more), last)
        if judged is None or not reaches(judged.cost, plan.cost if free else inf):
            return False
        best = judged
        delays.extend(more)
        return True

    crews: dict[int, list[int]] = defaultdict(list)
    for number, gap in enumerate(found):
        crews[id(gap.members)].append(number)
    singles = [(number,) for number in range(len(found))]
    groups = dict.fromkeys([tuple(range(len(found))), *map(tuple, crews.values()), *singles])
    tries = [(group, [found[number] for number in group]) for group in groups]
    if len(crews) > 1:
        tries += [((number,), [Gap(gap.step, everyone)]) for number, gap in enumerate(found)]
    for group, held in tries:
        room = slack - max(given[number] for number in group)
        # Most gaps take all or nothing, so those come before a search by halves.
        guesses = [1, room]
        while room > 0:
            steps = guesses.pop() if guesses else (room + 1) // 2
            yield effort
            if not accepts([(gap, steps) for gap in held]):
                room = steps - 1
                continue
            room -= steps
            for number in group:
                given[number] += steps
    return best
