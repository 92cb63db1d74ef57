"""A task network as `tasks.json`.

The network in that file is never decoded. A reader lowers the mission beside it again and compares
the two, so that no bound is ever proved on a network that does not belong to its mission.
"""

from itertools import zip_longest
from typing import Any

from msgspec import Struct, structs, to_builtins

from twtlc.ir.counts import Demand
from twtlc.ir.formula import Literal, all_of
from twtlc.ir.mission import Mission
from twtlc.ir.network import Choice, Job, Lag, Moment, Network, Point, Way
from twtlc.ir.text import show


def spell_way(way: Way, mission: Mission) -> str:
    """A way as a condition is written in a mission: `2 at A & !B`."""
    literals = [Literal(name, True) for name in way.present]
    literals += [Literal(name, False) for name in way.absent]
    return show(all_of(map(mission.condition, literals)))


def network_fields(network: Network) -> dict[str, Any]:
    """The fields but for the mission, with a name for all that is referred to by its number."""

    def plain(value: Any, number: int = 0) -> Any:
        match value:
            case Moment(point, offset):
                return f"t{point}{offset:+}" if offset else f"t{point}"
            case Way():
                return spell_way(value, network.mission)
            case Demand():
                return {k: plain(v) for k, v in value._asdict().items() if v is not None}
            case Point():
                return {"name": f"t{number}", **record(value)}
            case Choice() | Job():
                return {"number": number, **record(value)}
            case Lag(source, target):
                return record(value) | {"source": f"t{source}", "target": f"t{target}"}
            case Struct() if not value.__struct_config__.array_like:
                return record(value)
            case Struct():
                return list(structs.astuple(value))
            case tuple():
                return [plain(item, n) for n, item in enumerate(value)]
            case dict():
                return {key: plain(item) for key, item in value.items()}
        return value

    def record(value: Struct) -> dict[str, Any]:
        stated = to_builtins(value)  # It leaves out the fields that have their defaults.
        return {name: plain(getattr(value, name)) for name in stated}

    own = (name for name in network.__struct_fields__ if name != "mission")
    values = {name: getattr(network, name) for name in own}
    return {name: plain(value) for name, value in values.items() if value or name == "exact"}


def first_difference(saved: Any, fresh: Any, path: str = "") -> tuple[str, Any, Any] | None:
    """Where two JSON values first differ, as `visits[2].window[1]`, and what each has there.

    `...` stands for an entry that one of them lacks.
    """
    if saved == fresh:
        return None
    if isinstance(saved, dict) and isinstance(fresh, dict):
        parts = [(f"{path}.{k}", saved.get(k, ...), fresh.get(k, ...)) for k in fresh | saved]
    elif isinstance(saved, list) and isinstance(fresh, list):
        pairs = enumerate(zip_longest(saved, fresh, fillvalue=...))
        parts = [(f"{path}[{number}]", a, b) for number, (a, b) in pairs]
    else:
        return path.removeprefix("."), saved, fresh
    return next(first_difference(a, b, where) for where, a, b in parts if a != b)
