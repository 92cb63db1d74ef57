"""Short ways to ask what the front end says about a text."""

import warnings

import pytest
from msgspec.structs import replace

from twtlc.errors import InputError, MissionWarning
from twtlc.syntax import parse
from twtlc.syntax.printer import without_spans

WORLD = "edge base <-> lab\nlabel Lab at lab\nlabel B at base\nrobots 1 at base\n"
TEAM = WORLD + "kind drone has camera\nrobots 1 drone at base\n"


def errors(text, **options):
    with pytest.raises(InputError) as caught:
        parse(text, **options)
    return caught.value.diagnostics


def warnings_of(text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MissionWarning)
        parse(text, **options)
    return [each.message.diagnostic for each in caught]


def said(diagnostics):
    return "\n".join(f"{each.message} / {each.fix}" for each in diagnostics)


def meaning(mission):
    """A mission without what only points into its text."""
    shipments = {name: replace(each, span=None) for name, each in mission.shipments.items()}
    return without_spans(replace(mission, source="", file="", closures=(), shipments=shipments))


def offsets(source, span):
    starts = [0]
    for line in source.split("\n"):
        starts.append(starts[-1] + len(line) + 1)
    return starts[span.line - 1] + span.column - 1, starts[span.end_line - 1] + span.end_column - 1


def covered(mission, span):
    return mission.source[slice(*offsets(mission.source, span))]


def edges_of(world):
    return [(e.source, e.target, e.cost, e.time) for e in world.edges]


def map_statement(folder, name, content, options=""):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return f'map "{path}" {options}\nmission true'
