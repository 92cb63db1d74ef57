"""`--keep DIR`: every artifact under its usual name."""

from pathlib import Path

from twtlc.cli.files import Files
from twtlc.errors import Diagnostic, InputError, LimitError, OutOfTimeError, warn
from twtlc.formats.artifacts import kind_name, write_artifact
from twtlc.formats.outputs import decoder_path, files_for
from twtlc.ir.automaton import Automata
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.pipeline import Source, mission_of
from twtlc.views import draw


def open_folder(folder: Path | None) -> None:
    """Make the folder, if one is wanted."""
    if folder:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"cannot make this folder: {str(error.strerror).lower()}"
            raise InputError(Diagnostic(message, str(folder))) from error
        decoder_path(folder / "model.mps")


def kept(files: Files, folder: Path, source: Source, model: Model | None) -> dict[Path, bytes]:
    """The artifacts from `source` to `model`, but not one that was the input."""
    made = files.pipeline.made
    try:
        if "guards" not in made:  # The route to the model did not need them.
            files.pipeline.guards(source)
    except (LimitError, OutOfTimeError):
        warn("some automata are too large to keep within the limits")
    artifacts: list[Mission | Automata] = [mission_of(source), source, *made.values()]
    contents: dict[Path, bytes] = {}
    for name, artifact in {kind_name(type(each)): each for each in artifacts}.items():
        if not (artifact is source and files.is_input(folder / f"{name}.json")):
            contents[folder / f"{name}.json"] = write_artifact(artifact)
        if isinstance(artifact, Automata):
            contents[folder / f"{name}.dot"] = draw(artifact, format="dot")
    return contents | (files_for(model, folder / "model.mps") if model else {})
