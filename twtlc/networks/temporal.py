"""Whether gaps between points can all be kept: the consistency of a simple temporal network
(Dechter, Meiri and Pearl), by Bellman and Ford's longest paths.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from twtlc.ir.network import Moment, Network, When
from twtlc.limits import tick


class Gap(NamedTuple):
    """Point `target` is at least `steps` after point `source`."""

    source: int
    target: int
    steps: int

    @classmethod
    def between(cls, first: Moment, second: Moment, steps: int) -> "Gap":
        """The gap that puts one moment at least so many steps after another."""
        return cls(first.point, second.point, steps + first.offset - second.offset)


def gaps_of(network: Network, applies: Callable[[When], bool]) -> Iterator[Gap]:
    """Gaps that every schedule keeps in which the options that `applies` accepts are taken."""
    for number, point in enumerate(network.points):
        if number and applies(point.when):
            yield from (Gap(0, number, point.earliest), Gap(number, 0, -point.latest))
            for option, moment in enumerate(point.of):
                if point.choice is None or applies((point.choice, option)):
                    yield Gap(moment.point, number, moment.offset)
                    if point.choice is not None:
                        yield Gap(number, moment.point, -moment.offset)
    for lag in network.lags:
        if lag.least is not None and applies(lag.when):
            yield Gap(lag.source, lag.target, lag.least)
        if lag.most is not None and applies(lag.when):
            yield Gap(lag.target, lag.source, -lag.most - network.lateness(lag))


def positive_cycle(gaps: Sequence[Gap]) -> list[Gap]:
    """Gaps that would put a point after itself. Empty if there are none."""
    step, cause, moved = {0: 0}, dict[int, Gap](), True
    while moved:
        tick()
        moved = False
        for gap in gaps:
            if (later := step.get(gap.source, -inf) + gap.steps) > step.get(gap.target, -inf):
                step[gap.target], cause[gap.target], moved = int(later), gap, True
        # Any cycle among the causes is positive, and one appears if the steps rise for ever.
        reached_from: dict[int, int] = {}
        for origin in cause:
            point, path = origin, []
            while point in cause and point not in reached_from:
                reached_from[point] = origin
                path.append(cause[point])
                point = cause[point].source
            if path and reached_from.get(point) == origin:
                return sorted(path[[gap.target for gap in path].index(point) :])
    return []
