"""Pass 5: the simplified automata as a mixed-integer program whose solutions are the plans."""

from msgspec.structs import replace

from twtlc.encodings import direct, milpe, timed
from twtlc.errors import InputError
from twtlc.ir.automaton import Guards
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.passes.guards import guards
from twtlc.passes.product import product

ENCODINGS = ("timed", "milpe", "direct")


def emit(source: Guards | Mission, encoding: str = "timed") -> Model:
    """Encode exactly. `direct` reads only the mission; the others need its `Guards`."""
    if encoding not in ENCODINGS:
        raise InputError(f"there is no encoding `{encoding}`; choose from {', '.join(ENCODINGS)}")
    if isinstance(source, Mission):
        assert encoding == "direct"
        return direct.encode(source)
    if encoding == "direct":
        if source.edited:
            raise InputError("the direct encoding reads the formula, so it would ignore your edits")
        return direct.encode(source.mission)
    if encoding == "timed":
        return timed.encode(source)
    if source.machines or len(source.automata) > 1:
        source = guards(product(source, expand=True))
    return milpe.encode(source)


def stamped(model: Model) -> Model:
    """The finished model, marked so that a solution of any other is refused."""
    program = model.program
    sizes = {"variables": len(program.names), "constraints": len(program.rows)}
    return Model(program, replace(model.decoder, stamp=program.stamp(), **sizes))
