"""A candidate as the answer. Every plan is checked before anyone sees it."""

from math import inf, isclose

from twtlc.checker.batteries import charge_curves
from twtlc.checker.driving import InvalidError
from twtlc.checker.observer import Observer
from twtlc.errors import FaultError
from twtlc.ir.asked import asked_for
from twtlc.ir.counts import event
from twtlc.ir.plan import Plan, Replanning
from twtlc.limits import overtime
from twtlc.plans.evaluator import Candidate, Evaluator

_DUST = 1e-318
"""A float this small has only a few digits, so rounding is no longer relative."""


def reaches(cost: float, bound: float) -> bool:
    """Whether a cost is down to a bound, but for rounding."""
    return cost <= bound or isclose(cost, bound, rel_tol=1e-12, abs_tol=_DUST)


def refutes(cost: float, bound: float) -> bool:
    """Whether a cost is below a bound by more than a solver's tolerance."""
    return cost < bound and not isclose(cost, bound, rel_tol=1e-6, abs_tol=_DUST)


def finished(candidate: Candidate, bound: float, evaluator: Evaluator) -> Plan:
    """A candidate as a plan with all its fields: checked, and optimal if it reaches `bound`."""
    mission, world, finish = evaluator.mission, evaluator.world, candidate.finish
    try:
        with overtime(inf):
            robots = evaluator.driven(candidate.robots)
            reading = evaluator.reading(robots, finish)
    except InvalidError as reason:
        raise FaultError(f"a plan failed its check: {reason}") from None
    verdict = evaluator.costed(robots, reading)
    if verdict.cost is None or not reaches(verdict.cost, candidate.cost):
        raise FaultError("a plan failed its check: its cost is wrong")
    if refutes(verdict.cost, bound):
        raise FaultError(f"a plan costs {verdict.cost}, which is below the proven bound {bound}")
    events = {event(x.action, x.shipment).name for robot in robots for x in robot.actions}
    word = Observer(mission, {*world.labels, *events, *evaluator.judge.propositions}).word(
        robots, finish
    )
    spelt = {letter: tuple(sorted(letter)) for letter in set(word)}
    places = {p: None for r in robots for p in (r.start, *(move.target for move in r.moves))}
    optimal, past = reaches(verdict.cost, bound), mission.past
    return Plan(
        "optimal" if optimal else "feasible",
        verdict.cost,
        verdict.control_cost,
        verdict.revision_cost,
        verdict.cost if optimal else float(f"{bound:.12g}"),
        finish,
        tuple(robots),
        tuple(spelt[letter] for letter in word),
        verdict.relaxations,
        jobs=reading.jobs,
        coordinates={place: xy for place in places if (xy := world.coordinates(place))},
        batteries=charge_curves(mission, robots, finish, evaluator.gauges),
        replanned=Replanning(past.step, past.closed, charges=past.charges, added=past.added)
        if past
        else None,
        asked={task: (*(x.name for x in labels),) for task, labels in asked_for(mission).items()},
    )
