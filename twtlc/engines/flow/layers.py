"""The robots' positions at one step, as a layer of a network."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.engines.occupancy import Occupancy
from twtlc.graphs.graph import Indices, Numbers
from twtlc.solvers.flows import Network, Whole


class Hub(NamedTuple):
    """Limits on the sum over some nodes."""

    nodes: tuple[int, ...]
    least: int
    most: float


class Room(NamedTuple):
    """How many robots may stand on each node at one step, and on some sets, the smallest first."""

    least: Numbers
    most: Numbers
    hubs: list[Hub]


class Layer(NamedTuple):
    """Where robots enter and leave each of `nodes`, and the arcs that count those on it."""

    nodes: Indices
    entries: Whole
    exits: Whole
    standing: slice


def room(capacity: Numbers, quotas: Sequence[Occupancy], robots: int, *, final: bool) -> Room:
    """The limits that some quotas set. Upper limits on a sum are kept only at the `final` step."""
    least, most = np.zeros(len(capacity)), np.minimum(capacity, robots)
    sums: dict[tuple[int, ...], Hub] = {}
    for quota in quotas:
        places = list(quota.places)
        most[places] = np.minimum(most[places], quota.most)
        if quota.least == robots:
            most[np.setdiff1d(np.arange(len(most)), places)] = 0
    for quota in quotas:
        places, fit = list(quota.places), most[list(quota.places)].sum()
        if len(places) == 1 or quota.least == fit:
            least[places] = np.maximum(
                least[places], quota.least if fit != quota.least else most[places]
            )
        elif quota.least not in (0, robots) or (final and quota.most < fit):
            known = sums.get(quota.places, Hub(quota.places, 0, inf))
            limits = max(known.least, quota.least), min(known.most, quota.most)
            sums[quota.places] = Hub(quota.places, *limits)
    if any(quota.most < 0 for quota in quotas):
        return Room(least, np.maximum(most, 0), [Hub((), 1, 0)])
    return Room(least, most, list(_nested(sorted(sums.values(), key=lambda hub: len(hub.nodes)))))


def _nested(hubs: list[Hub]) -> Iterable[Hub]:
    """The hubs but those that overlap an earlier one in part, which no network can count."""
    top: dict[int, Hub] = {}
    for hub in hubs:
        inside = {id(top[node]): top[node] for node in hub.nodes if node in top}
        if all(set(each.nodes) <= set(hub.nodes) for each in inside.values()):
            top.update(dict.fromkeys(hub.nodes, hub))
            yield hub


def layer(network: Network, limits: Room, nodes: Indices) -> Layer:
    """Add a layer with only some sorted `nodes`, among which are all that must have a robot.

    The robots in a hub pass through one arc, and may leave it by any of its nodes. That is exact
    at the final step, and a relaxation before it.
    """
    entries, exits = network.nodes(len(nodes)), network.nodes(len(nodes))
    onward, roots = exits.copy(), np.full(len(nodes), -1)
    for hub in limits.hubs:
        way_in, way_out = network.nodes(2)
        network.arcs(way_in, way_out, least=hub.least, most=hub.most)
        inside = np.isin(nodes, hub.nodes)
        onward[inside & (roots < 0)] = way_in
        network.arcs(np.unique(roots[inside & (roots >= 0)]), way_in)
        roots[inside] = way_out
    least, most = limits.least[nodes], limits.most[nodes]
    network.arcs(
        roots[roots >= 0], exits[roots >= 0], least=least[roots >= 0], most=most[roots >= 0]
    )
    return Layer(nodes, entries, exits, network.arcs(entries, onward, least=least, most=most))


def pinned(events: Sequence[Occupancy], standing: Callable[[int], Numbers]) -> list[Occupancy]:
    """The events, with each but the last on the very places where robots stand as it begins."""
    final, found = max((quota.first for quota in events), default=0), []
    for quota in events:
        there = standing(quota.first)[list(quota.places)]
        if quota.first == final or len(quota.places) == 1 or not 0 < quota.least <= there.sum():
            found.append(quota)
            continue
        taken = np.diff(np.minimum(there.cumsum(), quota.least), prepend=0).astype(int).tolist()
        pairs = zip(quota.places, taken, strict=True)
        found += [quota._replace(places=(place,), least=count) for place, count in pairs if count]
    return found
