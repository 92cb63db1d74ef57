"""`routing`: any mission as vehicle routing with time windows, on CP-SAT.

Its size does not depend on the map or the horizon. One model finds plans, and two that leave no
plan out give bounds: see `calls.Detail`. Where all three are the same, one is solved.
"""

from twtlc.passes.decode import reaches
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.routing.calls import Detail
from twtlc.search.routing.legs import Legs
from twtlc.search.routing.problem import Problem

_MOST_RETRIES = 8


def run(incumbent: Incumbent) -> Turns:
    """Give the model for plans and one for bounds a round each, until both are solved."""
    yield 0.1
    legs: dict[object, Legs] = {}
    planner = Problem(incumbent, Detail.WHOLE, legs)
    details = [] if planner.bounds else [Detail.FIRST, Detail.ENDS]
    bounder: Problem | None = None
    while not planner.done or bounder or details:
        yield from planner.advance()
        least = min([incumbent.cost, *(each.cost for each in incumbent.colliding)])
        if reaches(least, incumbent.bound):
            break
        # Once it has a solution below the best plan that there will be, it cannot give the proof.
        if details and (not bounder or (planner.done and bounder.undercuts(least))):
            bounder = Problem(incumbent, details.pop(0), legs)
        if bounder:
            yield from bounder.advance()
            bounder = None if bounder.done else bounder
    # The best routes may be no plan, or one whose collisions cost something to mend.
    for retry in range(_MOST_RETRIES):
        yield 0.1 * 2**retry
        if not planner.undercuts(incumbent.cost):
            return
        planner.rule_out_best()
        yield from planner.advance()
