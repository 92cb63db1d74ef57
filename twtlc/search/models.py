"""Solving a mixed-integer model with SCIP, for the incumbent."""

from dataclasses import replace
from math import inf

from twtlc.errors import FaultError
from twtlc.ir.model import Model, Solution
from twtlc.ir.plan import Stats
from twtlc.passes.decode import candidates, reaches
from twtlc.search.incumbent import Incumbent
from twtlc.solvers.scip import solve


def attempt(
    incumbent: Incumbent, model: Model, others: float = inf, nodes: int | None = None
) -> Solution:
    """Solve a model, in at most `nodes` nodes, and hand in what it gives.

    `others` bounds the plans that it leaves out.
    """
    if incumbent.stamps and not model.decoder.stamp:
        model = model.stamped()
    decoder, program = model.decoder, model.program
    if incumbent.budget is not None:
        program.cap_revision(incumbent.budget)

    def progress(cost: float, bound: float) -> None:
        incumbent.show(cost if decoder.exact else inf, min(bound, others))

    settings = replace(
        incumbent.settings,
        progress=incumbent.settings.progress and progress,
        cutoff=incumbent.cost,
        parameters={**({"limits/nodes": nodes} if nodes else {}), **incumbent.settings.parameters},
        floor=incumbent.bound if decoder.exact else 0.0,
    )
    solution = solve(model, settings)
    stats = Stats(len(program.names), len(program.rows), route=decoder.encoding)
    if incumbent.prove(min(solution.bound, others), stats):
        incumbent.proof = model, solution
    with incumbent.pipeline.timing("decode"):
        _hand_in(incumbent, model, solution)
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def _hand_in(incumbent: Incumbent, model: Model, solution: Solution) -> None:
    if solution.values is None or solution.objective is None:
        return
    evaluator = incumbent.evaluator
    for candidate in candidates(model.decoder, solution.values, evaluator, incumbent.fleet):
        incumbent.keep(candidate)
        if incumbent.best is candidate:
            incumbent.found = model, solution
        # A relaxed model's plan may have idle steps, which a clock charges for.
        if incumbent.mission.clock_cost and not (model.decoder.exact or candidate.collides):
            incumbent.keep(evaluator.polished(candidate))
        if reaches(incumbent.cost, solution.objective):
            return
    if model.decoder.exact:
        raise FaultError(f"a solution of the {model.decoder.encoding} model failed its check")
