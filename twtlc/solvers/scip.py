"""Pass 6: SCIP reads the model as a file and solves it. No other module knows SCIP."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import fsum, inf
from pathlib import Path
from threading import Event, Thread
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

from twtlc.errors import Diagnostic, FaultError, InputError, OutOfTimeError, warn
from twtlc.formats.mps import write_mps
from twtlc.ir.base import number
from twtlc.ir.model import Model, Solution
from twtlc.limits import seconds_left, tick
from twtlc.solvers.settings import Settings

_WIDEST_RANGE = 1e9
_TOLERANCE = 1e-5
_GRACE = 1.5


@contextmanager
def _muted() -> Iterator[None]:
    """SCIP prints its errors to the process's standard error, whatever it has been told."""
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(null, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)


def _read(text: str, suffix: str, file: str) -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput()
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"model{suffix}")
            path.write_text(text, "utf-8")
            with _muted():
                scip.readProblem(str(path))
    except OSError as error:
        if error.errno:
            raise InputError(f"cannot write a temporary file: {error.strerror}") from error
        message = f"SCIP cannot read this as an {suffix[1:].upper()} model"
        raise InputError(Diagnostic(message, file)) from error
    return scip


def solve(model: Model, settings: Settings) -> Solution:
    """Solve a model."""
    return solve_text(write_mps(model.program), ".mps", "", settings)


def solve_text(text: str, suffix: str, file: str, settings: Settings) -> Solution:
    """Solve the text of an `.mps` or `.lp` file, within the time that is left."""
    tick()
    scip = _read(text, suffix, file)
    variables = scip.getVars()
    costs = [(variable, cost) for variable in variables if (cost := variable.getObj())]
    scale = _rescale(scip, costs)
    _configure(scip, settings, scale)
    tick()
    interrupted = _run(scip, settings.progress, scale)
    status = scip.getStatus()
    if status in ("unbounded", "inforunbd"):
        raise InputError(Diagnostic("the model is unbounded", file))
    proven = status in ("optimal", "infeasible")
    solving = scip.getStage() >= pyscipopt.SCIP_STAGE.TRANSFORMED
    bound = max(scip.getDualbound() / scale, 0.0) if solving else 0.0
    if status == "infeasible" or not solving or not scip.getNSols():
        return Solution(proven, bound=settings.cutoff if proven else bound, interrupted=interrupted)
    best, values = scip.getBestSol(), {}
    for variable in variables:
        if abs(value := scip.getSolVal(best, variable)) > 1e-9:
            values[variable.name] = value if variable.vtype() == "CONTINUOUS" else round(value)
    objective = fsum(cost * values.get(variable.name, 0) for variable, cost in costs)
    values = {name: value for name, value in values.items() if value}
    return Solution(proven, values, objective, objective if proven else bound, interrupted)


def _rescale(scip: Any, costs: list[tuple[Any, float]]) -> float:
    """Make the smallest cost 1 if it is far from that: SCIP's tolerances are absolute."""
    sizes = [abs(cost) for _, cost in costs] or [1.0]
    least, most = min(sizes), max(sizes)
    if most > least * _WIDEST_RANGE:
        warn(
            f"costs in the model range from {number(least)} to {number(most)}; "
            "the solver may overlook differences below a billionth of the total"
        )
    if 0.1 <= least <= 1000:
        return 1.0
    scale = min(1 / least, 1e15 / most)
    scip.setObjective(pyscipopt.quicksum(scale * cost * variable for variable, cost in costs))
    return scale


def _configure(scip: Any, settings: Settings, scale: float) -> None:
    if settings.tuned:
        scip.setPresolve(SCIP_PARAMSETTING.FAST)
        scip.setHeuristics(SCIP_PARAMSETTING.FAST)
        scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setParam("misc/usesymmetry", 0)
    scip.setParam("misc/catchctrlc", False)
    # SCIP divides the gap by the bound, and twtlc by the cost.
    scip.setParam("limits/gap", settings.gap / (1 - settings.gap) if settings.gap < 1 else 1e19)
    if seconds_left() < 1e9:
        scip.setParam("limits/time", max(seconds_left(), 0))
    if settings.cutoff < inf:
        scip.setObjlimit(settings.cutoff * scale)
        if settings.gap:
            scip.setParam("limits/dual", settings.cutoff * (1 - settings.gap) * scale + 1e-6)
    if settings.floor:
        scip.setParam("limits/primal", settings.floor * scale)
    known = scip.getParams() if settings.parameters else {}
    for name, value in settings.parameters.items():
        if name not in known:
            raise InputError(f"SCIP has no parameter `{name}`")
        try:
            with _muted():
                scip.setParam(name, _typed(value, known[name]))
        except (ValueError, TypeError, KeyError, OverflowError):
            raise InputError(f"SCIP refuses `{value}` as the value of {name}") from None


def _typed(value: object, default: Any) -> object:
    if isinstance(default, bool):
        return {"true": True, "1": True, "false": False, "0": False}[str(value).lower()]
    return type(default)(value)


def _run(scip: Any, progress: Callable[[float, float], None] | None, scale: float) -> bool:
    """Solve on another thread, so that this one can show progress. True if Ctrl-C stopped it."""
    bounds, done = [inf, 0.0], Event()
    failures: list[Exception] = []

    def note(model: Any, _: Any) -> None:
        best = model.getSolObjVal(model.getBestSol()) if model.getNSols() else inf
        bounds[:] = best / scale, max(model.getDualbound() / scale, 0.0)

    def work() -> None:
        try:
            scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing narrower.
            failures.append(error)
        finally:
            done.set()

    if progress:
        events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
        scip.attachEventHandlerCallback(note, events)
    interrupted = False
    Thread(target=work, daemon=True).start()
    while not done.is_set():
        try:
            if interrupted or seconds_left() < -_GRACE:
                scip.interruptSolve()
            if seconds_left() < -2 * _GRACE:  # Parts of presolving heed neither clock nor signal.
                raise OutOfTimeError
            if not done.wait(0.1) and progress:
                progress(*bounds)
        except KeyboardInterrupt:
            if interrupted:
                raise
            interrupted = True
    if failures:
        raise FaultError(f"SCIP failed: {failures[0]}")
    return interrupted


def audit(text: str, suffix: str, file: str, values: Mapping[str, float]) -> float:
    """The objective of `values` in a model's text. Raises if they do not solve that model."""
    scip = _read(text, suffix, file)
    variables = {variable.name: variable for variable in scip.getVars()}

    def refuse(cause: str) -> InputError:
        return InputError(f"the solution breaks {file}: {cause}")

    if unknown := [name for name in values if name not in variables]:
        raise InputError(f"the solution belongs to another model: {file} has no `{unknown[0]}`")
    for name, variable in variables.items():
        value = values.get(name, 0.0)
        low, high = variable.getLbOriginal(), variable.getUbOriginal()
        if not low - _TOLERANCE <= value <= high + _TOLERANCE:
            raise refuse(f"{name} is {number(value)}, outside {number(low)} to {number(high)}")
        if variable.vtype() != "CONTINUOUS" and abs(value - round(value)) > _TOLERANCE:
            raise refuse(f"{name} is {number(value)}, which is not whole")
    for row in scip.getConss():
        if row.isLinear():
            terms = [c * values.get(name, 0.0) for name, c in scip.getValsLinear(row).items()]
            slack = _TOLERANCE * (1 + sum(map(abs, terms)))
            if not scip.getLhs(row) - slack <= fsum(terms) <= scip.getRhs(row) + slack:
                raise refuse(f"constraint {row.name} does not hold")
    return fsum(variables[name].getObj() * round(value) for name, value in values.items())
