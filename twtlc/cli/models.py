"""The commands that take a model: solving it, and decoding another solver's solution."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import isclose
from pathlib import Path

from msgspec import structs

from twtlc.cli import frame
from twtlc.cli.files import Files
from twtlc.cli.frame import note, say
from twtlc.cli.interrupts import undisturbed
from twtlc.cli.outputs import Outputs
from twtlc.cli.plans import EXIT_CODES, Delivery
from twtlc.cli.progress import showing_progress
from twtlc.errors import Diagnostic, InputError, OutOfTimeError, warn
from twtlc.formats.artifacts import to_json
from twtlc.formats.outputs import model_suffix
from twtlc.formats.solutions import read_solution, split_solutions, write_solution
from twtlc.ir.base import number
from twtlc.ir.model import Decoder, Solution
from twtlc.ir.plan import Plan, Stats
from twtlc.ir.text import plural
from twtlc.limits import overtime
from twtlc.passes.decode import decode
from twtlc.pipeline import mission_of
from twtlc.portfolio.kept import as_true_as
from twtlc.solvers.scip import Auditor, solve_text
from twtlc.solvers.settings import Settings

_STAMP = re.compile(r"model\([0-9a-f]{12}\)")


def solve_model(file: str, settings: Settings, to: Delivery) -> int:
    """`solve` on an MPS or LP file."""
    files = Files()
    text, has_decoder = files.text(file), Path(file).with_suffix(".json").exists()
    decoder = _decoder(files, file, text) if has_decoder or to.output else None
    to.reserve(files)
    with showing_progress(settings) as settings, files.pipeline.timing("solve"):
        try:
            solution = solve_text(text, model_suffix(file), file, settings)
        except OutOfTimeError:
            solution = Solution(proven=False)
    code, plan = frame.DONE, Plan("unknown")
    with Outputs(files) as outputs:
        try:
            if decoder:
                plan = _decode(files, decoder, solution)
                code = to.send(outputs, plan, mission_of(decoder.subject))
            else:
                code = _summarize(solution, to)
        finally:  # The solution is saved even if it gives no plan.
            if path := to.solution:
                claimed = as_true_as(plan, solution) if decoder else solution
                text = write_solution(claimed, decoder.stamp if decoder else None)
                outputs.save_extra(lambda: {path: text.encode()})
    return frame.INTERRUPTED if solution.interrupted else code


def _summarize(solution: Solution, to: Delivery) -> int:
    note("note: there is no decoder beside the model, so there is no plan to show")
    if solution.objective is None:
        status = "infeasible" if solution.proven else "unknown"
        say(to_json({"status": status}) if to.as_json else status)
        return EXIT_CODES[status]
    status = "optimal" if solution.proven else "feasible"
    cost = float(f"{solution.objective:.15g}")
    facts = {"status": status, "cost": cost, "bound": float(f"{solution.bound:.15g}")}
    say(to_json(facts) if to.as_json else f"{status}: cost {number(cost)}")
    return frame.DONE


def decode_solution(model_file: str, file: str, to: Delivery) -> int:
    """`decode`."""
    files, suffix = Files(), model_suffix(model_file)
    model, text = files.text(model_file), files.text(file)
    decoder = _decoder(files, model_file, model)
    to.reserve(files)
    auditor = Auditor(model, suffix, model_file)
    message = f"this solution belongs to another model, not to {model_file}"
    foreign = InputError(Diagnostic(message, file, fix="solve the model again"))

    def audited(text: str) -> Solution:
        if (stamps := _STAMP.findall(text)) and decoder.stamp not in stamps:
            raise foreign
        solution = read_solution(text, file, auditor.columns)
        if solution.values is None:
            if not stamps:
                warn(Diagnostic("this file has no values, so nothing ties it to the model", file))
            return solution
        objective, claimed = auditor.objective(solution.values), solution.objective
        # Where no names are given, the objective tells apart two models that differ in cost.
        agrees = claimed is None or isclose(claimed, objective, rel_tol=1e-5, abs_tol=1e-9)
        if not (stamps or agrees):
            raise foreign
        bound = objective if solution.proven else min(solution.bound, objective)
        return replace(solution, objective=objective, bound=bound)

    plan = _decode(files, decoder, _first_whole(split_solutions(text), audited, file))
    with Outputs(files) as outputs:
        return to.send(outputs, plan, mission_of(decoder.subject))


def _first_whole(texts: Iterable[str], audited: Callable[[str], Solution], file: str) -> Solution:
    """The first of a file's solutions that solves the model. If none does, the first error."""
    errors: list[InputError] = []
    for text in texts:
        try:
            solution = audited(text)
        except InputError as error:
            errors.append(error)
            continue
        if errors:
            skipped = f"{plural(len(errors), 'solution')}, cut short or of another model"
            warn(Diagnostic(f"skipped {skipped}; this is the best of the others", file))
        return solution
    raise errors[0]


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


def _decode(files: Files, decoder: Decoder, solution: Solution) -> Plan:
    with files.pipeline.timing("decode"), undisturbed(), overtime(1.0):
        plan = decode(decoder, solution)
    stats = Stats(decoder.variables, decoder.constraints, files.pipeline.seconds, decoder.encoding)
    return structs.replace(plan, stats=stats)
