"""What a map marks besides its labels: the ends of shipments, chargers and shared rooms."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from twtlc.ir.mission import Mission
from twtlc.ir.routes import Robot
from twtlc.ir.text import quote, shorten
from twtlc.views.phrases import number, some
from twtlc.views.pictures import style


class Fixture(NamedTuple):
    """Places that share a mark. `kind` is `pick`, `drop`, `charger` or `room`."""

    kind: str
    places: Sequence[str]
    text: str
    colour: str


def fixtures(mission: Mission, robots: Sequence[Robot]) -> list[Fixture]:
    """The marks of a world. Of the places where an action may be, a plan shows the one it uses."""
    world = mission.world
    assert world
    used: dict[tuple[str, str], tuple[str, ...]]
    used = {(x.action, x.shipment): (x.place,) for robot in robots for x in robot.actions}
    ends, rates = defaultdict(list), defaultdict(list)
    for name, shipment in mission.shipments.items():
        for action, places in ("pick", shipment.sources), ("drop", shipment.targets):
            chosen = used.get((action, name), places)
            ends[action, chosen if {*chosen} <= {*places} else places].append(name)
    for place, rate in world.chargers.items():
        rates[rate].append(place)
    found = [
        Fixture("room", world.labels[room.label], f"shared room for {room.capacity}", style.RUN)
        for room in world.rooms
    ]
    for rate, chargers in rates.items():
        text = f"charger +{number(rate)}" if rate else "parking"
        found.append(Fixture("charger", chargers, text, style.CHARGE))
    for (action, places), names in ends.items():
        text = f"{action} {some([shorten(quote(name), 16) for name in names], 3)}"
        found.append(Fixture(action, places, text, style.CARGO))
    return found
