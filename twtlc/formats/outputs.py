"""Which files a result becomes, by the suffix of the path that the user gave."""

import re
from collections.abc import Sequence
from pathlib import Path

from twtlc.errors import Diagnostic, InputError, warn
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
_BESIDES_JSON = {Automata: ".hoa", Plan: ".csv", Mission: ".twtl"}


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
        *_BESIDES_JSON.values(),
        *MODEL_SUFFIXES,
        ".svg",
        ".png",
        ".pdf",
        ".dot",
        ".html",
    ):
        message = f"a {type(result).__name__.lower()} cannot be saved as {suffix}"
        raise InputError(Diagnostic(message, str(path), fix="use .json; `draw` makes pictures"))
    return {path: write_artifact(result)}


def warn_of_suffix(result: Artifact | Model, path: Path) -> None:
    """Once a result is saved, warn if it became JSON because the suffix names no format."""
    if not isinstance(result, Model):
        others = [suffix for kind, suffix in _BESIDES_JSON.items() if isinstance(result, kind)]
        warn_unless_known(path, [".json", *others], f"the {type(result).__name__.lower()} as JSON")


def warn_unless_known(path: Path, known: Sequence[str], written: str) -> None:
    """Say what was `written` to `path`, if it has a suffix that is not `known`."""
    if path.suffix and path.suffix.lower() not in known:
        message = f"twtlc does not know the suffix {path.suffix} here, so it wrote {written}"
        warn(Diagnostic(message, str(path), fix=f"use {' or '.join(known)}"))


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
