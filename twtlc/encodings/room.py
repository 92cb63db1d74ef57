"""Shared room and clearance in an exact model, whose flows then have every place and edge."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set

import numpy as np

from twtlc.encodings.flow import Flow
from twtlc.encodings.roadmap import Roadmap
from twtlc.graphs.fleet import Fleet
from twtlc.ir.model import ONE, Program, Sum, add
from twtlc.limits import tick


def limit_room(program: Program, roadmap: Roadmap, flows: Sequence[Flow], last: int) -> None:
    """Add a row for each step up to `last` and each area: a shared room, or with clearance a place.

    With a clearance above 1, a robot may be back while it still takes up room from before. So each
    robot is then a flow of its own, and counts once.
    """
    fleet, world = roadmap.fleet, roadmap.fleet.world
    areas = [(x.label, set(fleet.numbers(world.labels[x.label])), x.capacity) for x in world.rooms]
    for place in (
        np.flatnonzero(fleet.capacity < len(fleet.starts)).tolist() if world.clearance else ()
    ):
        areas.append((fleet.name(place), {place}, int(fleet.capacity[place])))
    touching: list[dict[int, list[int]]] = [defaultdict(list) for _ in flows]
    for own, flow in zip(touching, flows, strict=True):
        for position in flow.departures:
            for place in _ends(fleet, flow, position):
                own[place].append(position)
    for name, places, capacity in areas:
        tick()
        edges = [sorted({edge for place in places for edge in own[place]}) for own in touching]
        for step in range(fleet.now + 1, last + 1):
            taken = []
            for squad, flow, own_edges in zip(roadmap.squads, flows, edges, strict=True):
                ways = [
                    *filter(None, _ways_in(fleet, squad.members, flow, places, own_edges, step))
                ]
                if len(ways) > 1:
                    takes: Sum = {program.variable("takes", name, step, integer=False): 1}
                    for way in ways:
                        program.at_most(way, takes, "takes_up", name, step)
                    ways = [takes]
                taken += ways
            program.at_most(add(taken), {ONE: capacity}, "shared", name, step)


def _ends(fleet: Fleet, flow: Flow, position: int) -> tuple[int, int]:
    """The places that an edge lies between, also for the rest of a move that is under way."""
    tail = int(flow.graph.tail[position])
    move = fleet.under_way.get(tail)
    return fleet.number[move.source] if move else tail, int(flow.graph.head[position])


def _ways_in(
    fleet: Fleet, members: list[int], flow: Flow, places: Set[int], edges: list[int], step: int
) -> Iterator[Sum]:
    """Counts of a squad's robots that take up room in an area: first those that are in it or have
    only just left, and then those that left on each earlier step of the clearance.
    """
    clearance = fleet.world.clearance
    inside: list[Sum] = [{flow.nodes[p][step]: 1} for p in places if step in flow.nodes.get(p, ())]
    exits = []
    for position in edges:
        leaves, enters = (place in places for place in _ends(fleet, flow, position))
        if clearance or (leaves and enters):
            inside.append(flow.on_edge(position, step))
            exits += [position] * (not enters)
    for ago in range(max(clearance, 1)):
        left = [flow.entries[edge].get(step - ago, {}) for edge in exits]
        for member in members if step - ago <= fleet.now else ():
            moves = (move for move in fleet.done[member].moves if move.arrive == step - ago)
            left += [{ONE: 1} for move in moves if fleet.number[move.source] in places]
        yield add(left if ago else [*inside, *left])
