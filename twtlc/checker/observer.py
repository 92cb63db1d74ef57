"""The observed word of some routes, by a sweep over arrivals, departures, losses and actions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from twtlc.ir.formula import Count, Event
from twtlc.ir.mission import Mission
from twtlc.ir.routes import Robot


class _Threshold(NamedTuple):
    name: str
    least: int | None
    each: bool


class Observer:
    """Tells which of some propositions are true at each step."""

    def __init__(self, mission: Mission, propositions: Iterable[str]) -> None:
        self._team, self._labels = mission.robots, mission.need_world().labels
        self._thresholds: dict[tuple[str, str | None], list[_Threshold]] = {}
        self._events: dict[tuple[str, str], list[Event]] = {}
        for name in propositions:
            node = mission.proposition(name)
            if isinstance(node, Event):
                self._events.setdefault((node.action, node.shipment), []).append(node)
                continue
            node = node if isinstance(node, Count) else Count(name, name)
            test = _Threshold(name, node.least, node.each)
            self._thresholds.setdefault((node.label, node.trait), []).append(test)
        self._labels_at = mission.need_world().letters({label for label, _ in self._thresholds})
        read = {trait for _, trait in self._thresholds}
        self._traits = [[t for t in (None, *each.traits) if t in read] for each in self._team]
        self._sizes = Counter(trait for traits in self._traits for trait in traits)
        self._counts_of_all = [
            k for k, tests in self._thresholds.items() if any(not t.least for t in tests)
        ]

    def sees(self, member: int, place: str) -> bool:
        """Whether it can matter that a robot stands at a place."""
        labels = self._labels_at.get(place, ())
        return any((x, trait) in self._thresholds for x in labels for trait in self._traits[member])

    def word(self, robots: Sequence[Robot], finish: int) -> list[frozenset[str]]:
        """The observed word of steps 0 to `finish`, for routes in the team's order."""
        changes: dict[int, list[tuple[int, str, int]]] = defaultdict(list, {0: []})
        losses: dict[int, list[int]] = defaultdict(list)
        team = self._sizes.copy()
        for member, robot in enumerate(robots):
            if robot.lost is not None:
                losses[robot.lost + 1].append(member)
            if robot.moves or robot.start in self._labels_at:
                for place, first, last in robot.stays(finish, self._labels_at):
                    changes[first].append((member, place, 1))
                    changes[last + 1].append((member, place, -1))
        word: list[frozenset[str]] = []
        letter: frozenset[str] = frozenset()
        on_label: dict[tuple[str, str | None], int] = defaultdict(int)
        on_place: dict[tuple[str, str | None], int] = defaultdict(int)
        for step in sorted(step for step in {*changes, *losses} if step <= finish):
            word += [letter] * (step - len(word))
            stale = set(self._counts_of_all if not step or step in losses else ())
            for member in losses.get(step, ()):
                for trait in self._traits[member]:
                    team[trait] -= 1
            for member, place, change in changes[step]:
                for trait in self._traits[member]:
                    on_place[place, trait] += change
                    for label in self._labels_at[place]:
                        on_label[label, trait] += change
                        stale.add((label, trait))
            flipped = []
            for label, trait in stale:
                for name, least, each in self._thresholds.get((label, trait), ()):
                    least = team[trait] if least is None else least
                    if each:
                        places = self._labels.get(label, ())
                        true = bool(places) and all(on_place[p, trait] >= least for p in places)
                    else:
                        true = on_label[label, trait] >= least
                    if true != (name in letter):
                        flipped.append(name)
            if flipped:
                letter = letter.symmetric_difference(flipped)
        word += [letter] * (finish + 1 - len(word))
        for own, robot in zip(self._team, robots, strict=True) if self._events else ():
            for action in robot.actions:
                if action.end <= (finish if robot.lost is None else min(finish, robot.lost)):
                    events = self._events.get((action.action, action.shipment), ())
                    word[action.end] |= {each.name for each in events if own.has(each.robot)}
        return word
