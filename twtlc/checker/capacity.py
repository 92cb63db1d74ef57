"""Collisions: vertex conflicts on places with a capacity, and edge conflicts on lanes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from twtlc.ir.routes import Robot
from twtlc.ir.text import listed, plural, quote
from twtlc.ir.world import World

Spot: TypeAlias = tuple[str, ...]
"""A place, or a lane: the two places of capacity 1 that it lies between, in order of name."""


class Collision(NamedTuple):
    """Too many robots on a spot. No plan that runs to `step` or beyond can have it."""

    step: int
    spot: Spot
    members: tuple[int, ...]
    """Their positions in the team."""

    def describe(self, robots: Sequence[Robot], world: World) -> str:
        """The collision as a sentence."""
        names = [robots[member].name for member in self.members]
        who = listed(names if len(names) < 7 else [*names[:5], plural(len(names) - 5, "other")])
        if len(self.spot) == 1:
            room = f"which has room for {world.room(self.spot[0])}"
            return f"{who} collide at step {self.step} on {quote(self.spot[0])}, {room}"
        steps, ends = f"steps {self.step - 1} and {self.step}", listed([*map(quote, self.spot)])
        way = f"loop at {quote(self.spot[0])}" if len({*self.spot}) == 1 else f"way between {ends}"
        return f"{who} collide between {steps} on the {way}, which has room for 1"


def room(world: World, spot: Spot) -> int | None:
    """How many robots fit on a spot; None is any number."""
    return world.room(spot[0]) if len(spot) == 1 else 1


def lane(world: World, source: str, target: str) -> Spot | None:
    """The lane that a move takes up, if any. An edge from a place to itself is a lane too."""
    if not world.room(source) == world.room(target) == 1:
        return None
    return (source, target) if source < target else (target, source)


def occupied(world: World, robot: Robot, finish: int) -> Iterator[tuple[Spot, int, int]]:
    """The spots with a capacity that a robot takes up, each with its first and last step.

    On a lane, a step stands for the time since the step before.
    """
    finish = finish if robot.lost is None else min(finish, robot.lost)
    for place, first, last in robot.stays(finish, None if world.capacity else world.capacities):
        yield (place,), first, last
    for move in robot.moves:
        if move.depart < finish and (spot := lane(world, move.source, move.target)):
            yield spot, move.depart + 1, min(move.arrive, finish)


def first_collision(world: World, robots: Sequence[Robot], finish: int) -> Collision | None:
    """The earliest collision of a plan that runs to `finish`."""
    if not world.has_capacities() or len(robots) < 2:
        return None
    visits: dict[Spot, list[tuple[int, int, int]]] = defaultdict(list)
    for member, robot in enumerate(robots):
        for spot, first, last in occupied(world, robot, finish):
            visits[spot].append((first, last, member))
    found = []
    for spot, stays in visits.items():
        if len(stays) > (most := room(world, spot) or len(stays)):
            firsts, lasts = sorted(s[0] for s in stays), sorted(s[1] for s in stays)
            # One too many has come before as many have gone.
            pairs = zip(firsts[most:], lasts, strict=False)
            if (step := next((first for first, last in pairs if first <= last), None)) is not None:
                there = tuple(member for first, last, member in stays if first <= step <= last)
                found.append(Collision(step, spot, there))
    return min(found, key=lambda each: (each.step, -len(each.spot), each.spot), default=None)
