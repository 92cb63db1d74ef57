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
    incumbent: Incumbent, model: Model, others: float = inf, nodes: int | None = None
) -> Solution:
    """Solve a model, in at most `nodes` nodes, and hand in what it gives.

    `others` bounds the plans that it leaves out.
    """
    decoder, program, cutoff = model.decoder, model.program, incumbent.cost
    if incumbent.budget is not None:
        program.cap_revision(incumbent.budget)

    def progress(cost: float, bound: float) -> None:
        incumbent.show(cost if decoder.exact else inf, min(bound, others))

    settings = replace(
        incumbent.settings,
        progress=incumbent.settings.progress and progress,
        cutoff=cutoff,
        parameters={**({"limits/nodes": nodes} if nodes else {}), **incumbent.settings.parameters},
        floor=incumbent.bound if decoder.exact else 0.0,
    )
    solution, sizes = solve(model, settings), (len(program.names), len(program.rows))
    milp = model, solution
    incumbent.solved(
        SolvedModel(decoder.encoding, ".mps", lambda: write_mps(program), *sizes, milp)
    )
    with incumbent.timing("decode"):
        _hand_in(incumbent, model, solution)
    incumbent.prove(min(solution.bound, others, cutoff))
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def _hand_in(incumbent: Incumbent, model: Model, solution: Solution) -> None:
    if solution.values is None or solution.objective is None:
        return
    evaluator = incumbent.evaluator
    for candidate in candidates(model.decoder, solution.values, evaluator, incumbent.fleet):
        incumbent.keep(candidate)
        # A relaxed model's plan may have idle steps, which a clock charges for.
        if incumbent.fleet.clock_cost and not (model.decoder.exact or candidate.collides):
            incumbent.keep(candidate := evaluator.polished(candidate))
        if reaches(incumbent.cost if candidate.collides else candidate.cost, solution.objective):
            return
    if model.decoder.exact and not reaches(incumbent.cost, solution.objective):
        raise FaultError(f"a solution of the {model.decoder.encoding} model failed its check")
