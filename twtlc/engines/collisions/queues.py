"""Taking turns: each robot keeps to its route, and waits for those that come before it.

This is prioritised path coordination (Kant and Zucker's path-velocity decomposition). It finds the
long waits, as for a lift, that small delays are slow to add up to.
"""

from collections.abc import Iterable

import numpy as np

from twtlc.engines.collisions.timing import delayed
from twtlc.engines.collisions.traffic import Traffic
from twtlc.graphs.graph import Mask
from twtlc.graphs.steps import Index
from twtlc.ir.routes import Robot
from twtlc.limits import tick


def queued(traffic: Traffic, order: Iterable[int], margin: int, length: int) -> list[Robot]:
    """The routes with waits put in, to last at most `length` steps. The rows go in some `order`,
    and each keeps `margin` more steps from the others than it must.

    A robot that has done its last duty is in nobody's way, as rerouting can move it aside.
    """
    fleet, robots = traffic.fleet, traffic.robots()
    spots = [_spots(traffic, row) for row in range(len(traffic.members))]
    used = np.unique(np.concatenate([each.ravel() for each in spots]))
    lingers = np.where(used > traffic.outside, min(traffic.areas.linger, length), 0) + margin
    count = np.zeros((length, len(used)), int)
    for row in order:
        own, full = np.searchsorted(used, spots[row]), count >= traffic.room[used]
        blocked = _lasting(full[::-1], lingers)[::-1]
        moved = _schedule(np.logical_or.reduce(blocked[:, own], axis=1))
        positions, taken = moved.cumsum(), np.zeros(count.shape, bool)
        taken[np.arange(len(moved)), own[:, moved.astype(int), positions]] = True
        count += _lasting(taken, lingers)
        member, waits = traffic.members[row], np.bincount(positions[~moved]).tolist()
        robots[member] = delayed(robots[member], [x for x in enumerate(waits, fleet.now) if x[1]])
    return robots


def _spots(traffic: Traffic, row: int) -> Index:
    """The spots that a robot takes up, to wait at and to reach each position along its route."""
    graph, start = traffic.graphs[row], traffic.fleet.starts[traffic.members[row]]
    last = max((traffic.constraints[n].last for n in traffic.serves(row)), default=0)
    route = np.append(start, traffic.arcs[row, :last])
    arcs = np.stack([graph.head[route], route])
    places, lanes = np.minimum(graph.head[arcs], traffic.nowhere), graph.lane[arcs]
    areas = traffic.outside + traffic.areas.of(graph)[:, arcs]
    return np.concatenate([[places, traffic.nowhere + lanes], areas])


def _lasting(table: Mask, lingers: Index) -> Mask:
    """A table of steps by spots, with what is true staying so for some more steps."""
    steps = np.arange(len(table))[:, None]
    return np.asarray(steps - np.maximum.accumulate(np.where(table, steps, -np.inf)) <= lingers)


def _schedule(blocked: Mask) -> Mask:
    """Whether to go on at each step until the route ends, given at which steps it is blocked to
    wait at and to reach each position. The fewest collisions come first, and then the fewest waits.
    """
    tick()
    prices = blocked * float(len(blocked))
    prices[:, 0] += 1
    prices[:, 0, -1], prices[:, 1, 0] = 0, np.inf
    best = np.where(np.arange(blocked.shape[2]), np.inf, 0)
    for wait, reach in prices:
        wait += best
        reach[1:] += best[:-1]
        best = np.minimum(wait, reach)
    position, moved = len(best) - 1, []
    for wait, reach in prices[::-1]:
        moved.append(reach[position] < wait[position])
        position -= moved[-1]
    return np.trim_zeros(np.array(moved[::-1]), "b")
