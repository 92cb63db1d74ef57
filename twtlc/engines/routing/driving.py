"""A solution of a routing model as routes on the map."""

from collections.abc import Sequence

from twtlc.engines.routing.arcs import Arcs
from twtlc.engines.routing.services import KeepOut
from twtlc.engines.routing.stops import Stop
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.ir.routes import Robot
from twtlc.plans.driving import Shut, Waiting, drive
from twtlc.plans.flows import decomposed


def driven(
    fleet: Fleet, zones: list[KeepOut], arcs: Arcs, values: Sequence[int], waiting: Waiting
) -> list[Robot]:
    """The whole team's routes along the arcs that a solution takes."""
    strict, read = [z for z in zones if values[z.active] and z.is_strict], set(fleet.read)

    def shut(member: int, stop: Stop) -> list[Shut]:
        route = None if stop.route is None else values[stop.route]
        own = (z for z in strict if fleet.robots[member].has(z.trait))
        binding = (z for z in own if z.job is None or values[z.job] == route)
        return [Shut(z.places, z.first.at(values), z.last.at(values)) for z in binding]

    starts = {member: origin for origin in arcs.origins for member in origin.members}
    flow = ((arc.tail, arc.head, values[arc.robots], arc) for arc in arcs.arcs)
    hops: dict[int, list[Hop]] = {}
    for member, path in zip(starts, decomposed(starts.values(), flow), strict=True):
        graph, step, own = fleet.graph(member), fleet.now, hops.setdefault(member, [])
        for tail, head, leg, _ in path:
            step = max(step, tail.leave.at(values))
            due = head.arrive.at(values) if head else fleet.horizon + 1
            style = waiting if head else Waiting.END
            own += drive(graph, leg.path(), step, due, style, read, shut(member, head or tail))
            step = max(due, own[-1].arrive if own else 0)
    return [fleet.robot(member, hops.get(member, ())) for member in range(len(fleet.done))]
