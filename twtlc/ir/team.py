"""Robots and their kinds."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import NamedTuple

from twtlc.ir.base import Cost, Data, Positive


class Kind(Data, frozen=True):
    """What robots of one kind have, and the factors on the cost and the time of their edges."""

    has: tuple[str, ...] = ()
    cost: Cost = 1.0
    time: Positive = 1
    carries: Cost = 1.0
    battery: Cost | None = None
    """Its full charge, in units of cost; None is no limit."""
    idle: Cost = 0.0
    """The charge that it loses on each step off a charger."""


class Group(Data, frozen=True):
    """Robots of one kind that start at one place. A group with a name is one robot."""

    count: Positive
    place: str
    kind: str | None = None
    name: str | None = None
    charge: Cost | None = None
    """At step 0; None is full."""


class Member(NamedTuple):
    """One robot of the team. Its traits are its name, its kind and all that its kind has."""

    name: str
    start: str
    kind: str | None
    traits: frozenset[str]
    cost: float
    time: int
    carries: float
    battery: float | None
    idle: float
    charge: float | None
    """At step 0, if it has a battery."""

    def has(self, trait: str | None) -> bool:
        """Whether it has a trait. Every robot has None."""
        return trait is None or trait in self.traits


def members(team: Iterable[Group], kinds: Mapping[str, Kind]) -> tuple[Member, ...]:
    """The team robot by robot. Those with no name of their own are r1, r2, …"""
    found, numbers = [], count(1)
    for group in team:
        kind = Kind() if group.kind is None else kinds[group.kind]
        shared = frozenset(() if group.kind is None else (group.kind, *kind.has))
        figures = kind.cost, kind.time, kind.carries, kind.battery, kind.idle
        charge = kind.battery if group.charge is None else group.charge
        for _ in range(group.count):
            name = f"r{next(numbers)}" if group.name is None else group.name
            traits = shared | {name}
            found.append(Member(name, group.place, group.kind, traits, *figures, charge))
    return tuple(found)
