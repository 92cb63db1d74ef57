"""Solving a mission, and handing over the plan."""

import shlex
from math import inf
from pathlib import Path
from typing import NamedTuple

from msgspec import structs

from twtlc.cli import frame
from twtlc.cli.files import Files
from twtlc.cli.frame import note, say
from twtlc.cli.interrupts import undisturbed
from twtlc.cli.progress import showing_progress
from twtlc.encodings import replay
from twtlc.errors import Interrupted, OutOfTimeError, printable
from twtlc.formats.artifacts import write_artifact
from twtlc.formats.mps import write_mps
from twtlc.formats.outputs import files_for
from twtlc.formats.solutions import write_solution
from twtlc.ir.formula import TRUE
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model, Solution
from twtlc.ir.plan import Plan
from twtlc.limits import overtime
from twtlc.pipeline import mission_of
from twtlc.search.incumbent import Incumbent
from twtlc.search.loop import Search
from twtlc.search.methods import Method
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

    @undisturbed()
    def hand_over(self, files: Files, plan: Plan, mission: Mission) -> int:
        """Print the plan, and then save it, so that a full disk cannot lose it."""
        try:
            say(write_artifact(plan) if self.as_json else describe_plan(plan, mission))
            if self.stats and plan.stats and not self.as_json:
                say("\n" + describe_stats(structs.asdict(plan.stats)))
        finally:
            if self.output:
                files.write(files_for(plan, self.output))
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
        from twtlc.cli.keep import kept, open_folder

        open_folder(keep)
    to.reserve(files)
    files.reserve(solution_path)
    with showing_progress(settings) as settings:
        search = Search(source, settings, files.pipeline, encoding=encoding, methods=methods)
        incumbent = search.incumbent
        incumbent.stamps = bool(keep or solution_path)
        try:
            plan = search.run()
        except Interrupted as stop:
            assert isinstance(stop.result, Plan)
            plan, interrupted = stop.result, True
    code = to.hand_over(files, plan, mission_of(source))
    contents, model = {}, None
    if incumbent.stamps:
        model, solution = _saved_model(incumbent, plan)
        text = write_solution(solution, model.decoder.stamp if model else None).encode()
        contents = {path: text for path in (solution_path, keep and keep / "model.sol") if path}
    if keep:
        contents |= kept(files, keep, source, model) | files_for(plan, keep / "plan.json")
        if incumbent.proof and incumbent.proof[0] is not model:
            contents[keep / "bound.mps"] = write_mps(incumbent.proof[0].program).encode()
    files.write(contents)
    if plan.status == "infeasible":
        note(f"To see why, and what would fix it: twtlc explain {printable(shlex.quote(file))}")
    return frame.INTERRUPTED if interrupted else code


def _saved_model(incumbent: Incumbent, plan: Plan) -> tuple[Model | None, Solution]:
    """The model that gave the answer. A method that has none gets a model of its plan's routes."""
    if incumbent.found:
        return incumbent.found
    if plan.robots is None or plan.finish is None:
        return incumbent.proof or (None, Solution(proven=plan.status == "infeasible"))
    subject = incumbent.guards if incumbent.edited else incumbent.mission
    with overtime(inf):
        return replay.encode(subject, plan.robots, plan.finish, plan.revision_cost or 0.0)
