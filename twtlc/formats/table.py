"""Plans as CSV."""

import csv
import io

from twtlc.ir.base import number
from twtlc.ir.plan import Plan


def write_csv(plan: Plan) -> str:
    """A row for each robot and step: its `place`, or the edge that it is on (`from`, `to`).

    There are columns for `kind`, and for `x` and `y`, only if the plan has any. A lost robot's
    rows end where it is lost.
    """
    stream, robots, finish = io.StringIO(), plan.robots or (), plan.finish or 0
    writer, kinds = csv.writer(stream), any(robot.kind for robot in robots)
    more = ["kind"] * kinds + ["x", "y"] * bool(plan.coordinates)
    writer.writerow(["robot", "step", "place", "from", "to", *more])
    for robot in robots:
        name, kind = _text(robot.name), [_text(robot.kind or "")] * kinds
        for step in range(min(finish, finish if robot.lost is None else robot.lost) + 1):
            at = plan.position(robot, step)
            where = map(_text, (at.place or "", *(at.edge or ("", ""))))
            xy = map(number, at.xy) if at.xy else ["", ""] * bool(plan.coordinates)
            writer.writerow([name, step, *where, *kind, *xy])
    return stream.getvalue()


def _text(cell: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if cell.lstrip(" ").startswith(tuple("=+-@'\t\r\n")) else cell
