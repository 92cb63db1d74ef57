"""The public functions. `twtlc` exports them, and each imports only what it needs."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import overload

from twtlc.errors import InputError, OutOfTimeError
from twtlc.ir.analysis import Explanation, Tradeoff
from twtlc.ir.automaton import Automata, Dfa, Guards, Product
from twtlc.ir.mission import Artifact, Mission
from twtlc.ir.model import Model, Solution
from twtlc.ir.plan import Plan, Validity, Verdict
from twtlc.limits import within
from twtlc.pipeline import Pipeline, mission_of
from twtlc.syntax import parse_word, read_text


def read(path: str | Path) -> Artifact:
    """A saved artifact or plan, verified."""
    from twtlc.formats.artifacts import read_artifact

    return read_artifact(read_text(path), str(path))


def write(result: Artifact | Model, path: str | Path) -> None:
    """Save an artifact, a plan or a model in the format that the path's suffix names."""
    from twtlc.formats.files import write_files
    from twtlc.formats.outputs import files_for

    write_files(files_for(result, Path(path)))


def dfa(mission: Mission, *, whole: bool = False) -> Dfa:
    """Minimal automata for the formula: one per top-level conjunct, or one for the `whole`."""
    return Pipeline().dfa(mission, whole=whole)


def product(source: Mission | Automata, *, whole: bool = False, expand: bool = False) -> Product:
    """The automata with the edit machines. `expand` multiplies them into one automaton."""
    return Pipeline().product(source, whole=whole, expand=expand)


def guards(source: Mission | Automata) -> Guards:
    """The product with each guard in DNF, simplified for the world and the team."""
    return Pipeline().guards(source)


def emit(source: Mission | Automata, *, encoding: str | None = None) -> Model:
    """An exact model. `encoding` is `timed`, `milpe`, `direct`, or None to let twtlc pick."""
    return Pipeline().emit(source, encoding)


def solve_model(model: Model, *, time_limit: float | None = None, gap: float = 0.0) -> Solution:
    """SCIP's solution of a model."""
    from twtlc.solvers import scip
    from twtlc.solvers.settings import Settings

    with within(time_limit):
        try:
            return scip.solve(model, Settings(gap))
        except OutOfTimeError:
            return Solution(proven=False)


def decode(model: Model, solution: Solution) -> Plan:
    """The checked plan that a solution of `model` stands for."""
    from twtlc.passes import decode

    if solution.values is not None and model.decoder.stamp not in solution.values:
        raise InputError("the solution belongs to another model")
    return decode.decode(model.decoder, solution)


def solve(
    source: Mission | Automata,
    *,
    encoding: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    scip: Mapping[str, object] | None = None,
    scip_defaults: bool = False,
    progress: Callable[[float, float], None] | None = None,
    method: str | Iterable[str] = (),
    scip_only: bool = False,
    threads: int | None = None,
) -> Plan:
    """The cheapest plan, by every method that suits it unless a `method` or `encoding` is named.

    `scip` sets SCIP parameters, on top of its own defaults if `scip_defaults`. `progress` is called
    with the best cost and the bound. Ctrl-C raises `Interrupted`, whose `result` is the best plan.
    """
    from twtlc.search.loop import Search
    from twtlc.search.methods import chosen
    from twtlc.solvers.settings import Settings

    with within(time_limit):
        settings = Settings(gap, not scip_defaults, scip or {}, progress, threads)
        methods = chosen([method] if isinstance(method, str) else [*method], scip_only=scip_only)
        return Search(source, settings, encoding=encoding, methods=methods).run()


@overload
def check(subject: Mission | Automata, candidate: Plan) -> Validity: ...
@overload
def check(subject: Mission | Automata, candidate: str | Iterable[Iterable[str]]) -> Verdict: ...
def check(
    subject: Mission | Automata, candidate: Plan | str | Iterable[Iterable[str]]
) -> Validity | Verdict:
    """Judge a plan, or a word such as `"A A,B - C"` or `[{"A"}, {"A", "B"}, set(), {"C"}]`."""
    from twtlc.checker.plans import check_plan
    from twtlc.checker.words import Judge

    if isinstance(candidate, Plan):
        if candidate.robots is None or candidate.finish is None:
            return Validity(False, reason=f"there is no plan: the status is {candidate.status}")
        if isinstance(subject, Automata):  # A plan may use the rules, which a DFA lacks.
            subject = guards(subject) if subject.edited else subject.mission
        return check_plan(Judge(subject), candidate.robots, candidate.finish)
    word = parse_word(candidate, mission_of(subject)) if isinstance(candidate, str) else candidate
    return Judge(subject).verdict([frozenset([x] if isinstance(x, str) else x) for x in word])


def explain(mission: Mission, *, time_limit: float | None = None) -> Explanation:
    """Why there is no plan, and repairs. Raises `TimeoutError` if it cannot tell in time."""
    from twtlc.analysis import explain

    with within(time_limit):
        return explain.explain(mission)


def tradeoff(mission: Mission, *, time_limit: float | None = None) -> Tradeoff:
    """Every Pareto-optimal pair of control cost and revision cost, each with its plan."""
    from twtlc.analysis import tradeoff
    from twtlc.solvers.settings import Settings

    with within(time_limit):
        return tradeoff.tradeoff(mission, Settings())
