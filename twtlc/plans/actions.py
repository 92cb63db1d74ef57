"""Putting a robot's picks and drops in order."""

from collections import Counter
from collections.abc import Sequence

from twtlc.ir.routes import Action


def in_order(actions: Sequence[Action]) -> list[Action]:
    """By time. Of those that take no time at one step, drops come first, then each shipment that
    is picked and dropped on the spot, and then picks: so the least is aboard at each moment.
    """
    instant = Counter((each.shipment, each.end) for each in actions if each.start == each.end)

    def rank(each: Action) -> tuple[int, int, int, str, bool]:
        drops = each.action == "drop"
        turn = 1 if instant[each.shipment, each.end] == 2 else 0 if drops else 2
        return each.end, each.start, turn, each.shipment, drops

    return sorted(actions, key=rank)
