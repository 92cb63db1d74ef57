"""Where particular robots must be in every plan, as the task network says."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from twtlc.engines.collisions.parameters import Collisions
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.ir.base import Verb
from twtlc.ir.network import Deed, Moment, Network, Visit
from twtlc.ir.routes import Robot
from twtlc.networks.order import Order


class Event(NamedTuple):
    """A step of every plan, from `opens` to `closes`, at which each of some robots stands on one
    of its `goals`. They may have to stay for `held` more steps.
    """

    goals: dict[int, frozenset[int]]
    opens: int
    closes: int
    held: int
    after: dict[int, int]
    """Earlier events, each with the least steps by which this one follows it."""
    job: int | None
    """If it is part of a job, only the robot that gets the job takes part."""
    deed: Deed | None = None
    """The pick or drop that starts at this step, if any."""
    time: int = 0
    """How long that action takes."""
    pick: int | None = None
    """For a drop, the event of its pick, unless the shipment is aboard already."""


class Events:
    """The starts of the visits that always apply, and that cannot have been made by `now`.

    Visits that start together are one event. To leave a visit out can only lower a bound. The
    pick and the drop of a shipment are a job of their own.
    """

    def __init__(self, network: Network, fleet: Fleet) -> None:
        self._network, self._fleet = network, fleet
        self._having: dict[str | None, list[int]] = defaultdict(list)
        for member, robot in enumerate(fleet.robots):
            for trait in None, *robot.traits:
                self._having[trait].append(member)
        jobs = {n: self._having[job.trait] for n, job in enumerate(network.jobs) if not job.when}
        few = prod(map(len, jobs.values())) <= Collisions.current().most_assignments
        self.eligible = jobs if few else {}
        """The robots that may do each job, unless there are too many ways to assign the jobs."""
        together: dict[tuple[Moment, int | None], list[Visit]] = defaultdict(list)
        for visit in sorted(network.visits, key=lambda visit: visit.start):
            if not visit.when and (visit.job is None or visit.job in self.eligible):
                together[visit.start, visit.job].append(visit)
        self.events: list[Event] = []
        """Each comes after those that it must follow."""
        order, earlier = Order(network), defaultdict[int, list[tuple[int, int]]](list)
        for (start, job), visits in together.items():
            if not (goals := self._goals(visits)):
                continue
            lags = ((number, start.offset - step) for number, step in earlier[start.point])
            after = {number: lag for number, lag in lags if lag > 0}
            held = max(order.gap(start, visit.end, None) for visit in visits)
            for point, lag in order.gaps(start.point, None).items():
                earlier[point].append((len(self.events), start.offset - lag))
            self.events.append(Event(goals, *network.range(start), max(held, 0), after, job))
        self._add_shipments()

    def _add_shipments(self) -> None:
        """Add the actions that every plan must still start, unless there are too many."""
        network, fleet = self._network, self._fleet
        windows: dict[str, dict[Verb, tuple[int, int]]] = defaultdict(dict)
        barred = defaultdict[str, set[int]](set)
        begun = {(x.action, x.shipment): m for m, r in enumerate(fleet.done) for x in r.actions}
        for visit in (each for each in network.visits if not each.when):
            for name in visit.needs:
                if not (deed := network.events.get(name)) or (deed.action, deed.shipment) in begun:
                    continue
                if visit.job is not None or not network.credits(name):
                    time = fleet.shipments[deed.shipment].time(deed.action)
                    opens, closes = network.range(visit.start)
                    windows[deed.shipment][deed.action] = opens - time, closes - time
                    trait = deed.robot if visit.job is None else network.jobs[visit.job].trait
                    barred[deed.shipment] |= fleet.starts.keys() - self._having[trait]
        able = {
            name: [
                member
                for member in fleet.starts
                if fleet.can_carry(member, name)
                and member not in barred[name]
                and begun.get(("pick", name), member) == member
            ]
            for name in windows
        }
        limits, ways = Collisions.current(), prod(map(len, able.values()))
        if 2 * len(able) > limits.most_events or ways > limits.most_shipment_assignments:
            return
        for job, name in enumerate(sorted(able, key=lambda x: len(able[x])), len(network.jobs)):
            self.eligible[job], shipment, pick = able[name], fleet.shipments[name], None
            if ("pick", name) not in begun:  # A drop needs its pick, whether or not that is asked.
                opens, closes = windows[name].get("pick") or (0, windows[name]["drop"][1])
                pick = len(self.events)
                self.events.append(self._action(Deed("pick", name), job, opens, closes))
            if window := windows[name].get("drop"):
                apart = shipment.pick_time or set(shipment.sources).isdisjoint(shipment.targets)
                after = {pick: 1} if apart and pick is not None else {}
                drop = self._action(Deed("drop", name), job, *window)
                self.events.append(drop._replace(after=after, pick=pick))

    def _action(self, deed: Deed, job: int, opens: int, closes: int) -> Event:
        shipment = self._fleet.shipments[deed.shipment]
        places = frozenset(self._fleet.numbers(shipment.places(deed.action)))
        goals = dict.fromkeys(self.eligible[job], places)
        return Event(goals, opens, closes, 0, {}, job, deed, shipment.time(deed.action))

    def _goals(self, visits: list[Visit]) -> dict[int, frozenset[int]]:
        """Where robots must be as some visits start. Empty if that may be in the past."""
        network, fleet, job = self._network, self._fleet, visits[0].job
        names = [name for visit in visits for name in visit.needs if name not in network.events]
        names = [name for name in names if job is not None or not network.credits(name)]
        goals: dict[int, frozenset[int]] = {}
        for member, places in (each for name in names for each in self._sent(name, job)):
            goals[member] = goals.get(member, places) & places
        opens, closes = network.range(visits[0].start)
        if not np.all([fleet.known(name)[opens : closes + 1] for name in names], axis=0).any():
            return goals
        # In a job, only what the robot itself did counts.
        return {m: own for m, own in goals.items() if job is not None and not self._was_on(m, own)}

    def _sent(self, name: str, job: int | None) -> Iterator[tuple[int, frozenset[int]]]:
        """A demand for as many robots as have its trait is a demand on each of them."""
        for places, trait, least in self._network.demands[name]:
            able = self._having[trait] if job is None else self.eligible[job]
            members = [member for member in able if member in self._fleet.starts]
            if job is not None or least >= len(members):
                numbers = frozenset(self._fleet.numbers(places))
                yield from ((member, numbers) for member in members)

    def _was_on(self, member: int, places: frozenset[int]) -> bool:
        stays = self._fleet.done[member].stays(self._fleet.now)
        return any(self._fleet.number.get(place) in places for place, _, _ in stays)

    def of(self, assignment: Sequence[int]) -> dict[int, Event]:
        """The events by number, if the first jobs go to some robots and the rest are left out."""
        doers, found = dict(zip(self.eligible, assignment, strict=False)), {}
        for number, event in enumerate(self.events):
            if event.job is None:
                found[number] = event
            elif (doer := doers.get(event.job)) in event.goals:
                found[number] = event._replace(goals={doer: event.goals[doer]})
        return found


def direct_routes(fleet: Fleet, events: dict[int, Event]) -> list[Robot]:
    """Routes on which the robots go straight to one event after another, whoever is in the way.

    Each leg is the cheapest, or the fastest if that is late. A goal out of reach is skipped.
    """
    hops: dict[int, list[Hop]] = {member: [] for member in fleet.starts}
    places, free = dict(fleet.starts), dict.fromkeys(fleet.starts, fleet.now)
    steps: dict[int, int] = {}
    for number in sorted(events, key=lambda n: (len(events[n].after), events[n].closes)):
        event = events[number]
        waits = (steps[n] + lag for n, lag in event.after.items() if n in steps)
        step = max(fleet.now + 1, event.opens, *waits)
        for member, goals in event.goals.items():
            graph = fleet.graph(member)
            path = graph.shortest_path(graph.cost, places[member], goals)
            if path is None or free[member] + graph.time[path].sum() > event.closes:
                path = graph.shortest_path(graph.time, places[member], goals) or []
            for position in path:
                arrive = free[member] + int(graph.time[position])
                hops[member].append(Hop(position, free[member], arrive))
                free[member], places[member] = arrive, int(graph.head[position])
            step = max(step, free[member] if path else 0)
        steps[number] = step
        free |= {member: max(free[member], step + event.held) for member in event.goals}
    return [fleet.robot(member, hops.get(member, ())) for member in range(len(fleet.done))]
