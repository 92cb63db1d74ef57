"""The models and the solution that `--keep` and `--solution` save."""

import sys
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from twtlc.encodings import replay
from twtlc.engines.incumbent import Incumbent, SolvedModel
from twtlc.errors import FaultError, LimitError, OutOfTimeError, report_fault
from twtlc.formats.solutions import write_solution
from twtlc.ir.base import number
from twtlc.ir.model import Decoder, Model, Solution
from twtlc.ir.plan import Plan
from twtlc.limits import limited, within
from twtlc.parameters import Parameters
from twtlc.plans.answer import refutes
from twtlc.portfolio.compiler import compiled


@dataclass(frozen=True)
class Keeping(Parameters):
    """How long it may take to compile the model and to find the plan's solution of it."""

    least_seconds: float = 3.0
    """Even if the search has used all of the time limit."""
    most_seconds: float = 60.0


class Kept(NamedTuple):
    """What to save of a search."""

    model: Model | None
    """For `model.mps`. None if there is no plan and no model."""
    solution: str
    """The text of `model.sol`."""
    others: dict[str, SolvedModel]
    """The models that gave the plan or the bound, by the names of their files."""
    note: str | None = None
    """What the user should be told about `model`."""


def is_replay(decoder: Decoder) -> bool:
    """Whether a model has only the routes of one plan, so that solving it proves nothing."""
    return decoder.encoding == "replay"


def kept_models(incumbent: Incumbent, plan: Plan, seconds: float = inf) -> Kept:
    """What to save of a search that has ended with `plan`, and with `seconds` to spare."""
    times, note = Keeping.current(), None
    model: Model | None
    try:
        with within(min(max(seconds, times.least_seconds), times.most_seconds)):
            model, solution = _compiled_and_solved(incumbent, plan)
    except (LimitError, MemoryError, OutOfTimeError, FaultError) as error:
        model, solution = _replay(incumbent, plan)
        why = "would take too long" if isinstance(error, OutOfTimeError) else "is past a limit"
        if isinstance(error, FaultError):
            report_fault(str(error))
            why = "is at fault"
        instead = "only a replay of the plan is saved, which proves nothing"
        note = f"the mission's model {why}, so {instead if model else 'none is saved'}"
    if plan.cost and solution.objective is not None and refutes(solution.objective, plan.cost):
        note = f"the saved solution takes a short cut, and costs only {number(solution.objective)}"
    stamp, remark = (model.decoder.stamp, model.program.remark) if model else (None, "")
    used = {"plan-model": incumbent.finder[1], "bound": incumbent.proof and incumbent.proof.model}
    others = {
        name + own.suffix: own
        for name, own in used.items()
        if own and not (own.milp and own.milp[0].decoder.stamp == stamp)
    }
    return Kept(model, write_solution(as_true_as(plan, solution), stamp, remark), others, note)


def as_true_as(plan: Plan, solution: Solution) -> Solution:
    """The solution, claiming no more than its plan does.

    A model may be a relaxation, or hold only some of the plans. So the solver's "optimal" or
    "infeasible" need not be true of the mission.
    """
    claim = "infeasible" if solution.values is None else "optimal"
    return replace(solution, proven=solution.proven and plan.status == claim)


def _compiled_and_solved(incumbent: Incumbent, plan: Plan) -> tuple[Model, Solution]:
    """The model that `compile` writes, and the plan as a solution of it."""
    question, found = incumbent.question, incumbent.finder[1]
    milp = found.milp if found else None
    if milp and question.encoding:
        return milp
    cost = inf if plan.cost is None else plan.cost
    model = compiled(question.source, question.pipeline, question.encoding, cost)
    if plan.robots is None:
        return model, Solution(plan.status == "infeasible")
    if milp and milp[0].decoder.stamp == model.decoder.stamp:
        return model, replace(milp[1], proven=True)
    from twtlc.passes.decode.embedding import embedded

    return model, replace(embedded(model, plan.robots, cost), proven=True)


def _replay(incumbent: Incumbent, plan: Plan) -> tuple[Model | None, Solution]:
    if plan.robots is None or plan.finish is None:
        return None, Solution(plan.status == "infeasible")
    question = incumbent.question
    subject = question.guards if question.edited else question.mission
    with limited(variables=sys.maxsize):  # It is no larger than the plan.
        return replay.encode(subject, plan.robots, plan.finish, plan.revision_cost or 0.0)
