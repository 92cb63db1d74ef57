"""Proving an answer again, through the automata and SCIP alone."""

import logging
from dataclasses import replace
from math import inf

from msgspec import structs

from twtlc.errors import Diagnostic, FaultError, Interrupted, LimitError, diverted_warnings, warn
from twtlc.ir.plan import Plan, Verification
from twtlc.limits import overtime, within
from twtlc.plans.answer import refutes
from twtlc.portfolio.loop import Search

log = logging.getLogger(__name__)
_USUAL_SECONDS = 60.0
"""With no time limit, as the plan is held back meanwhile."""


def verified(search: Search, plan: Plan, seconds: float | None) -> Plan:
    """A search's answer with its `verified` field, found in at most `seconds` of its own.

    The second search starts from the checked plan, and from no bound. A cheaper plan that it finds
    becomes the answer, and any method whose bound that refutes is dropped. Ctrl-C raises
    `Interrupted`.
    """
    if plan.status == "unknown":
        return plan
    seconds = _USUAL_SECONDS if seconds is None or seconds == inf else seconds
    claim = inf if plan.status == "infeasible" else plan.bound or 0.0
    gap = 1 - claim / plan.cost if plan.cost and plan.status == "feasible" else 0.0
    first, question = search.incumbent, search.question
    again = Search(
        question.source, replace(first.settings, gap=gap), question.pipeline, encoding="timed"
    )
    second, interrupted = again.incumbent, False
    second.best = first.best
    log.info("proving the answer again through the automata and SCIP")
    obstacles: list[Diagnostic] = []
    try:
        with overtime(inf), within(seconds), diverted_warnings(obstacles.append):
            again.run()
    except KeyboardInterrupt:
        interrupted = True
    except LimitError as error:
        obstacles += error.diagnostics
    except FaultError as error:
        obstacles.append(Diagnostic(str(error)))
    verdict: Verification = "not settled in the time"
    if refutes(second.cost, claim):
        verdict = "refuted"
    elif not refutes(second.bound, claim):
        verdict = "confirmed"
    elif obstacles:
        cause = obstacles[-1].message.removeprefix("the plan is not proven best: ")
        warn(replace(obstacles[-1], message=f"the answer could not be verified: {cause}"))
    search.adopt(again)
    plan = structs.replace(search.answer(), verified=verdict)
    if interrupted:
        raise Interrupted(plan)
    return plan
