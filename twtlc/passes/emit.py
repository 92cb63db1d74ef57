"""Pass 5: the simplified automata as a mixed-integer program whose solutions are the plans."""

from contextlib import suppress

from twtlc.encodings import milpe, monitor, timed
from twtlc.errors import Diagnostic, InputError, LimitError
from twtlc.graphs.fleet import Fleet
from twtlc.ir.automaton import Guards
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.ir.text import listed
from twtlc.limits import current, limited
from twtlc.passes.guards import guards
from twtlc.passes.product import product

ENCODINGS = ("timed", "milpe", "direct")


def emit(
    source: Guards | Mission, encoding: str | None = None, fleet: Fleet | None = None
) -> Model:
    """Encode exactly. `direct` reads only the mission; the others need its `Guards`.

    A `fleet` may lack edges that are of no use, and `timed` then leaves those out.
    """
    if encoding not in (None, *ENCODINGS):
        raise InputError(f"there is no encoding `{encoding}`; choose from {', '.join(ENCODINGS)}")
    mission = source if isinstance(source, Mission) else source.mission
    if mission.features and encoding not in (None, "timed"):
        message = f"the {encoding} encoding cannot take {listed(sorted(mission.features))}"
        raise InputError(Diagnostic(message, mission.file, fix="use the encoding `timed`"))
    if isinstance(source, Mission):
        assert encoding == "direct"
        return monitor.encode(Fleet(source), contracted=False)
    if encoding == "milpe":
        return _milpe(source)
    fleet = fleet or Fleet(mission)
    lone = len(source.automata) == 1 and not mission.features
    if encoding is None and source.choices and lone and not milpe.lacks(source.mission):
        return _smaller(source, fleet)
    return timed.encode(source, fleet)


def _milpe(source: Guards) -> Model:
    if source.machines or len(source.automata) > 1:
        source = guards(product(source, expand=True))
    return milpe.encode(source)


def _smaller(source: Guards, fleet: Fleet) -> Model:
    """Along a chain of relaxable tasks `timed` grows with the square, and `milpe` linearly."""
    world = source.mission.need_world()
    least = (len(world.places) + len(world.edges)) * len(source.automata[0].transitions)
    try:
        model = timed.encode(source, fleet)
    except LimitError:
        if least > current().variables:
            raise
        return _milpe(source)
    if least < (size := len(model.program.names)):
        with suppress(LimitError), limited(variables=size, states=size):
            return min(model, _milpe(source), key=lambda each: len(each.program.names))
    return model
