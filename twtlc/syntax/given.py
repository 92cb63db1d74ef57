"""Labels and robots that a program gives as Python values."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Number
from reprlib import repr as brief
from typing import Any

from twtlc import limits
from twtlc.errors import InputError
from twtlc.ir.team import Group
from twtlc.sources.report import code, suggest
from twtlc.sources.text import canonical
from twtlc.syntax.places import PlaceReader
from twtlc.syntax.team import TeamReader

_FIELDS = ("at", "kind", "name", "count", "charge")
_ROBOTS = 'write `["base", "hall"]`, `{"scout": "base"}` or `[{"at": "base", "kind": "drone"}]`'


def add_labels(labels: Any, places: PlaceReader) -> None:
    """Put each label of a mapping on its place or its places."""
    if not isinstance(labels, Mapping):
        example = '`{"Dock": ["bay1", "bay2"]}`'
        raise TypeError(f"labels must map names to places, as in {example}, but is {brief(labels)}")
    for key, value in labels.items():
        name = _name(key, "labels", "a label")
        at = places.site.labels.setdefault(name, {})
        # A tuple is one place, such as a cell, unless it can only be a list of them.
        several = is_collection(value) and not (
            isinstance(value, tuple) and _is_place(value, places)
        )
        for each in _ordered(value) if several else [value]:
            place = _place(each, places, f"labels[{brief(key)}]")
            if place in places.site.places:
                at[place] = None
            else:
                places.unknown(place, None, f"labels[{brief(key)}]: ")


def add_robots(robots: Any, team: TeamReader) -> None:
    """Add a list of robots, a mapping from names to robots, or one from places to numbers."""
    if isinstance(robots, Mapping):
        entries = [(key, _entry(key, value, team)) for key, value in robots.items()]
    elif is_collection(robots):
        items = enumerate(_ordered(robots))
        entries = [(n, each if isinstance(each, Mapping) else {"at": each}) for n, each in items]
    else:
        raise TypeError(f"robots must be a list or a mapping, but is {brief(robots)}: {_ROBOTS}")
    for key, fields in entries:
        where = f"robots[{brief(key)}]"
        group = _group(fields, team.places, where)
        if group.place in team.places.site.places:
            team.add(group)
        else:
            team.places.unknown(group.place, None, f"{where}: ")


def _entry(key: Any, value: Any, team: TeamReader) -> Mapping[str, Any]:
    if isinstance(value, Mapping):
        return {"name": key, **value}
    if _is_whole(value) and not isinstance(key, str):
        return {"at": key, "count": value}
    if _is_whole(value) and _is_place(key, team.places):
        if _is_place(value, team.places):
            message = f"robots[{brief(key)}]: {value} may be a place or a number of robots"
            raise InputError(team.report.at(None, message, _ROBOTS))
        return {"at": key, "count": value}
    return {"name": key, "at": value}


def _group(fields: Mapping[str, Any], places: PlaceReader, where: str) -> Group:
    for field in fields:
        if field not in _FIELDS:
            fix = "write `at`" if field in ("start", "place") else suggest(str(field), _FIELDS)
            message = f"{where}: a robot has no field {code(str(field))}"
            raise InputError(places.report.at(None, message, fix))
    if "at" not in fields:
        raise InputError(places.report.at(None, f"{where}: the robot has no `at`", _ROBOTS))
    if not _is_whole(count := fields.get("count", 1)):
        raise TypeError(f"{where}: a number of robots must be whole, but is {brief(count)}")
    if count < 1:
        message = f"{where}: a number of robots must be at least 1, but is {count}"
        raise InputError(places.report.at(None, message))
    kind, name = (
        None if fields.get(field) is None else _name(fields[field], where, f"a robot's {field}")
        for field in ("kind", "name")
    )
    if (charge := fields.get("charge")) is not None:
        charge = limits.amount(f"{where}: a charge", charge)
    return Group(int(count), _place(fields["at"], places, where), kind, name, charge)


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _ordered(values: Iterable[Any]) -> list[Any]:
    """Sets are sorted, so that each run gives the same mission."""
    return sorted(values, key=str) if isinstance(values, set | frozenset) else list(values)


def _name(value: Any, where: str, what: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{where}: {what} must be text, but is {brief(value)}")
    try:
        return canonical(str(value).encode().decode())
    except ValueError:
        raise InputError(f"{where}: {what} is not valid text") from None


def _place(value: Any, places: PlaceReader, where: str) -> str:
    name = place_name(value, where)
    return places.site.aliases.get(name, name)


def place_name(value: Any, where: str) -> str:
    """The name that a graph's node of this value has."""
    items = list(value) if is_collection(value) and not isinstance(value, Mapping) else [value]
    if not items or not all(isinstance(item, str | Number) for item in items):
        message = "a place must be text, a number or a cell such as (3, 4)"
        raise TypeError(f"{where}: {message}, but is {brief(value)}")
    return _name(",".join(map(str, items)), where, "a place")


def _is_place(value: Any, places: PlaceReader) -> bool:
    try:
        name = _place(value, places, "")
    except TypeError:
        return False
    is_cell = isinstance(value, tuple) and len(value) == 2 and all(map(_is_whole, value))
    return name in places.site.places or bool(is_cell and places.site.grid)
