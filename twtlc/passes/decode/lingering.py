"""The warning for a solution of the first release, whose robots could linger on any edge."""

from collections.abc import Mapping

from twtlc.checker.driving import leaving
from twtlc.errors import warn
from twtlc.graphs.fleet import Fleet
from twtlc.ir.model import Decoder
from twtlc.ir.text import plural, quote
from twtlc.passes.decode.legs import routes
from twtlc.plans.evaluator import Candidate


def warn_of_rereading(
    decoder: Decoder, values: Mapping[str, float], read: Candidate, fleet: Fleet
) -> None:
    """Say so if a solution lingers on an edge of time 1 before the finish of what it is read as."""
    written, legal = (routes(decoder, values, fleet, wait) for wait in ("edge", "near"))
    lingering = [
        (read.robots[member], number, move)
        for member, robot in enumerate(written)
        for number, move in enumerate(robot.moves)
        if move.depart < read.finish and move != legal[member].moves[number]
    ]
    if lingering:
        (robot, number, move), more = lingering[0], len(lingering) - 1
        hurries = number < len(robot.moves) and robot.moves[number].arrive < move.arrive
        warn(
            f"in this older model {leaving(robot, move)} and lingers on the way to"
            f" {quote(move.target)}, but an edge of time 1 has no stopping point, so the robot is"
            " taken to wait"
            + (f" at {quote(move.target)}" if hurries else " before it sets off")
            + (f" (the solution has {plural(more, 'other such move')})" if more else "")
        )
