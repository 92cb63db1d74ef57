"""Which files a result becomes, by the suffix of the path that the user gave."""

import re
from pathlib import Path

from twtlc.errors import Diagnostic, InputError
from twtlc.formats.artifacts import write_artifact
from twtlc.formats.hoa import write_hoa
from twtlc.formats.lp import write_lp
from twtlc.formats.mps import write_mps
from twtlc.formats.table import write_csv
from twtlc.ir.automaton import Automata
from twtlc.ir.mission import Artifact, Mission
from twtlc.ir.model import Model
from twtlc.ir.plan import Plan
from twtlc.syntax import unparse

MODEL_SUFFIXES = (".mps", ".lp")


def files_for(result: Artifact | Model, path: Path) -> dict[Path, bytes]:
    """The content of each file to write. A model brings its decoder."""
    suffix = path.suffix.lower()
    if isinstance(result, Model):
        text = write_lp(result.program) if suffix == ".lp" else write_mps(result.program)
        return {path: text.encode(), decoder_path(path): write_artifact(result.decoder)}
    if isinstance(result, Automata) and suffix == ".hoa":
        return {path: write_hoa(result).encode()}
    if isinstance(result, Plan) and suffix == ".csv":
        return {path: write_csv(result).encode()}
    if isinstance(result, Mission) and suffix == ".twtl":
        return {path: unparse(result).encode()}
    if suffix in (
        ".hoa",
        ".csv",
        ".twtl",
        ".svg",
        ".png",
        ".pdf",
        ".dot",
        ".html",
        *MODEL_SUFFIXES,
    ):
        message = f"a {type(result).__name__.lower()} cannot be saved as {suffix}"
        raise InputError(Diagnostic(message, str(path), fix="use .json; `draw` makes pictures"))
    return {path: write_artifact(result)}


def model_suffix(model: str | Path) -> str:
    """The suffix that gives a model's format. Raises if it gives none."""
    if (suffix := Path(model).suffix.lower()) not in MODEL_SUFFIXES:
        raise InputError(Diagnostic("a model's name ends in .mps or .lp", str(model)))
    return suffix


def decoder_path(model: Path) -> Path:
    """Where to write a model's decoder. The user did not name it, so it replaces only a decoder."""
    model_suffix(model)
    path = model.with_suffix(".json")
    if path.exists():
        try:
            with path.open("rb") as stream:
                is_decoder = re.search(rb'"format"\s*:\s*"twtlc\.decoder/', stream.read(200))
        except OSError:
            is_decoder = None
        if not is_decoder:
            message = f"the decoder of {model.name} would replace this file, which is not a decoder"
            raise InputError(Diagnostic(message, str(path), fix="give the model another name"))
    return path
