"""The keys of a plan that twtlc does not know. Other programs write plans, so they are allowed."""

from collections.abc import Iterator, Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import fields

from twtlc.errors import Diagnostic, InputError, warn
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Action, Move, Robot
from twtlc.ir.text import shorten
from twtlc.sources.report import nearest

_PARTS: dict[str, type[Struct]] = {"robots": Robot, "moves": Move, "actions": Action}
_MOST_WARNINGS = 10


def check_keys(plan: Mapping[str, Any], file: str) -> None:
    """Refuse a key that is a slip for a needed one, and warn once about each other unknown key."""
    seen: set[tuple[type, str]] = set()
    for record, kind, path in _records(plan, Plan, "the plan"):
        known = kind.__struct_encode_fields__
        if not (unknown := [key for key in record if key not in known and key != "format"]):
            continue
        for key, meant in slips(record, kind).items():
            message = f"{path} has the unknown key {_shown(key)}, and no `{meant}`"
            raise InputError(Diagnostic(message, file, fix=f"did you mean `{meant}`?"))
        for key in unknown:
            if (kind, key) not in seen and len(seen) < _MOST_WARNINGS:
                seen.add((kind, key))
                message = f"{path} has the unknown key {_shown(key)}, which is not read"
                close = nearest(key, known, 0.7)
                fix = (
                    f"did you mean `{close}`?" if close else f"the keys here are {', '.join(known)}"
                )
                warn(Diagnostic(message, file, fix=fix))


def slips(record: Mapping[Any, Any], kind: type[Struct]) -> dict[str, str]:
    """Each unknown key that is spelt nearly like a needed key that has no value, with that key."""
    known = kind.__struct_encode_fields__
    if all(key in known for key in record):
        return {}
    needed = [field.encode_name for field in fields(kind) if field.required]
    lacking = [key for key in needed if record.get(key) is None]
    # `"arrived": false` is a remark, and holds no step.
    unknown = (
        str(k) for k, v in record.items() if k not in known and not isinstance(v, bool | None)
    )
    return {key: meant for key in unknown if lacking and (meant := nearest(key, lacking))}


def _shown(key: str) -> str:
    return f"`{shorten(repr(key)[1:-1], 40)}`"


def _records(
    record: Mapping[str, Any], kind: type[Struct], path: str
) -> Iterator[tuple[Mapping[str, Any], type[Struct], str]]:
    """The plan, its robots, their moves and their actions, each with its type and its place."""
    yield record, kind, path
    for key, part in _PARTS.items():
        if key in kind.__struct_encode_fields__ and isinstance(items := record.get(key), list):
            of = "" if kind is Plan else f" of {path}"
            for number, item in enumerate(items, 1):
                if isinstance(item, dict):
                    yield from _records(item, part, f"{key[:-1]} {number}{of}")
