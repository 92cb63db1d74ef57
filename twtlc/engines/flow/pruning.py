"""Which nodes of the time-expanded map a cheap plan can use.

Leave out the collisions on the way, and the last event is an assignment of robots to places. By
its dual, a plan costs at least the assignment's optimum plus, for each robot, the reduced cost of
its route, and none of those is negative. So a plan that passes a node at a step costs at least the
optimum plus the least reduced cost of a route through it: that node's *slack*.
"""

from collections import defaultdict
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.flow.layers import Hub, Room, layer
from twtlc.engines.flow.networks import Crowd
from twtlc.graphs.graph import Indices, Numbers
from twtlc.limits import tick
from twtlc.solvers.flows import Network


class Assignment(NamedTuple):
    """Its least cost, each robot's goal, and each node's potential at the start and the end."""

    bound: float
    goals: list[int]
    first: Numbers
    last: Numbers


def goals(crowd: Crowd) -> NDArray[np.intp]:
    """The nodes on which robots are wanted at the last event."""
    wanted = (q.places for q in crowd.timetable.events if q.least and q.last >= crowd.length)
    return np.unique(np.array([place for places in wanted for place in places], np.intp))


def assignment(crowd: Crowd) -> Assignment | None:
    """The cheapest way to send robots to goals that they can reach in time, if there is one."""
    limits, graph, places = crowd.room(crowd.length), crowd.graph.graph, goals(crowd)
    # All other nodes are one, which any robot reaches for free.
    index = np.full(crowd.graph.size, len(places))
    index[places] = np.arange(len(places))
    hubs = [
        Hub(tuple(index[list(hub.nodes)].tolist()), hub.least, hub.most)
        for hub in limits.hubs
        if (index[list(hub.nodes)] < len(places)).all()
    ]
    least, most = (np.bincount(index, x, len(places) + 1).astype(float) for x in limits[:2])
    network = Network(len(crowd.starts))
    final = layer(network, Room(least, most, hubs), np.arange(len(least), dtype=np.int32))
    starts, counts = np.unique(crowd.starts, return_counts=True)
    source, origins = network.nodes(1), network.nodes(len(starts))
    network.arcs(source, origins, least=counts, most=counts)
    network.arcs(final.exits, source)
    network.arcs(origins, final.entries[-1])
    choices = {}
    for start, origin in zip(starts.tolist(), origins, strict=True):
        times = graph.times([start], crowd.length)[places]
        near = times < inf
        costs = times[near] * graph.rate if graph.rate else graph.costs([start])[places][near]
        arcs = network.arcs(origin, final.entries[:-1][near], _shortened(costs))
        choices[start] = places[near], arcs
    if (flow := network.solve()) is None:
        return None
    sent = defaultdict[int, list[int]](list)
    for start, (ends, arcs) in choices.items():
        sent[start] = np.repeat(ends, flow.amounts[arcs]).tolist()
    first = np.full(crowd.graph.size, inf)
    first[starts] = flow.potentials[origins]
    chosen = [sent[start].pop() if sent[start] else start for start in crowd.starts]
    return Assignment(flow.bound, chosen, first, flow.potentials[final.entries][index])


def _shortened(costs: Numbers) -> Numbers:
    """Sums of costs without the noise in their last digits, which would spoil the common unit."""
    values, which = np.unique(costs, return_inverse=True)
    return np.array([float(f"{value:.14g}") for value in values.tolist()])[which]


def straight(crowd: Crowd, ends: list[int]) -> Indices:
    """Routes on which each robot hurries to its goal, whoever is in the way."""
    graph, routes = (
        crowd.graph.arcs,
        np.repeat(np.array(ends, np.int32), crowd.length).reshape(len(ends), -1),
    )
    for route, start, end in zip(routes, crowd.starts, ends, strict=True):
        if start != end:
            times = graph.times([start], crowd.length)
            path = graph.edge[graph.path(graph.time, times, {start: 0.0}, end)]
            route[: len(path)] = path
    return routes


def slacks(crowd: Crowd, first: Numbers, last: Numbers) -> NDArray[np.float32]:
    """Each node's slack at each step, from the potentials; infinite where no route passes."""
    ahead, back = crowd.graph.arcs, crowd.graph.arcs.backwards
    before = [first]
    for step in range(1, crowd.length + 1):
        tick()
        reach = np.minimum.reduceat(before[-1][back.head] + back.cost, back.first[:-1])
        before.append(np.where(crowd.room(step).most > 0, reach, inf))
    slack, after = np.zeros((crowd.length + 1, ahead.size), np.float32), -last
    slack[0, first == inf] = inf
    for step in range(crowd.length, 0, -1):
        tick()
        after = np.where(crowd.room(step).most > 0, after, inf)
        slack[step] = before.pop() + after
        after = np.minimum.reduceat(after[ahead.head] + ahead.cost, ahead.first[:-1])
    return slack
