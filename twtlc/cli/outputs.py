"""Writing a result, so that no failure of one output stops another or loses the plan."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import inf
from pathlib import Path

from twtlc.cli.files import Files
from twtlc.cli.frame import note, say
from twtlc.cli.interrupts import undisturbed
from twtlc.errors import InputError, printable
from twtlc.formats.files import write_files
from twtlc.formats.outputs import files_for, warn_of_suffix
from twtlc.ir.mission import Artifact
from twtlc.ir.model import Model
from twtlc.limits import overtime


class Outputs:
    """A `with` block in which each output is tried on its own, and failures are raised at the end.

    `backup` gives the plans that were found, as JSON. If an output that should hold them fails,
    and no other has them in full, they go to a temporary file, or else to standard error.
    """

    def __init__(self, files: Files, backup: Callable[[], bytes] | None = None) -> None:
        self.files, self.backup = files, backup
        self._failures: list[Exception] = []
        self._at_risk = self._delivered = False

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if self.backup and (self._at_risk or error) and not self._delivered:
            with undisturbed():
                _rescue(self.backup())
        # A fault in twtlc comes last, so that it gives the exit code.
        failures = sorted(self._failures, key=lambda each: not isinstance(each, InputError))
        raised = failures.pop() if failures and not error else None
        for failure in failures:
            if isinstance(failure, InputError):
                note(str(failure))
        if raised:
            raise raised

    @contextmanager
    def attempt(self, *, holds_result: bool = False) -> Iterator[None]:
        """Make and write one output. The time limit is for the search, and does not apply."""
        try:
            with overtime(inf), undisturbed():
                yield
            self._delivered |= holds_result
        except Exception as error:
            self._failures.append(error)
            self._at_risk |= holds_result

    def show(self, make: Callable[[], str | bytes], *, in_full: bool) -> None:
        """Print the result. Text for people is not `in_full`, as it shortens long plans."""
        shown = False
        with self.attempt():
            say(make())
            shown = sys.stdout is not None
        self._at_risk |= not shown
        self._delivered |= shown and in_full

    def save(self, result: Artifact | Model, path: Path | None) -> None:
        """Write the result, if a `path` is given, in the format that its suffix names."""
        if path:
            with self.attempt(holds_result=True):
                self.files.write(files_for(result, path))
                warn_of_suffix(result, path)

    def save_extra(self, make: Callable[[], Mapping[Path, bytes]]) -> None:
        """Write files that belong together, all or none."""
        with self.attempt():
            self.files.write(make())


def _rescue(json: bytes) -> None:
    try:
        path = Path(tempfile.gettempdir(), f"twtlc-{os.urandom(6).hex()}.json")
        write_files({path: json})
        note(f"note: so that it is not lost, the result is in {printable(str(path))}")
    except (OSError, InputError):
        note("note: so that it is not lost, here is the result:")
        note("\n".join(map(printable, json.decode().split("\n"))), newline=False)
