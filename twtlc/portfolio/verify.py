"""Proving an answer again, through the automata and SCIP alone."""

from math import inf

from msgspec.structs import replace

from twtlc.errors import Interrupted, LimitError, report_fault, warn
from twtlc.ir.plan import Plan, Verification
from twtlc.limits import overtime, within
from twtlc.plans.answer import refutes
from twtlc.portfolio.loop import Search
from twtlc.solvers.settings import Settings


def verified(search: Search, plan: Plan, seconds: float | None) -> Plan:
    """A search's answer with its `verified` field, found in at most `seconds` of its own.

    The second search starts from the checked plan, and from no bound. If it refutes the answer, its
    own is returned. Ctrl-C raises `Interrupted`.
    """
    claim, question = inf if plan.status == "infeasible" else plan.bound or 0.0, search.question
    if plan.status == "unknown":
        return plan
    gap = 1 - claim / plan.cost if plan.cost and plan.status == "feasible" else 0.0
    again = Search(question.source, Settings(gap), question.pipeline, encoding="timed")
    again.incumbent.best, stopped = search.incumbent.best, False
    other = plan
    try:
        with overtime(inf), within(seconds):
            other = again.run()
    except Interrupted as stop:
        assert isinstance(stop.result, Plan)
        other, stopped = stop.result, True
    except LimitError as error:
        warn(f"the answer could not be verified: {error.diagnostics[0].message}")
    verdict: Verification = "not settled in the time"
    if refutes(again.incumbent.cost, claim):
        report_fault(f"the exact model has a plan that costs {other.cost}, below the bound found")
        verdict = "refuted"
    elif not refutes(again.incumbent.bound, claim):
        verdict = "confirmed"
    better = again.incumbent.cost < search.incumbent.cost
    plan = replace(other if better else plan, verified=verdict)
    if stopped:
        raise Interrupted(plan)
    return plan
