"""A rough estimate of how many states the `dfa` pass will make."""

from twtlc.ir.formula import Always, And, By, Formula, Hold, Or, Task, While, Window, children
from twtlc.ir.mission import Mission

MANY_STATES = 40_000
"""So many take seconds to build."""
_HUGE = 1e9


def estimated_states(mission: Mission) -> float:
    """States that have many edges count as several. The mission must have a team."""
    return _Estimate(mission).states(mission.formula, top=True)


class _Estimate:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._tasks: dict[tuple[str, bool], float] = {}

    def states(self, formula: Formula, *, top: bool = False) -> float:
        """At the `top`, parts get automata of their own. Elsewhere they multiply."""
        mission = self._mission
        match formula:
            case Hold(duration):
                return duration + 1
            case Window(body, opens, closes):
                starts = max(closes - opens + 1 - mission.shortest(body), 1)
                return min(opens + starts * self.states(body), _HUGE)
            case Always(body, opens, closes):
                return min(opens + (closes - opens + 1) * self.states(body, top=top), _HUGE)
            case While(body):
                return self.states(body, top=top)
            case By(body):
                parts = [self.states(body)] * len(mission.doers(formula))
                return sum(parts) + 1 if top else self._together(parts, formula)
            case Task(name):
                if (name, top) not in self._tasks:
                    own = sum(self.states(each, top=top) for each in mission.meanings(formula))
                    late = mission.horizon(formula) - mission.horizon(mission.tasks[name])
                    self._tasks[name, top] = own + 5 * late
                return self._tasks[name, top]
            case And(each) if top:
                return sum(self.states(part, top=True) for part in each)
            case And(each) | Or(each):
                return self._together([self.states(part) for part in each], formula)
        return sum(self.states(part) for part in children(formula)) or 1

    def _together(self, parts: list[float], formula: Formula) -> float:
        found = steps = self._mission.horizon(formula) + 1.0
        done = isinstance(formula, And | By)
        for part in parts if steps > 1 else ():
            found = min(found * max(part / steps + done, 1) * 1.1, _HUGE)
        return found
