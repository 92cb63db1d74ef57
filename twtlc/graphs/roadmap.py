"""Shortest routes between the places that matter."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, partial
from heapq import heapify, heappop, heappush
from math import inf
from typing import Any, NamedTuple

from twtlc.ir.mission import Mission
from twtlc.ir.world import World
from twtlc.limits import tick


class Route(NamedTuple):
    """A walk through the world. A robot that leaves at t arrives at max(t + time, ready)."""

    time: int
    cost: float
    ready: int
    edges: tuple[int, ...]


def earliest_steps(
    world: World, starts: Iterable[str], opens: Mapping[str, int], horizon: float = inf
) -> dict[str, int]:
    """The first step, up to `horizon`, at which a robot can stand at each place."""
    leaving = defaultdict(list)
    for edge in world.edges:
        leaving[edge.source].append(edge)
    found: dict[str, int] = {}
    heap = [(0, place) for place in sorted(set(starts))]
    while heap:
        step, place = heappop(heap)
        if place not in found:
            found[place] = step
            for edge in leaving[place]:
                arrival = max(step + edge.time, opens.get(edge.target, 0))
                if arrival <= horizon and edge.target not in found:
                    heappush(heap, (arrival, edge.target))
    return found


class Roadmap:
    """A mission's world up to `horizon`, where a place in `opens` is shut until that step."""

    def __init__(
        self, mission: Mission, horizon: int, opens: Mapping[str, int] | None = None
    ) -> None:
        self.world, self.horizon, self.opens = mission.need_world(), horizon, dict(opens or {})
        self.robots: dict[str, int] = defaultdict(int)
        for group in mission.team:
            self.robots[group.place] += group.count
        self.earliest = earliest_steps(self.world, self.robots, self.opens, horizon)
        self._trees: dict[tuple[str, frozenset[str]], dict[int, list[Any]]] = {}
        self._labels = self.world.labels
        self._spare: dict[str, float] = {}
        self._labelled = {place for places in self.world.labels.values() for place in places}

    def places(self, label: str, step: int) -> list[str]:
        """The places of `label` that a robot can have reached by `step`."""
        return [p for p in self._labels.get(label, ()) if self.earliest.get(p, inf) <= step]

    def shortlist(self, labels: list[str]) -> None:
        """Keep only each label's places that are nearest to a start or to another label."""
        groups = [[place] for place in self.robots] + [self.places(x, self.horizon) for x in labels]
        nearness = []
        for group in groups:
            tick()
            nearness.append(earliest_steps(self.world, group, {}, self.horizon))
        kept = {}
        for label in labels:
            places = self.places(label, self.horizon)
            best = [min(places, key=partial(self._detour, near)) for near in nearness if places]
            kept[label] = tuple(dict.fromkeys(best))
        self._labels = kept

    def afford(self, cost: float) -> None:
        """Leave out what no plan that costs at most `cost` can use.

        A robot pays at least the cheapest way from a start to where a route begins, and then the
        route. So a model on what is left still has every such plan.
        """
        ids, places = self._ids, self._places
        heap, spare = [(0.0, ids[place]) for place in self.robots], {}
        heapify(heap)
        while heap and heap[0][0] <= cost * (1 + 1e-9):
            paid, place = heappop(heap)
            if places[place] not in spare:
                spare[places[place]] = cost * (1 + 1e-9) - paid
                for target, _, fare, _, _ in self._leaving[place]:
                    heappush(heap, (paid + fare, target))
        self._spare = spare
        self._labels = {x: tuple(filter(spare.__contains__, at)) for x, at in self._labels.items()}

    def _detour(self, near: dict[str, int], place: str) -> tuple[float, int]:
        return near.get(place, inf), self.earliest[place]

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {place: number for number, place in enumerate(self.earliest)}

    @cached_property
    def _leaving(self) -> list[list[tuple[int, int, float, int, int]]]:
        ids = self._ids
        leaving: list[list[tuple[int, int, float, int, int]]] = [[] for _ in ids]
        for number, edge in enumerate(self.world.edges):
            if edge.source in ids and edge.target in ids:
                opens = self.opens.get(edge.target, 0)
                hop = ids[edge.target], edge.time, edge.cost, opens, number
                leaving[ids[edge.source]].append(hop)
        return leaving

    @cached_property
    def exits(self) -> dict[str, int]:
        """The cheapest edge out of each place that has one."""
        edges = self.world.edges
        dearest_first = sorted(range(len(edges)), key=lambda number: -edges[number].cost)
        return {edges[number].source: number for number in dearest_first}

    def routes(
        self, source: str, targets: Collection[str], barriers: frozenset[str] = frozenset()
    ) -> dict[str, list[Route]]:
        """Every route to each target that no other beats in time, cost and readiness at once.

        Routes cross no barrier. One from `source` to itself has at least one edge.
        """
        if (source, barriers) not in self._trees:
            self._trees[source, barriers] = self._search(source, barriers)
        tree, places = self._trees[source, barriers], self._places
        return {
            places[end]: [_route(label) for label in labels]
            for end, labels in tree.items()
            if places[end] in targets
        }

    @cached_property
    def _places(self) -> list[str]:
        return list(self.earliest)

    @cached_property
    def _labelled_ids(self) -> set[int]:
        return {self._ids[place] for place in self._labelled if place in self._ids}

    def _search(self, source: str, barriers: frozenset[str]) -> dict[int, list[Any]]:
        """Label-setting in order of time, so a label only has to beat those settled before it."""
        tick()
        leaving, horizon, ids = self._leaving, self.horizon, self._ids
        settled: dict[int, list[Any]] = {}
        wanted, places = self._labelled_ids, self._places
        # A label: time, cost, ready, place, last edge, previous label.
        waiting: dict[int, list[Any]] = {
            0: [(0, 0.0, self.earliest[source], ids[source], -1, None)]
        }
        times, timeless, spare = [0], not self.opens, self._spare.get(source, inf)
        while times:
            labels = waiting.pop(heappop(times))
            labels.sort(key=_cost_then_ready)
            for label in labels:
                time, cost, ready, place, _, previous = label
                if previous is not None:
                    if place not in settled:
                        settled[place] = [label]
                    elif _beaten(settled[place], cost, ready, timeless):
                        continue
                    else:
                        settled[place].append(label)
                    if barriers and places[place] in barriers:
                        continue
                for target, steps, fare, opens, edge in leaving[place]:
                    arrival = ready + steps
                    if arrival < opens:
                        arrival = opens
                    if arrival > horizon or cost + fare > spare:
                        continue
                    if target in settled:
                        last = settled[target][-1]
                        if last[1] <= cost + fare and (timeless or last[2] <= arrival):
                            continue
                    if time + steps not in waiting:
                        waiting[time + steps] = []
                        heappush(times, time + steps)
                    waiting[time + steps].append(
                        (time + steps, cost + fare, arrival, target, edge, label)
                    )
        return {
            end: found for end, found in settled.items() if end in wanted or places[end] in barriers
        }


def _cost_then_ready(label: Any) -> Any:
    return label[1:3]


def _beaten(settled: list[Any], cost: float, ready: int, timeless: bool) -> bool:
    if timeless:
        return bool(settled[-1][1] <= cost)
    return any(label[1] <= cost and label[2] <= ready for label in settled)


def _route(label: Any) -> Route:
    edges, (time, cost, ready, *_) = [], label
    while label[5] is not None:
        edges.append(label[4])
        label = label[5]
    return Route(time, cost, ready, tuple(reversed(edges)))
