"""A task network's points, lags, choices and task rules, as variables and rows."""

from twtlc.ir.model import ONE, Program, Sum, add, minus
from twtlc.ir.network import Moment, Network, When


class Schedule:
    """The step of each point is an integer variable, from its `earliest` to its `latest`.

    A `latest` point may come after all its moments. That gains nothing unless a deadline counts
    from it, and then the network is not exact.
    """

    def __init__(self, program: Program, network: Network) -> None:
        self._program = program
        self.steps = [
            program.variable("step", number, lower=point.earliest, upper=point.latest)
            for number, point in enumerate(network.points)
        ]
        self._options: list[list[Sum]] = []
        self._late: dict[str, Sum] = {}
        picks = {task: self._pick_rule(network, task) for task in network.offers}
        for number, choice in enumerate(network.choices):
            options = [{program.variable("option", number, n): 1.0} for n in range(choice.options)]
            self._options.append(options)
            program.equal(add(options), self.applies(choice.when), "one_option", number)
            if choice.task:
                replaced = picks[choice.task][: choice.options - 1]
                allowed = [minus({ONE: 1}, add(replaced)), *replaced]
                for option, picked in zip(options, allowed, strict=True):
                    program.at_most(option, picked, "picked", number)
        for number, point in enumerate(network.points):
            own = self.step(Moment(number, 0))
            for n, moment in enumerate(point.of):
                when = point.when if point.choice is None else (point.choice, n)
                self.no_later(self.step(moment), own, self.applies(when), "follows", number)
                if point.kind == "chosen":
                    self.no_later(own, self.step(moment), self.applies(when), "chosen", number)
        for lag in network.lags:
            target, applies = self.step(Moment(lag.target, 0)), self.applies(lag.when)
            if lag.least is not None:
                opens = self.step(Moment(lag.source, lag.least))
                self.no_later(opens, target, applies, "opens", lag.target)
            if lag.most is not None:
                due = [self.step(Moment(lag.source, lag.most)), *(self._late[x] for x in lag.late)]
                self.no_later(target, add(due), applies, "due", lag.target)

    def _pick_rule(self, network: Network, task: str) -> list[Sum]:
        """Whether each of a task's rules is picked."""
        program, picks, late = self._program, list[Sum](), self._late.setdefault(task, {})
        for rule, penalty, steps in ((x.rule, x.penalty, x.steps) for x in network.offers[task]):
            picks.append(
                {(pick := program.variable("pick", rule, penalty=0 if steps else penalty)): 1}
            )
            if steps:
                late[by := program.variable("late", rule, upper=steps, penalty=penalty)] = 1
                program.at_most({by: 1}, {pick: steps}, "may_be_late", rule)
        program.at_most(add(picks), {ONE: 1}, "one_rule", task)
        return picks

    def step(self, moment: Moment) -> Sum:
        """The step of a moment."""
        return {self.steps[moment.point]: 1, ONE: moment.offset}

    def applies(self, when: When) -> Sum:
        """Whether an option is taken."""
        return self._options[when[0]][when[1]] if when else {ONE: 1}

    def no_later(self, first: Sum, second: Sum, on: Sum, kind: str, *about: object) -> None:
        """Require `first <= second` if `on` is 1, and nothing if it is 0 or less: a big-M row."""
        excess = minus(first, second)
        if (most := self._program.span(excess)[1]) > 0:
            self._program.at_most(excess, add([minus({ONE: 1}, on)], most), kind, *about)
