"""The `tasks` pass: a mission, with its past, lowered to a task network.

`past` takes out what is done, `normalising` gives the rest one of the `shapes`, and `layout` turns
that into points, lags and activities.
"""

from collections.abc import Iterator

from twtlc.ir.base import total
from twtlc.ir.formula import Event, labels_in
from twtlc.ir.mission import Mission
from twtlc.ir.network import START, Deed, Network, Offer, Omission, Point, StandIn, Way
from twtlc.ir.rules import LateRule
from twtlc.networks.clauses import MOST_WAYS, way_of, ways_of
from twtlc.passes.tasks.layout import Layout
from twtlc.passes.tasks.normalising import Normaliser
from twtlc.passes.tasks.past import Progress


def tasks(mission: Mission) -> Network:
    """The task network of a mission."""
    progress = Progress(mission)
    shape = Normaliser(mission).shape(progress.rest(mission.formula)[0])
    layout = Layout(
        Network(exact=True, points=(Point("free", 0, 0),), finish=START, mission=mission)
    )
    finish, stand_ins = layout.lay(shape), tuple(_stand_ins(mission))
    for edit in (edit for machine in mission.machines for edit in machine.edits):
        layout.read((Way(tuple(labels_in(edit.when))), way_of(edit.credit)))
    omitted = (*layout.omitted, *_omissions(mission, rigid=shape.is_rigid))
    read = map(mission.proposition, layout.demands if mission.shipments else ())
    return layout.network(
        exact=not omitted,
        omitted=omitted,
        now=progress.now,
        done=tuple(progress.done),
        repeats=tuple(layout.repeats),
        jobs=tuple(layout.jobs),
        offers={task: _offers(mission, task) for task in mission.task_rules},
        stand_ins=stand_ins,
        finish=finish,
        events={x.name: Deed(x.action, x.shipment, x.robot) for x in read if isinstance(x, Event)},
        shipments=mission.shipments,
    )


def _offers(mission: Mission, task: str) -> tuple[Offer, ...]:
    rules = sorted(mission.task_rules[task], key=lambda rule: isinstance(rule, LateRule))
    return tuple(Offer(r.text, r.penalty, r.steps if isinstance(r, LateRule) else 0) for r in rules)


def _stand_ins(mission: Mission) -> Iterator[StandIn]:
    for m, machine in enumerate(mission.machines):
        for n, edit in enumerate(machine.edits):
            if edit.credit:
                ways = (Way(),) if (found := ways_of(edit.when)) is None else found
                yield StandIn(machine.text, way_of(edit.credit), ways, edit.penalty, m, n)


def _omissions(mission: Mission, *, rigid: bool) -> Iterator[Omission]:
    """What the rules and the world ask beyond the network."""
    for machine in mission.machines:
        if not (rigid or machine.can_stop()):
            reason = "the mission may finish sooner than scheduled, with the rule half applied"
            yield Omission("machine", machine.text, reason, machine.span)
        if any(ways_of(edit.when) is None for edit in machine.edits):
            reason = f"one of its conditions can be met in more than {MOST_WAYS} ways"
            yield Omission("condition", machine.text, reason, machine.span)
    if mission.world and mission.world.has_capacities() and len(mission.robots) > 1:
        yield Omission("capacity", "capacity", "robots may collide on their way between visits")
    weights = total(shipment.weight for shipment in mission.shipments.values())
    if "shipments" in mission.features and any(robot.carries < weights for robot in mission.robots):
        yield Omission("load", "carries", "a robot may have more aboard than it carries")
    if "batteries" in mission.features:
        yield Omission("battery", "battery", "a battery may be flat on the way between visits")
