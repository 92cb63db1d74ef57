"""Reachability, for places, states and tasks alike."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def reachable(starts: Iterable[T], links: Iterable[tuple[T, T]]) -> set[T]:
    """The starts, and all that links lead to from them."""
    onward: dict[T, list[T]] = {}
    for source, target in links:
        onward.setdefault(source, []).append(target)
    seen = set(starts)
    stack = list(seen)
    while stack:
        for target in onward.get(stack.pop(), ()):
            if target not in seen:
                seen.add(target)
                stack.append(target)
    return seen
