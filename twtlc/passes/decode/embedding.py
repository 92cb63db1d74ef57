"""The reverse of decoding: a plan as a solution of a model.

A model has only some routes between the places that it reads, and may need the plan stretched in
time. So the arcs that follow the plan's routes are kept, and SCIP finds the other values.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from twtlc.errors import FaultError, OutOfTimeError
from twtlc.ir.mission import Mission
from twtlc.ir.model import ONE, Arc, Decoder, Model, Program, Solution, Sum
from twtlc.ir.routes import Robot
from twtlc.limits import tick
from twtlc.solvers.scip import solve
from twtlc.solvers.settings import Settings

_TOLERANCE = 1e-9


def embedded(model: Model, robots: Sequence[Robot], cost: float) -> Solution:
    """A solution in which the robots go to the places that they go to in a plan, in that order and
    at no greater cost; and at the same steps, if the model allows.
    """
    program, decoder = model.program, model.decoder
    most = cost * (1 + _TOLERANCE)
    for on_time in (False,) if any(arc.clock for arc in decoder.arcs) else (True, False):
        followed = {arc.variable for arc in _followed(decoder, robots, on_time=on_time)}
        unused = {arc.variable for arc in decoder.arcs} - followed
        part, names = _without(program, {v for v, x in enumerate(program.names) if x in unused})
        found = solve(Model(part, decoder), Settings(floor=most))
        if found.values is not None and found.objective is not None and found.objective <= most:
            return replace(found, values={names[name]: x for name, x in found.values.items()})
        if not found.proven:
            raise OutOfTimeError
    raise FaultError(f"a checked plan is no solution of the {decoder.encoding} model")


def _followed(decoder: Decoder, robots: Sequence[Robot], *, on_time: bool) -> Iterator[Arc]:
    """The arcs that a robot can take from its entry, going only to places further on its route."""
    subject = decoder.subject
    mission = subject if isinstance(subject, Mission) else subject.mission
    edges, now = mission.need_world().edges, mission.past.step if mission.past else 0
    leaving = defaultdict[int, list[Arc]](list)
    for arc in decoder.arcs:
        leaving[arc.tail].append(arc)
    for robot, entry in zip(robots, decoder.entries, strict=True):
        moves = [move for move in robot.moves if move.depart >= now]
        arrivals = defaultdict[str, list[int]](list)
        for number, move in enumerate(moves, 1):
            arrivals[move.target].append(number)
        # A state is a node, the number of moves made, and the step if that matters.
        seen = set(states := [] if entry is None else [(entry, 0, now)])
        for node, made, step in states:
            tick()
            for arc in leaving.get(node, ()):
                further = made
                if arc.route and arc.route[-1] >= 0 and arc.head >= 0:
                    there = arrivals[edges[arc.route[-1]].target]
                    if (index := bisect_right(there, made)) == len(there):
                        continue
                    if on_time and arc.route[0] >= 0 and moves[made].depart != step:
                        continue
                    further = there[index]
                yield arc
                state = arc.head, further, step + arc.steps + arc.stay if on_time else now
                if state not in seen:
                    seen.add(state)
                    states.append(state)


def _without(program: Program, zeros: set[int]) -> tuple[Program, dict[str, str]]:
    """A program with some variables fixed at 0 and left out, and the old name of each new one."""
    for row in program.rows:  # Such as the count at a node that no arc now leads to.
        if row.sense == "=" and not row.constant and len(left := row.terms.keys() - zeros) == 1:
            zeros |= left - {ONE}
    part, costs, number = Program(1), program.objective(), {ONE: ONE}
    part.charge({ONE: 1}, costs.get(ONE, 0))
    for v in range(ONE + 1, len(program.names)):
        if v not in zeros:
            low, high, whole = program.lower[v], program.upper[v], program.integer[v]
            number[v] = part.variable(
                "x", v, lower=low, upper=high, integer=whole, cost=costs.get(v, 0)
            )
    for row in program.rows:
        terms: Sum = {number[v]: factor for v, factor in row.terms.items() if v in number}
        if terms or row.constant < 0 or (row.constant and row.sense == "="):
            (part.equal if row.sense == "=" else part.at_most)(terms, {ONE: row.constant}, "row")
    return part, {part.names[new]: program.names[old] for old, new in number.items()}
