"""Pass 5: the simplified automata as a mixed-integer program whose solutions are the plans."""

from contextlib import suppress

from twtlc.encodings import direct, milpe, punctual, timed
from twtlc.errors import Diagnostic, InputError, LimitError
from twtlc.ir.automaton import Guards
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.ir.text import listed
from twtlc.limits import current, limited
from twtlc.passes.guards import guards
from twtlc.passes.product import product
from twtlc.passes.tasks import tasks

ENCODINGS = ("timed", "milpe", "direct")
_SMALL = 2_000


def emit(source: Guards | Mission, encoding: str | None = None) -> Model:
    """Encode exactly. `direct` reads only the mission; the others need its `Guards`."""
    if encoding not in (None, *ENCODINGS):
        raise InputError(f"there is no encoding `{encoding}`; choose from {', '.join(ENCODINGS)}")
    mission = source if isinstance(source, Mission) else source.mission
    if mission.features and encoding not in (None, "timed"):
        message = f"the {encoding} encoding cannot take {listed(sorted(mission.features))}"
        raise InputError(Diagnostic(message, mission.file, fix="use the encoding `timed`"))
    if mission.features and isinstance(source, Guards):
        return timed.encode(source)
    if isinstance(source, Mission):
        assert encoding == "direct"
        return direct.encode(source)
    if encoding == "milpe":
        return _milpe(source)
    if encoding is None and not source.edited and _is_large(source.mission):
        with suppress(LimitError):
            if model := punctual.encode(tasks(source.mission)):
                return model
    lone = len(source.automata) == 1
    if encoding is None and source.choices and lone and not milpe.lacks(source.mission):
        return _smaller(source)
    return timed.encode(source)


def _is_large(mission: Mission) -> bool:
    """If not, `timed` is solved at once, and has every step for a user's own constraints."""
    labels = mission.need_world().labels
    read = sum(len(labels.get(label, ())) for label in mission.labels) + len(mission.team)
    return read**2 * (mission.horizon() + 1) > _SMALL


def _milpe(source: Guards) -> Model:
    if source.machines or len(source.automata) > 1:
        source = guards(product(source, expand=True))
    return milpe.encode(source)


def _smaller(source: Guards) -> Model:
    """Along a chain of relaxable tasks `timed` grows with the square, and `milpe` linearly."""
    world = source.mission.need_world()
    least = (len(world.places) + len(world.edges)) * len(source.automata[0].transitions)
    try:
        model = timed.encode(source)
    except LimitError:
        if least > current().variables:
            raise
        return _milpe(source)
    if least < (size := len(model.program.names)):
        with suppress(LimitError), limited(variables=size, states=size):
            return min(model, _milpe(source), key=lambda each: len(each.program.names))
    return model
