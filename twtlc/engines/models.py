"""Solving a mixed-integer model with SCIP, for the incumbent."""

from dataclasses import replace
from math import inf

from twtlc.engines.incumbent import Incumbent, SolvedModel
from twtlc.errors import FaultError
from twtlc.formats.mps import write_mps
from twtlc.ir.model import Model, Solution
from twtlc.passes.decode import candidates
from twtlc.plans.answer import reaches
from twtlc.solvers.scip import solve


def attempt(
    incumbent: Incumbent,
    model: Model,
    others: float = inf,
    nodes: int | None = None,
    *,
    strict: bool = False,
) -> Solution:
    """Solve a model, in at most `nodes` nodes, and hand in what it gives.

    `others` bounds the plans that it leaves out. If `strict`, SCIP has its finest tolerance.
    """
    decoder, program, cutoff = model.decoder, model.program, incumbent.cost
    if incumbent.budget is not None:
        program.cap_revision(incumbent.budget)

    def progress(cost: float, bound: float) -> None:
        incumbent.show(cost if decoder.exact else inf, min(bound, others))

    own = {"limits/nodes": nodes, "numerics/feastol": 1e-9 * strict}
    settings = replace(
        incumbent.settings,
        progress=incumbent.settings.progress and progress,
        cutoff=cutoff,
        parameters={**{name: x for name, x in own.items() if x}, **incumbent.settings.parameters},
        floor=incumbent.bound if decoder.exact else 0.0,
    )
    solution, sizes = solve(model, settings), (len(program.names), len(program.rows))
    milp = model, solution
    incumbent.solved(
        SolvedModel(decoder.encoding, ".mps", lambda: write_mps(program), *sizes, milp)
    )
    with incumbent.timing("decode"):
        is_plan = _hand_in(incumbent, model, solution)
    if not is_plan and incumbent.fleet.features.isdisjoint(("shipments", "batteries")):
        raise FaultError(f"a solution of the {decoder.encoding} model failed its check")
    incumbent.prove(min(solution.bound, others, cutoff))
    if solution.interrupted:
        raise KeyboardInterrupt
    if is_plan:
        return solution
    # Weights and charges are checked exactly, and SCIP lets a row be missed by a millionth.
    if strict:
        raise FaultError(
            f"a solution of the {decoder.encoding} model failed its check: if a load or a charge"
            " misses its limit by less than a billionth, round the mission's numbers"
        )
    return attempt(incumbent, model, others, nodes, strict=True)


def _hand_in(incumbent: Incumbent, model: Model, solution: Solution) -> bool:
    """Offer a solution's plans. False if the model is exact, and yet no plan is as cheap."""
    if solution.values is None or solution.objective is None:
        return True
    evaluator = incumbent.evaluator
    for candidate in candidates(model.decoder, solution.values, evaluator, incumbent.fleet):
        incumbent.keep(candidate)
        # A relaxed model's plan may have idle steps, which a clock charges for.
        if incumbent.fleet.clock_cost and not (model.decoder.exact or candidate.collides):
            incumbent.keep(candidate := evaluator.polished(candidate))
        if reaches(incumbent.cost if candidate.collides else candidate.cost, solution.objective):
            return True
    return not model.decoder.exact or reaches(incumbent.cost, solution.objective)
