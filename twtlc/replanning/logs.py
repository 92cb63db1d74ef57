"""A log is a plan's JSON that needs only `robots`, as a run that is going on has no finish."""

from collections.abc import Mapping
from contextlib import suppress
from os import PathLike

from msgspec import DecodeError, json

from twtlc.arguments import as_path, as_plan
from twtlc.errors import Diagnostic, InputError
from twtlc.formats.artifacts import read_artifact
from twtlc.formats.keys import slips
from twtlc.ir.plan import Plan
from twtlc.ir.routes import Move
from twtlc.pipeline import Pipeline
from twtlc.syntax import read_text


def read_log(text: str, file: str, at: int) -> Plan:
    """The plan or the log in `text`. A log is taken to end at step `at`."""
    if not text.lstrip().startswith("{"):
        fix = "give the mission first, and then the JSON that `solve -o plan.json` wrote"
        raise InputError(Diagnostic("this is not a plan or a log", file, fix=fix))
    with suppress(DecodeError, RecursionError, UnicodeError):  # The reader below says where.
        text = json.encode(_ended(json.decode(text), at)).decode()
    if not isinstance(found := read_artifact(text, file, Pipeline().tasks, Plan), Plan):
        raise InputError(Diagnostic("this artifact is not a plan or a log", file))
    return found


def as_log(value: object, name: str, at: int) -> Plan:
    """A plan or a log, given as itself, its path or its JSON."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        return read_log(value, f"<{name}>", at)
    if isinstance(value, str | PathLike):
        return read_log(read_text(path := as_path(value)), str(path), at)
    return as_plan(_ended(value, at) if isinstance(value, Mapping) else value, name)


def _ended(data: Mapping[str, object], at: int) -> Mapping[str, object]:
    if not isinstance(robots := data.get("robots"), list | tuple):
        return data
    return {"finish": at, **data, "robots": [_under_way(robot, at) for robot in robots]}


def _under_way(robot: object, at: int) -> object:
    """A last move with no arrival has not arrived by step `at`."""
    if isinstance(robot, Mapping):
        match robot.get("moves"):
            case [*earlier, Mapping() as last] if last.get("arrive") is None:
                if not slips(last, Move):  # else the plan's reader names the misspelt key
                    return {**robot, "moves": [*earlier, {**last, "arrive": at + 1}]}
    return robot
