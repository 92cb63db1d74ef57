"""What each task of a mission asks for. A plan records it, so that `replan` sees what is new."""

from twtlc.ir.formula import Label, Not, Task, children
from twtlc.ir.mission import Mission


def asked_for(mission: Mission) -> dict[str, list[Label]]:
    """The labels and counts that are not negated, in reading order, by the task that they stand in.

    Those outside every task are under the empty name. Tasks that are not used are left out.
    """
    found: dict[str, list[Label]] = {}
    stack, seen = [(mission.formula, "", True)], set()
    while stack:
        node, task, positive = stack.pop()
        if isinstance(node, Label) and positive:
            found.setdefault(task, []).append(node)
        elif isinstance(node, Task) and (node.name, positive) not in seen:
            seen.add((node.name, positive))
            stack.append((mission.tasks[node.name], node.name, positive))
        else:
            positive ^= isinstance(node, Not)
            stack += [(part, task, positive) for part in reversed(children(node))]
    return found
