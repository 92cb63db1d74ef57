"""The commands that run passes up to `emit`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from twtlc.cli import frame
from twtlc.cli.frame import command, note, say

if TYPE_CHECKING:
    from twtlc.cli.files import Files
    from twtlc.ir.model import Model
    from twtlc.ir.network import Network
    from twtlc.pipeline import Source


def _open(file: str, weight: float | None = None) -> "tuple[Files, Source]":
    from twtlc.cli.files import Files

    files = Files()
    return files, files.source(file, weight)


def _print_stats(files: "Files", made: "Source | Network | Model", as_json: bool) -> None:
    from twtlc.formats.artifacts import to_json
    from twtlc.views.terminal.stats import describe_stats, stats_of

    stats = stats_of(made, files.pipeline)
    say(to_json(stats) if as_json else describe_stats(stats))


def _deliver(
    files: "Files", made: "Source | Network", output: Path | None, stats: bool, as_json: bool
) -> None:
    """The artifact goes to the file, or else to standard output unless sizes are wanted there."""
    from twtlc.cli.outputs import Outputs
    from twtlc.formats.artifacts import write_artifact

    with Outputs(files) as outputs:
        outputs.save(made, output)
        if stats:
            _print_stats(files, made, as_json)
        elif as_json or not output:
            say(write_artifact(made))


@command()
@frame.file_argument
@frame.result_options
def parse(file: str, output: Path | None, stats: bool, as_json: bool) -> None:
    """Pass 1: read a mission and its maps (mission.json).

    With -o x.twtl, print it back as one self-contained mission file.
    """
    from twtlc.cli.files import Files

    files = Files()
    _deliver(files, files.mission(file), output, stats, as_json)


@command()
@frame.file_argument
@frame.result_options
def tasks(file: str, output: Path | None, stats: bool, as_json: bool) -> None:
    """Lower a mission to visits and zones in time (tasks.json).

    It says whether this task network is exact, and if not, what it leaves out.
    """
    from twtlc.cli.files import Files
    from twtlc.views.terminal.network import describe_exactness

    files = Files()
    network = files.pipeline.tasks(files.mission(file))
    _deliver(files, network, output, stats, as_json)
    note(describe_exactness(network))


@command()
@frame.file_argument
@frame.result_options
@frame.whole_option
def dfa(file: str, output: Path | None, whole: bool, stats: bool, as_json: bool) -> None:
    """Pass 2: the formula as minimal automata (dfa.json).

    With -o x.hoa, write them in the HOA format.
    """
    files, source = _open(file)
    _deliver(files, files.pipeline.dfa(source, whole=whole), output, stats, as_json)


def _multiplying(name: str, summary: str) -> click.Command:
    @frame.file_argument
    @frame.result_options
    @frame.whole_option
    @frame.expand_option
    def run(file: str, output: Path | None, stats: bool, as_json: bool, **joins: bool) -> None:
        files, source = _open(file)
        _deliver(files, getattr(files.pipeline, name)(source, **joins), output, stats, as_json)

    run.__doc__ = summary
    return command(name)(run)


def _compiling(name: str, summary: str) -> click.Command:
    @frame.file_argument
    @frame.result_options
    @frame.encoding_option
    @frame.lambda_option
    @frame.keep_option
    def run(
        file: str,
        output: Path | None,
        encoding: str | None,
        weight: float | None,
        keep: Path | None,
        stats: bool,
        as_json: bool,
    ) -> None:
        from twtlc.cli.keep import keep_artifacts, open_folder
        from twtlc.cli.outputs import Outputs
        from twtlc.formats.mps import write_mps
        from twtlc.formats.outputs import decoder_path
        from twtlc.portfolio.compiler import compiled

        files, source = _open(file, weight)
        open_folder(keep)
        files.reserve(output, output and decoder_path(output))
        model = compiled(source, files.pipeline, encoding)
        with Outputs(files) as outputs:
            outputs.save(model, output)
            if keep:
                outputs.save(model, keep / "model.mps")
                keep_artifacts(outputs, keep, source)
        if stats or as_json:
            _print_stats(files, model, as_json)
        elif not (output or keep):
            say(write_mps(model.program).encode())
            note("note: -o model.mps also writes the decoder, which `decode` needs")

    run.__doc__ = f"{summary}\n\nThe suffix of -o picks MPS or LP. The decoder goes beside it."
    return command(name)(run)


product = _multiplying("product", "Pass 3: join the edit machines (product.json).")
guards = _multiplying("guards", "Pass 4: simplify each guard to a small DNF (guards.json).")
emit = _compiling("emit", "Pass 5: write the mixed-integer model (model.mps).")
compile_ = _compiling("compile", "Write an exact model of a mission, for any solver.")
