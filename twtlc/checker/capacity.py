"""Collisions: too many robots on a place, on a lane, or in a shared room."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from twtlc.ir.routes import Robot
from twtlc.ir.text import listed, plural, quote
from twtlc.ir.world import Room, World

Spot: TypeAlias = tuple[str, ...] | Room
"""A place; a lane, as the two places of capacity 1 that it lies between, in order of name; or a
shared room."""
_Stay: TypeAlias = tuple[Spot, int, int]


class Collision(NamedTuple):
    """Too many robots on a spot. No plan that runs to `step` or beyond can have it."""

    step: int
    spot: Spot
    members: tuple[int, ...]
    """Their positions in the team."""

    def describe(self, robots: Sequence[Robot], world: World) -> str:
        """The collision as a sentence."""
        names, spot = [robots[member].name for member in self.members], self.spot
        who = listed(names if len(names) < 7 else [*names[:5], plural(len(names) - 5, "other")])
        if isinstance(spot, Room) or len(spot) == 1:
            where = f"in {quote(spot.label)}" if isinstance(spot, Room) else f"on {quote(spot[0])}"
            where = f"at step {self.step} {where}, which has room for {room(world, spot)}"
            if world.clearance:
                return f"{who} are too close {where}, with a clearance of {world.clearance}"
            return f"{who} {'are together' if isinstance(spot, Room) else 'collide'} {where}"
        steps, ends = f"steps {self.step - 1} and {self.step}", listed([*map(quote, spot)])
        way = f"loop at {quote(spot[0])}" if len({*spot}) == 1 else f"way between {ends}"
        return f"{who} collide between {steps} on the {way}, which has room for 1"


def room(world: World, spot: Spot) -> int | None:
    """How many robots fit on a spot; None is any number."""
    if isinstance(spot, Room):
        return spot.capacity
    return world.room(spot[0]) if len(spot) == 1 else 1


def occupied(world: World, robot: Robot, finish: int) -> Iterator[_Stay]:
    """The spots with a capacity that a robot takes up, each with its first and last step.

    On a lane, a step stands for the time since the step before.
    """
    finish = finish if robot.lost is None else min(finish, robot.lost)
    moves = [move for move in robot.moves if move.depart < finish]
    among = None if world.capacity or world.rooms else world.capacities
    stays = robot.stays(finish, among)
    if world.clearance:
        firsts = [0, *(move.depart + 1 for move in moves)]
        lasts = [*(min(move.arrive + world.clearance - 1, finish) for move in moves), finish]
        stays = [*zip([robot.start, *(move.target for move in moves)], firsts, lasts, strict=True)]
    fit, usual = world.capacities.get, world.capacity
    own = [((place,), first, last) for place, first, last in stays if fit(place, usual)]
    yield from _joined(own) if world.clearance else own
    for move in moves:
        a, b, arrive = move.source, move.target, move.arrive
        if fit(a, usual) == fit(b, usual) == 1:  # An edge from a place to itself is a lane too.
            yield (a, b) if a < b else (b, a), move.depart + 1, min(arrive, finish)
    for shared in world.rooms:
        inside = set(world.labels[shared.label])
        steps = [(first, last) for place, first, last in stays if place in inside]
        rides = (move for move in moves if move.source in inside and move.target in inside)
        steps += [(move.depart, min(move.arrive, finish)) for move in rides]
        yield from _joined((shared, first, last) for first, last in sorted(steps))


def _joined(stays: Iterable[_Stay]) -> Iterator[_Stay]:
    """Stays in order of time, with those on one spot joined where they overlap."""
    latest: dict[Spot, tuple[int, int]] = {}
    for spot, first, last in stays:
        if spot in latest and first <= latest[spot][1]:
            first, last = latest[spot][0], max(last, latest[spot][1])
        elif spot in latest:
            yield spot, *latest[spot]
        latest[spot] = first, last
    yield from ((spot, first, last) for spot, (first, last) in latest.items())


def first_collision(world: World, robots: Sequence[Robot], finish: int) -> Collision | None:
    """The earliest collision of a plan that runs to `finish`."""
    if not world.has_capacities() or len(robots) < 2:
        return None
    numbers: dict[Spot, int] = defaultdict(count().__next__)
    columns: tuple[list[int], ...] = [], [], [], []
    for member, robot in enumerate(robots):
        if stays := list(occupied(world, robot, finish)):
            own, *steps = zip(*stays, strict=True)
            parts = map(numbers.__getitem__, own), *steps, [member] * len(own)
            for column, part in zip(columns, parts, strict=True):
                column += part
    (which, first, last, members), spots = np.array(columns, np.int64), list(numbers)
    # Sorted by spot and then by step, one too many has come before as many have gone.
    firsts, lasts = (np.sort(which * (finish + 1) + step) for step in (first, last))
    most = np.array([min(room(world, spot) or inf, len(robots)) for spot in spots], np.int64)
    extra = np.arange(len(which)) + most[firsts // (finish + 1)]
    comes = np.append(firsts, len(spots) * (finish + 1))[np.minimum(extra, len(which))]
    crowded, when = np.divmod(comes[comes <= lasts], finish + 1)
    found, step = [], int(when.min(initial=finish))
    for number in set(crowded[when == step].tolist()):
        there = members[(which == number) & (first <= step) & (step <= last)]
        found.append(Collision(step, spots[number], tuple(there.tolist())))
    return min(found, key=_rank, default=None)


def _rank(collision: Collision) -> tuple[int, int, tuple[str, ...]]:
    """Within a step, lanes come before places, and places before rooms."""
    step, spot, _ = collision
    return (step, 0, (spot.label,)) if isinstance(spot, Room) else (step, -len(spot), spot)
