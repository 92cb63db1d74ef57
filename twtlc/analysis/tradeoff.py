"""Every best compromise between control cost and revision cost.

Weighing the two with lambda finds only the convex hull. So this is the epsilon-constraint
method: control cost alone is minimized, again and again, each time with the revision cost capped
just below that of the plan before.
"""

from fractions import Fraction

from msgspec.structs import replace

from twtlc.errors import Diagnostic, InputError, Interrupted, LimitError, OutOfTimeError, warn
from twtlc.ir.analysis import Tradeoff
from twtlc.ir.base import exact, times, total, unit
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.portfolio.loop import Search
from twtlc.solvers.settings import Settings


def tradeoff(mission: Mission, settings: Settings, encoding: str | None = None) -> Tradeoff:
    """The Pareto front, as far as the limits allow. Ctrl-C raises `Interrupted`."""
    if encoding == "direct":
        raise InputError("the direct encoding ignores rules, so it cannot weigh them")
    penalties = [edit.penalty for machine in mission.machines for edit in machine.edits]
    step = unit(penalties + [r.penalty for rules in mission.task_rules.values() for r in rules])
    control_only = replace(mission, weight=0.0)
    points: list[Plan] = []
    budget, complete = None, True
    try:
        while complete and (budget is None or budget >= 0):
            plan = Search(control_only, settings, budget=budget, encoding=encoding).run()
            complete = plan.status in ("optimal", "infeasible")
            if plan.cost is None:
                break
            points, budget = _with(plan, points), _costs(plan)[1] - step
    except KeyboardInterrupt as stop:
        if isinstance(stop, Interrupted) and isinstance(stop.result, Plan):
            points = _with(stop.result, points)
        raise Interrupted(_priced(mission, points, complete=False)) from None
    except OutOfTimeError:
        complete = False
    except (LimitError, MemoryError) as error:
        if not points:
            raise
        cause = error.diagnostics[0] if isinstance(error, LimitError) else Diagnostic("no memory")
        warn(Diagnostic(f"the trade-off is cut short: {cause.message}", fix=cause.fix))
        complete = False
    return _priced(mission, points, complete=complete)


def _with(plan: Plan, points: list[Plan]) -> list[Plan]:
    """`points`, after a plan of less revision cost, without those that it dominates."""
    if plan.cost is None:
        return points
    return [plan, *(point for point in points if _costs(point)[0] < _costs(plan)[0])]


def _costs(plan: Plan) -> tuple[Fraction, Fraction]:
    return exact(plan.control_cost or 0.0), exact(plan.revision_cost or 0.0)


def _priced(mission: Mission, points: list[Plan], *, complete: bool) -> Tradeoff:
    """Each point at the mission's own lambda, under which the cheapest is the optimal plan."""
    costs = [
        total([p.control_cost or 0, times(mission.weight, p.revision_cost or 0)]) for p in points
    ]
    bound = min(costs, default=0.0) if complete else 0.0
    priced = [
        replace(
            point,
            status="optimal" if complete and cost == bound else "feasible",
            cost=cost,
            bound=bound,
            lambda_range=_winning_range(points, index) if complete else None,
        )
        for index, (point, cost) in enumerate(zip(points, costs, strict=True))
    ]
    return Tradeoff(tuple(priced), complete)


def _winning_range(points: list[Plan], index: int) -> tuple[float, float | None] | None:
    control, revision = _costs(points[index])
    ties = [(control - c) / (r - revision) for c, r in map(_costs, points) if r != revision]
    low, high = max(ties[index:], default=Fraction(0)), min(ties[:index], default=None)
    if high is None:
        return float(low), None
    return (float(low), float(high)) if low <= high else None
