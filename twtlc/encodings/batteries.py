"""Charge in an exact model. A robot with a battery is a flow of its own.

`charge` is at most what the robot really has, as more never does harm. A route is paid for in full
when it begins. That loses no plan: away from chargers the charge only falls, so it is least at the
route's end; and a robot whose route outlasts the plan could as well have stayed, or have taken only
the cheapest edge out.
"""

from collections.abc import Sequence

from twtlc.checker.batteries import charge_curve, first_flat
from twtlc.encodings.flow import Flow
from twtlc.encodings.roadmap import Roadmap
from twtlc.ir.model import ONE, Program, Sum, add, minus


class Batteries:
    """Made before the flows are closed, as chargers need a node at every step."""

    def __init__(self, program: Program, roadmap: Roadmap, flows: Sequence[Flow]) -> None:
        self._program, self._fleet, fleet = program, roadmap.fleet, roadmap.fleet
        self._robots: list[tuple[int, Flow, list[int]]] = []
        for squad, flow, earliest in zip(roadmap.squads, flows, roadmap.earliest, strict=True):
            if fleet.robots[member := squad.members[0]].battery is not None:
                near = [place for place in fleet.chargers if earliest[place] <= roadmap.horizon]
                self._robots.append((member, flow, near))
                for place in near:
                    for step in range(int(earliest[place]), roadmap.horizon + 1):
                        flow.at(place, step)

    def close(self, running: Sequence[Sum]) -> None:
        """Keep each charge from falling below 0 on the steps for which the plan is `running`."""
        program, fleet = self._program, self._fleet
        gauges = fleet.past.charges if fleet.past else ()
        if (flat := first_flat(fleet.mission, fleet.done, fleet.now, gauges)) and running[
            flat.step :
        ]:
            program.at_most(running[flat.step], {}, "was_flat", flat.step)
        for member, flow, chargers in self._robots:
            robot, done = fleet.robots[member], fleet.done[member]
            curve = charge_curve(fleet.mission, member, done, fleet.now, gauges)
            charge: Sum = {ONE: max(float(curve[-1][1]), 0)}
            for step in range(fleet.now, len(running) - 1):
                gains = [add([running[step + 1]], -robot.idle), add([flow.fares[step]], -1)]
                about, full = (robot.name, step + 1), robot.battery or 0.0
                for place in chargers:
                    if waits := flow.waits.get((place, step)):
                        gains.append({waits: min(fleet.chargers[place], full) + robot.idle})
                then: Sum = {program.variable("charge", *about, upper=full, integer=False): 1}
                program.at_most(minus(then, charge), add(gains), "drain", *about)
                charge = then
