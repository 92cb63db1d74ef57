"""`--keep DIR`: every artifact under its usual name."""

from functools import partial
from pathlib import Path

from twtlc.cli.outputs import Outputs
from twtlc.errors import Diagnostic, InputError, LimitError, OutOfTimeError, warn
from twtlc.formats.artifacts import kind_name
from twtlc.formats.outputs import decoder_path, files_for
from twtlc.ir.automaton import Automata
from twtlc.ir.mission import Mission
from twtlc.limits import overtime
from twtlc.pipeline import Source, mission_of
from twtlc.views import draw

_GRACE = 2.0
"""Seconds that the automata get even if the search has used all the time."""


def open_folder(folder: Path | None) -> None:
    """Make the folder, if one is wanted."""
    if folder:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"cannot make this folder: {str(error.strerror).lower()}"
            raise InputError(Diagnostic(message, str(folder))) from error
        decoder_path(folder / "model.mps")


def keep_artifacts(outputs: Outputs, folder: Path, source: Source) -> None:
    """Save the mission and its automata, but not one that was the input.

    Automata that the search did without are built now, as far as the limits allow.
    """
    files = outputs.files
    try:
        if "guards" not in files.pipeline.made:
            with overtime(_GRACE):
                files.pipeline.guards(source)
    except OutOfTimeError:
        warn("the time limit came before all the automata were built, so some are not kept")
    except (LimitError, MemoryError):
        warn("some automata are too large to keep within the limits")
    artifacts: list[Mission | Automata] = [mission_of(source), source]
    artifacts += files.pipeline.made.values()
    for name, artifact in {kind_name(type(each)): each for each in artifacts}.items():
        path = folder / f"{name}.json"
        if not (artifact is source and files.is_input(path)):
            outputs.save_extra(partial(files_for, artifact, path))
        if isinstance(artifact, Automata):
            with outputs.attempt():
                files.write({path.with_suffix(".dot"): draw(artifact, format="dot")})
