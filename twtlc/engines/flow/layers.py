"""The robots' positions at one step, as a layer of a network."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from twtlc.graphs.graph import Indices, Numbers
from twtlc.plans.occupancy import Occupancy
from twtlc.solvers.flows import FlowNetwork, Whole


class Sum(NamedTuple):
    """Limits on the number of robots on some nodes together."""

    nodes: tuple[int, ...]
    least: int
    most: float


class Limits(NamedTuple):
    """How many robots may stand on each node at one step, and on some sets, the smallest first."""

    least: Numbers
    most: Numbers
    sums: list[Sum]


class Layer(NamedTuple):
    """Where robots enter and leave each of `nodes`, and the arcs that count those on it."""

    nodes: Indices
    entries: Whole
    exits: Whole
    standing: slice


def limits_of(
    capacity: Numbers, constraints: Sequence[Occupancy], robots: int, *, final: bool
) -> Limits:
    """What some constraints ask of a step. A sum's upper limit is kept only at the `final` one."""
    least, most = np.zeros(len(capacity)), np.minimum(capacity, robots)
    sums: dict[tuple[int, ...], Sum] = {}
    for each in constraints:
        places = list(each.places)
        most[places] = np.minimum(most[places], each.most)
        if each.least == robots:
            most[np.setdiff1d(np.arange(len(most)), places)] = 0
    for each in constraints:
        places = list(each.places)
        if each.least == (fit := most[places].sum()):
            least[places] = np.maximum(least[places], most[places])
        elif len(places) == 1:
            least[places] = np.maximum(least[places], each.least)
        elif each.least not in (0, robots) or (final and each.most < fit):
            known = sums.get(each.places, Sum(each.places, 0, inf))
            limits = max(known.least, each.least), min(known.most, each.most)
            sums[each.places] = Sum(each.places, *limits)
    if any(each.most < 0 for each in constraints):
        return Limits(least, np.maximum(most, 0), [Sum((), 1, 0)])
    return Limits(least, most, list(_nested(sums.values())))


def _nested(sums: Iterable[Sum]) -> Iterable[Sum]:
    """A laminar family: a network cannot count two sums that overlap in part."""
    top: dict[int, Sum] = {}
    for each in sorted(sums, key=lambda each: len(each.nodes)):
        inside = {id(top[node]): top[node] for node in each.nodes if node in top}
        if all(set(other.nodes) <= set(each.nodes) for other in inside.values()):
            top.update(dict.fromkeys(each.nodes, each))
            yield each


def layer(network: FlowNetwork, limits: Limits, nodes: Indices) -> Layer:
    """Add a layer with only some sorted `nodes`, among which are all that must have a robot.

    The robots of a sum pass through one arc, and may leave it by any of its nodes. That is exact
    at the final step, and a relaxation before it.
    """
    entries, exits = network.nodes(len(nodes)), network.nodes(len(nodes))
    onward, roots = exits.copy(), np.full(len(nodes), -1)
    for each in limits.sums:
        way_in, way_out = network.nodes(2)
        network.arcs(way_in, way_out, least=each.least, most=each.most)
        inside = np.isin(nodes, each.nodes)
        onward[inside & (roots < 0)] = way_in
        network.arcs(np.unique(roots[inside & (roots >= 0)]), way_in)
        roots[inside] = way_out
    least, most = limits.least[nodes], limits.most[nodes]
    network.arcs(
        roots[roots >= 0], exits[roots >= 0], least=least[roots >= 0], most=most[roots >= 0]
    )
    return Layer(nodes, entries, exits, network.arcs(entries, onward, least=least, most=most))


def placed(events: Sequence[Occupancy], standing: Callable[[int], Numbers]) -> list[Occupancy]:
    """The events, with each but the last on the very places where robots stand as it begins."""
    final, found = max((each.first for each in events), default=0), []
    for each in events:
        there = standing(each.first)[list(each.places)]
        if each.first == final or len(each.places) == 1 or not 0 < each.least <= there.sum():
            found.append(each)
            continue
        taken = np.diff(np.minimum(there.cumsum(), each.least), prepend=0).astype(int).tolist()
        pairs = zip(each.places, taken, strict=True)
        found += [each._replace(places=(place,), least=count) for place, count in pairs if count]
    return found
