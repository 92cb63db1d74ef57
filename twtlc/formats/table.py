"""Plans as CSV."""

import csv
import io
from collections import defaultdict

from twtlc.checker.batteries import charge_at, charging
from twtlc.checker.cargo import rides
from twtlc.ir.base import number
from twtlc.ir.plan import Curve, Plan
from twtlc.ir.routes import Robot
from twtlc.ir.text import quote


def write_csv(plan: Plan) -> str:
    """A row for each robot and step: its `place`, or the edge that it is on (`from`, `to`).

    There are columns for `kind`, `x` and `y`, `action`, `aboard` and `charge` only if the plan has
    any. A lost robot's rows end where it is lost.
    """
    stream, robots, finish = io.StringIO(), plan.robots or (), plan.finish or 0
    writer, kinds = csv.writer(stream), any(robot.kind for robot in robots)
    more = ["kind"] * kinds + ["x", "y"] * bool(plan.coordinates)
    carries, charges = any(robot.actions for robot in robots), bool(plan.batteries)
    more += ["action"] * (carries or charges) + ["aboard"] * carries + ["charge"] * charges
    writer.writerow(["robot", "step", "place", "from", "to", *more])
    for robot in robots:
        name, kind = _text(robot.name), [_text(robot.kind or "")] * kinds
        curve = plan.batteries.get(robot.name, ())
        doing, cargo = _doing(robot, curve, finish), rides(robot, finish)
        for step in range(min(finish, finish if robot.lost is None else robot.lost) + 1):
            at = plan.position(robot, step)
            where = map(_text, (at.place or "", *(at.edge or ("", ""))))
            xy = map(number, at.xy) if at.xy else ["", ""] * bool(plan.coordinates)
            aboard = (
                quote(x) for x, on, off in cargo if on <= step and (off is None or step < off)
            )
            work = ["; ".join(doing[step])] * (carries or charges)
            work += [_text("; ".join(aboard))] * carries
            work += [number(charge_at(curve, step)) if curve else ""] * charges
            writer.writerow([name, step, *where, *kind, *xy, *work])
    return stream.getvalue()


def _doing(robot: Robot, curve: Curve, finish: int) -> dict[int, list[str]]:
    """What a robot is busy with at each step: `pick p`, `drop p`, `charge`."""
    spans = [(f"{x.action} {quote(x.shipment)}", x.start, x.end) for x in robot.actions]
    found = defaultdict(list)
    for text, first, last in spans + [("charge", *span) for span in charging(curve)]:
        for step in range(max(first, 0), min(last, finish) + 1):
            found[step].append(text)
    return found


def _text(cell: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if cell.lstrip(" ").startswith(tuple("=+-@'\t\r\n")) else cell
