"""Solving and decoding files, and handing over the plan."""

import re
import shlex
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import NamedTuple

from msgspec import structs

from twtlc.cli import frame
from twtlc.cli.files import Files
from twtlc.cli.frame import note, say
from twtlc.cli.progress import showing_progress
from twtlc.encodings import replay
from twtlc.errors import Diagnostic, InputError, Interrupted, OutOfTimeError, printable, warn
from twtlc.formats.artifacts import to_json, write_artifact
from twtlc.formats.mps import write_mps
from twtlc.formats.outputs import files_for, model_suffix
from twtlc.formats.solutions import read_solution, write_solution
from twtlc.ir.base import number
from twtlc.ir.formula import TRUE
from twtlc.ir.mission import Mission
from twtlc.ir.model import Decoder, Model, Solution
from twtlc.ir.plan import Plan, Stats
from twtlc.limits import overtime
from twtlc.passes.decode import decode
from twtlc.pipeline import mission_of
from twtlc.search.incumbent import Incumbent
from twtlc.search.loop import Search
from twtlc.search.methods import Method
from twtlc.solvers.scip import audit, solve_text
from twtlc.solvers.settings import Settings
from twtlc.views.terminal.plan import describe_plan
from twtlc.views.terminal.stats import describe_stats

_STAMP = re.compile(r"model\([0-9a-f]{12}\)")
_EXIT_CODES = {"infeasible": frame.NO, "unknown": frame.TIMED_OUT}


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
        """Print the plan, and then save it, so that a full disk cannot lose it."""
        try:
            say(write_artifact(plan) if self.as_json else describe_plan(plan, mission))
            if self.stats and plan.stats and not self.as_json:
                say("\n" + describe_stats(structs.asdict(plan.stats)))
        finally:
            if self.output:
                files.write(files_for(plan, self.output))
        return _EXIT_CODES.get(plan.status, frame.DONE)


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
        text = write_solution(solution, model and model.decoder.stamp).encode()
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


def solve_model(file: str, settings: Settings, to: Delivery, solution_path: Path | None) -> int:
    """`solve` on an MPS or LP file."""
    files = Files()
    text, has_decoder = files.text(file), Path(file).with_suffix(".json").exists()
    decoder = _decoder(files, file, text) if has_decoder or to.output else None
    to.reserve(files)
    files.reserve(solution_path)
    with showing_progress(settings) as settings, files.pipeline.timing("solve"):
        try:
            solution = solve_text(text, model_suffix(file), file, settings)
        except OutOfTimeError:
            solution = Solution(proven=False)
    if solution_path:
        stamp = decoder.stamp if decoder else None
        files.write({solution_path: write_solution(solution, stamp).encode()})
    code = _decode(files, decoder, solution, to) if decoder else _summarize(solution, to)
    return frame.INTERRUPTED if solution.interrupted else code


def _summarize(solution: Solution, to: Delivery) -> int:
    note("note: there is no decoder beside the model, so there is no plan to show")
    if solution.objective is None:
        status = "infeasible" if solution.proven else "unknown"
        say(to_json({"status": status}) if to.as_json else status)
        return _EXIT_CODES[status]
    status = "optimal" if solution.proven else "feasible"
    facts = {"status": status, "cost": solution.objective, "bound": solution.bound}
    say(to_json(facts) if to.as_json else f"{status}: cost {number(solution.objective)}")
    return frame.DONE


def decode_solution(model_file: str, solution_file: str, to: Delivery) -> int:
    """`decode`."""
    files, suffix = Files(), model_suffix(model_file)
    model, text = files.text(model_file), files.text(solution_file)
    decoder = _decoder(files, model_file, model)
    to.reserve(files)
    solution, stamp = read_solution(text, solution_file), _STAMP.search(text)
    if stamp and stamp[0] != decoder.stamp:
        message = f"this solution belongs to another model, not to {model_file}"
        raise InputError(Diagnostic(message, solution_file, fix="solve the model again"))
    if solution.values is not None:
        objective = audit(model, suffix, model_file, solution.values)
        solution = replace(solution, objective=objective, bound=objective * solution.proven)
    elif not stamp:
        warn(Diagnostic("this file has no values, so nothing ties it to the model", solution_file))
    return _decode(files, decoder, solution, to)


def _decoder(files: Files, model_file: str, model: str) -> Decoder:
    path = Path(model_file).with_suffix(".json")
    if not path.exists():
        fix = "keep the .json file that `compile` wrote beside the model"
        raise InputError(Diagnostic(f"the decoder {path.name} is missing", model_file, fix=fix))
    decoder = files.expect(str(path), Decoder)
    if not decoder.stamp or decoder.stamp not in model:
        message = f"this decoder belongs to another model, or {model_file} is cut short"
        raise InputError(Diagnostic(message, str(path), fix="compile the mission again"))
    return decoder


def _decode(files: Files, decoder: Decoder, solution: Solution, to: Delivery) -> int:
    with files.pipeline.timing("decode"):
        plan = decode(decoder, solution)
    stats = Stats(decoder.variables, decoder.constraints, files.pipeline.seconds, decoder.encoding)
    return to.hand_over(files, structs.replace(plan, stats=stats), mission_of(decoder.subject))
