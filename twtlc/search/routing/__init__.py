"""`routing`: any mission as vehicle routing with time windows, on CP-SAT.

Its size does not depend on the map or the horizon. One model finds plans, and two that leave no
plan out give bounds: see `calls.Detail`. Where all three are the same, one is solved.
"""

from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import Turns
from twtlc.search.routing.calls import Detail
from twtlc.search.routing.legs import Legs
from twtlc.search.routing.problem import Problem

_FIRST_EFFORT = 0.6
_GROWTH = 5
_SHARE = 0.25
"""How much of its effort counts. Where this method suits, it is the likeliest to give the proof."""


def run(incumbent: Incumbent) -> Turns:
    """Solve the models in turn, each for longer in every round."""
    yield 0.1
    legs: dict[object, Legs] = {}
    planner = Problem(incumbent, Detail.WHOLE, legs)
    problems, waiting = [planner], [] if planner.bounds else [Detail.FIRST, Detail.ENDS]
    effort = _FIRST_EFFORT
    while problems or waiting:
        for problem in problems:
            yield from problem.advance(effort, _SHARE)
        # A bounding model is of no use once it has a solution below the best plan.
        problems = [p for p in problems if not (p.done or (p.outdone and waiting))]
        if waiting and all(problem is planner for problem in problems):
            problem = Problem(incumbent, waiting.pop(0), legs)
            yield from problem.advance(effort, _SHARE)
            problems += [] if problem.done or (problem.outdone and waiting) else [problem]
            if problem not in problems and waiting and planner not in problems:
                continue
        effort *= _GROWTH
