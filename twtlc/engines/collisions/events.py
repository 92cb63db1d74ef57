"""What a mission asks of particular robots, whatever else it asks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twtlc.encodings.patterns import Pattern, pattern
from twtlc.engines.occupancy import literals
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph, Numbers
from twtlc.ir.formula import (
    Always,
    And,
    By,
    Formula,
    Literal,
    Or,
    Task,
    Then,
    While,
    Window,
    children,
)
from twtlc.ir.routes import Robot
from twtlc.ir.rules import LateRule


class Event(NamedTuple):
    """A step of every plan, from `opens` to `closes`, at which each of some robots stands on one
    of its `posts`. It comes later than the events `after`, and lasts `held` more steps.
    """

    posts: dict[int, frozenset[int]]
    opens: int
    closes: int
    held: int
    after: frozenset[int]
    job: int | None
    """If it is part of a job that any one robot may do, it happens only if its robot does that."""


class Events:
    """The events that cannot have happened by `now`, each after those that it must follow."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.mission, self.events = fleet, fleet.mission, list[Event]()
        self.doers: list[list[int]] = []
        """For each job that any one robot may do, the robots that may."""
        self._job: int | None = None
        edits = [edit for machine in self.mission.machines for edit in machine.edits]
        self._credited = {literal for edit in edits for literal in edit.credit}
        self._having: dict[str | None, list[int]] = {None: list(fleet.starts)}
        for member in fleet.starts:
            for trait in self.mission.robots[member].traits:
                self._having.setdefault(trait, []).append(member)
        self._read(self.mission.formula, 0, 0, frozenset(), 0)

    def of(self, share: Sequence[int]) -> dict[int, Event]:
        """The events by number, if the first jobs go to some robots and the others are left out."""
        return {
            number: event
            for number, event in enumerate(self.events)
            if event.job is None or (event.job < len(share) and share[event.job] in event.posts)
        }

    def _read(
        self, formula: Formula, first: int, last: int, after: frozenset[int], late: int
    ) -> None:
        """Add the events of a formula that starts from step `first` to `last`, and whose windows
        may close `late`.
        """
        mission = self.mission
        if shape := pattern(mission, formula):
            self._pattern(shape, first, last, after)
            return
        match formula:
            case And(parts) | Or(parts) if isinstance(formula, And) or len(parts) == 1:
                for part in parts:
                    self._read(part, first, last, after, late)
            case Then(parts):
                for part in parts:
                    count = len(self.events)
                    self._read(part, first, last, after, 0)
                    after |= set(range(count, len(self.events)))
                    first += mission.shortest(part) + 1
                    last += mission.horizon(part) + 1
            case Window(body, opens, closes):
                latest = last + closes + late - mission.shortest(body)
                self._read(body, first + opens, latest, after, 0)
            case Always(body, opens):
                self._read(body, first + opens, last + opens, after, 0)
            case While(body):
                self._read(body, first, last, after, late)
            case By(every=False) if len(doers := mission.doers(formula)) > 1:
                self._job, team = len(self.doers), [robot.name for robot in mission.robots]
                self.doers.append([team.index(robot.name) for robot in doers])
                for part in children(mission.written_out(formula)):
                    self._read(part, first, last, after, late)
                self._job = None
            case By():
                self._read(mission.written_out(formula), first, last, after, late)
            case Task(name):
                rules = mission.task_rules.get(name, [])
                steps = [rule.steps for rule in rules if isinstance(rule, LateRule)]
                if len(steps) == len(rules):
                    late += max(steps, default=0)
                    self._read(mission.meanings(formula)[0], first, last, after, late)

    def _pattern(self, shape: Pattern, first: int, last: int, after: frozenset[int]) -> None:
        for offset in sorted({begin for _, begin, _ in shape.holds}):
            parts = self.mission.flatten(shape.at(offset), And)
            needed = [x for part in parts for x in literals(part) or () if x not in self._credited]
            posts: dict[int, frozenset[int]] = {}
            for member, places in (post for literal in needed for post in self._posts(literal)):
                posts[member] = posts.get(member, places) & places
            opens, closes = first + offset, last + offset
            if posts and not self._past(needed, opens, closes):
                held = max(end for _, begin, end in shape.holds if begin == offset) - offset
                self.events.append(Event(posts, opens, closes, held, after, self._job))
                after |= {len(self.events) - 1}

    def _posts(self, literal: Literal) -> Iterator[tuple[int, frozenset[int]]]:
        """A demand for as many robots as have its trait is a demand on each of them."""
        for places, trait, least in self.mission.demands(literal.label) if literal.positive else ():
            if least >= len(members := self._having.get(trait, ())):
                numbers = frozenset(self.fleet.numbers(places))
                yield from ((member, numbers) for member in members)

    def _past(self, needed: list[Literal], opens: int, closes: int) -> bool:
        known = [
            self.fleet.known(x.label)[opens : max(closes + 1, 0)] == x.positive for x in needed
        ]
        return bool(np.all(known, axis=0).any())


def simple_routes(
    fleet: Fleet, found: Mapping[int, Event], *, fast: bool = False
) -> list[Robot] | None:
    """Routes on which the robots go straight to one event after another, whoever is in the way.

    Each leg is the cheapest that is in time, unless all are to be `fast`.
    None if a post is out of reach.
    """
    hops: dict[int, list[Hop]] = {member: [] for member in fleet.starts}
    places, free = dict(fleet.starts), dict.fromkeys(fleet.starts, fleet.now)
    steps: dict[int, int] = {}
    for number in sorted(found, key=lambda n: (len(found[n].after), found[n].closes)):
        event = found[number]
        waits = (steps[n] + event.opens - found[n].opens for n in event.after if n in steps)
        step = max(fleet.now + 1, event.opens, *waits)
        for member, posts in event.posts.items():
            graph = fleet.graph(member)
            path = None if fast else _path(graph, graph.cost, places[member], posts)
            if path is None or free[member] + graph.time[path].sum() > event.closes:
                path = _path(graph, graph.time, places[member], posts)
            if path is None:
                return None
            for position in path:
                arrive = free[member] + int(graph.time[position])
                hops[member].append(Hop(position, free[member], arrive))
                free[member] = arrive
                places[member] = int(graph.head[position])
            step = max(step, free[member] if path else 0)
        steps[number] = step
        free |= {member: max(free[member], step + event.held) for member in event.posts}
    return [fleet.robot(member, hops.get(member, ())) for member in range(len(fleet.done))]


def _path(graph: Graph, weight: Numbers, start: int, posts: frozenset[int]) -> list[int] | None:
    """The edges of a shortest path to any post. Ties go to the fastest."""
    weight = weight + graph.time * 1e-9 * (weight.max(initial=0) or 1)
    distances = graph.distances(weight, {start: 0.0})
    if not posts or distances[post := min(posts, key=distances.__getitem__)] == np.inf:
        return None
    return list(graph.path(weight, distances, {start: 0.0}, post))
