"""Reachability, for places, states and tasks alike."""

from collections.abc import Iterable


def reachable(starts: Iterable[str], links: Iterable[tuple[str, str]]) -> set[str]:
    """The starts, and all that links lead to from them."""
    onward: dict[str, list[str]] = {}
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
