"""Solving a mission, and handing over the plan."""

import shlex
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec import UNSET, structs, to_builtins

from twtlc.cli import frame
from twtlc.cli.files import Files
from twtlc.cli.frame import note
from twtlc.cli.interrupts import undisturbed
from twtlc.cli.outputs import Outputs
from twtlc.cli.progress import showing_progress
from twtlc.engines.incumbent import Incumbent
from twtlc.errors import Interrupted, OutOfTimeError, printable
from twtlc.formats.artifacts import write_artifact
from twtlc.formats.outputs import files_for
from twtlc.ir.formula import TRUE
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.pipeline import mission_of
from twtlc.portfolio.kept import kept_models
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import Method
from twtlc.solvers.settings import Settings
from twtlc.views.terminal.plan import describe_plan
from twtlc.views.terminal.stats import describe_stats

EXIT_CODES = {"infeasible": frame.NO, "unknown": frame.TIMED_OUT}


class Delivery(NamedTuple):
    """Where and how a plan is wanted."""

    output: Path | None
    as_json: bool
    stats: bool

    def reserve(self, files: Files) -> None:
        """Raise before the work if the plan could not be saved."""
        if self.output:
            files.reserve(*files_for(Plan("unknown"), self.output))

    def hand_over(self, files: Files, plan: Plan, mission: Mission) -> int:
        """Print and save the plan, and return the exit code."""
        with Outputs(files) as outputs:
            return self.send(outputs, plan, mission)

    @undisturbed()
    def send(self, outputs: Outputs, plan: Plan, mission: Mission, keep: Path | None = None) -> int:
        """As `hand_over`, for a command that has more to write."""

        if plan.stats:
            plan = structs.replace(
                plan, stats=structs.replace(plan.stats, found_by=UNSET, methods=UNSET)
            )

        def text() -> str:
            stats = [describe_stats(to_builtins(plan.stats))] if self.stats and plan.stats else []
            return "\n\n".join([describe_plan(plan, mission), *stats])

        json = partial(write_artifact, plan)
        outputs.backup = None if plan.robots is None else json
        outputs.show(json if self.as_json else text, in_full=self.as_json)
        outputs.save(plan, self.output)
        outputs.save(plan, keep and keep / "plan.json")
        return EXIT_CODES.get(plan.status, frame.DONE)


def solve_mission(
    file: str,
    settings: Settings,
    to: Delivery,
    weight: float | None,
    encoding: str | None,
    methods: list[Method],
    keep: Path | None,
    solution_path: Path | None,
) -> int:
    """`solve` on a mission or an artifact."""
    files, interrupted = Files(), False
    try:
        source = files.source(file, weight)
    except OutOfTimeError:
        return to.hand_over(files, Plan("unknown"), Mission(TRUE))
    if keep:
        from twtlc.cli.keep import keep_artifacts, open_folder

        open_folder(keep)
    to.reserve(files)
    files.reserve(solution_path)
    with showing_progress(settings) as settings:
        search = Search(source, settings, files.pipeline, encoding=encoding, methods=methods)
        incumbent = search.incumbent
        try:
            plan = search.run()
        except Interrupted as stop:
            assert isinstance(stop.result, Plan)
            plan, interrupted = stop.result, True
    with Outputs(files) as outputs:
        code = to.send(outputs, plan, mission_of(source), keep)
        if keep or solution_path:
            with outputs.attempt():
                _save_models(outputs, incumbent, plan, keep, solution_path)
        if keep:
            keep_artifacts(outputs, keep, source)
    if plan.status == "infeasible":
        note(f"To see why, and what would fix it: twtlc explain {printable(shlex.quote(file))}")
    return frame.INTERRUPTED if interrupted else code


def _save_models(
    outputs: Outputs, incumbent: Incumbent, plan: Plan, keep: Path | None, path: Path | None
) -> None:
    """Write the solution to `path`; and to `keep`, with its model and that of the bound."""
    kept = kept_models(incumbent, plan)
    solution = kept.solution.encode()
    if kept.note:
        note(f"note: {kept.note}")
    if path:
        outputs.save_extra(lambda: {path: solution})
    if keep:
        outputs.save_extra(
            lambda: (
                {keep / "model.sol": solution}
                | (files_for(kept.model, keep / "model.mps") if kept.model else {})
            )
        )
        outputs.save_extra(
            lambda: {keep / x: own.text().encode() for x, own in kept.others.items()}
        )
