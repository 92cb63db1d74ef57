"""The models and the solution that `--keep` and `--solution` save."""

import sys
from dataclasses import replace
from typing import NamedTuple

from twtlc.encodings import replay
from twtlc.engines.incumbent import Incumbent, SolvedModel
from twtlc.formats.solutions import write_solution
from twtlc.ir.model import Decoder, Model, Solution
from twtlc.ir.plan import Plan
from twtlc.limits import limited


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


def kept_models(incumbent: Incumbent, plan: Plan) -> Kept:
    """What to save of a search that has ended with `plan`."""
    model, solution = _saved_model(incumbent, plan)
    text = write_solution(as_true_as(plan, solution), model.decoder.stamp if model else None)
    own = incumbent.proof and incumbent.proof.model
    others = {f"bound{own.suffix}": own} if own and own is not incumbent.finder[1] else {}
    return Kept(model, text, others)


def as_true_as(plan: Plan, solution: Solution) -> Solution:
    """The solution, claiming no more than its plan does.

    A model may be a relaxation, or hold only some of the plans. So the solver's "optimal" or
    "infeasible" need not be true of the mission.
    """
    claim = "infeasible" if solution.values is None else "optimal"
    return replace(solution, proven=solution.proven and plan.status == claim)


def _saved_model(incumbent: Incumbent, plan: Plan) -> tuple[Model | None, Solution]:
    """The model that gave the answer. A method that has none gets a model of its plan's routes."""
    question = incumbent.question
    if (found := incumbent.finder[1]) and found.milp and found.milp[0].decoder.stamp:
        return found.milp
    if plan.robots is None or plan.finish is None:
        proof = incumbent.proof and incumbent.proof.model and incumbent.proof.model.milp
        return proof[0].stamped() if proof else None, Solution(plan.status == "infeasible")
    subject = question.guards if question.edited else question.mission
    with limited(variables=sys.maxsize):  # It is no larger than the plan.
        return replay.encode(subject, plan.robots, plan.finish, plan.revision_cost or 0.0)
