"""A solution of a routing model as routes on the map."""

from collections.abc import Sequence

from twtlc.engines.routing.arcs import Arcs
from twtlc.engines.routing.services import Services
from twtlc.engines.routing.stops import Stop
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.ir.routes import Action, Robot
from twtlc.plans.actions import in_order
from twtlc.plans.driving import Shut, Waiting, drive
from twtlc.plans.flows import decomposed


def driven(
    fleet: Fleet, services: Services, arcs: Arcs, values: Sequence[int], waiting: Waiting
) -> list[Robot]:
    """The whole team's routes along the arcs that a solution takes."""
    strict, read = [z for z in services.zones if values[z.active] and z.is_strict], set(fleet.read)

    def shut(member: int, stop: Stop) -> list[Shut]:
        route = None if stop.route is None else values[stop.route]
        own = (z for z in strict if fleet.robots[member].has(z.trait))
        binding = (z for z in own if z.job is None or values[z.job] == route)
        return [Shut(z.places, z.first.at(values), z.last.at(values)) for z in binding]

    starts = {member: origin for origin in arcs.origins for member in origin.members}
    flow = ((arc.tail, arc.head, values[arc.robots], arc) for arc in arcs.arcs)
    team = list(fleet.done)
    for member, path in zip(starts, decomposed(starts.values(), flow), strict=True):
        graph, step, own = fleet.graph(member), fleet.now, list[Hop]()
        actions = []
        for tail, head, leg, _ in path:
            step = max(step, tail.leave.at(values))
            due = head.arrive.at(values) if head else fleet.horizon + 1
            style = waiting if head else Waiting.END
            if leg.detour:
                charges = arcs.charges[tail.squad]
                own += charges.charging.hops(leg.detour, charges.level(tail, values), step, due)
            else:
                own += drive(graph, leg.path(), step, due, style, read, shut(member, head or tail))
            step = max(due, step, own[-1].arrive if own else 0)
            if head and (does := services.services[head.service or 0].handling):
                steps = head.arrive.at(values), head.leave.at(values)
                actions.append(Action(does.verb, does.shipment, fleet.name(head.place), *steps))
        team[member] = fleet.robot(member, own, in_order(actions))
    return team
