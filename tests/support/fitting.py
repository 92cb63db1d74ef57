"""Whether a word fits a task network, by the definition in `twtlc.ir.network` and nothing else."""

from functools import partial

from tests.support.floor import crew, exact
from twtlc.ir.counts import count
from twtlc.ir.network import Repeat, Visit


def meets(clause, letter):
    return any(letter.issuperset(way.present) and letter.isdisjoint(way.absent) for way in clause)


def price(network, picks):
    """What a network asks for the task rules in some picks. See `meaning.revisions`."""
    total = 0
    for task, (replacement, late) in picks.items():
        offers = network.offers.get(task, ())
        total += exact(offers[replacement - 1].penalty) if replacement else 0
        total += min(late * exact(x.penalty) for x in offers if x.steps >= late) if late else 0
    return total


class _Undecided(Exception):
    """A check has read a variable that has no value yet. The arguments are it and its values."""


class Schedule:
    """A search for one, by backjumping with nogoods. Variables get values as they are read.

    With no `word`, only the lags count. `observed` is the word before its edits, which jobs read.
    If `prompt`, attempts of fixed length and repeats end as early as they can. `order` puts a
    variable's values in the order in which to try them.
    """

    def __init__(self, network, picks, word=None, observed=None, *, prompt=True, order=list):
        self.network, self.picks, self.prompt, self.order = network, picks, prompt, order
        self.word, self.observed = word, observed or word
        self.values, self.read = {}, set()
        self.activities = [*network.visits, *network.zones, *network.repeats]

    def find(self, finish=None, given=()):
        """Whether there is one that ends at `finish` and has the `given` values. This is it."""
        network = self.network
        checks = [(n, x, partial(self._is_in_range, n)) for n, x in enumerate(network.points)]
        checks += [(max(x.source, x.target), x, partial(self._keeps, x)) for x in network.lags]
        for x in self.activities if self.word else ():
            checks.append((max(x.start.point, x.end.point), x, partial(self._does, x)))
        for n, x in enumerate(network.points):
            if x.length and self.prompt and self.word:
                checks.append((n, x, partial(self._is_prompt, n)))
        self.checks = [(x.when, check) for _, x, check in sorted(checks, key=lambda x: x[0])]
        self.checks.append((None, lambda: finish in (None, self.step(network.finish))))
        self.values, self.nogoods = dict(given), {}
        return self._conflict(0) is None

    def _conflict(self, first):
        """The variables whose values make the checks from `first` on fail, or None if all pass."""
        for number in range(first, len(self.checks)):
            (when, check), self.read = self.checks[number], set()
            try:
                if self.applies(when) and not check():
                    return self.read
            except _Undecided as undecided:
                (variable, values), blamed = undecided.args, self.read
                break
        else:
            return None
        known = self.nogoods.setdefault(variable, {})
        for culprits, seen in known.items():
            if tuple(map(self.values.get, culprits)) in seen:
                return set(culprits)
        for value in self.order(values):
            self.values[variable] = value
            if (conflict := self._conflict(number)) is None:
                return None
            if variable not in conflict:
                blamed = conflict
                break
            blamed |= conflict
        self.values.pop(variable, None)
        culprits = tuple(sorted(blamed - {variable}))
        known.setdefault(culprits, set()).add(tuple(map(self.values.get, culprits)))
        return set(culprits)

    def _value(self, variable, values):
        if variable not in self.values:
            raise _Undecided(variable, values)
        self.read.add(variable)
        return self.values[variable]

    def _option(self, number):
        choice = self.network.choices[number]
        if choice.task:
            return self.picks[choice.task][0]
        return self._value(("choice", number), range(choice.options))

    def applies(self, when):
        if when is None:
            return True
        return self.applies(self.network.choices[when[0]].when) and self._option(when[0]) == when[1]

    def step(self, moment):
        number, offset = moment
        point = self.network.points[number]
        assert self.applies(point.when), f"point {number} is used where it does not apply"
        if point.kind == "latest":
            return max(map(self.step, point.of)) + offset
        if point.kind == "chosen":
            return self.step(point.of[self._option(point.choice)]) + offset
        steps = range(point.earliest, point.latest + 1)
        # It is quickest to try attempts early, and the rounds of a repeat late.
        return self._value(("point", number), steps if point.of else steps[::-1]) + offset

    def _is_in_range(self, number):
        point = self.network.points[number]
        return point.earliest <= self.step((number, 0)) <= point.latest

    def _keeps(self, lag):
        gap = self.step((lag.target, 0)) - self.step((lag.source, 0))
        late = sum(self.picks[task][1] for task in lag.late)
        return (lag.least is None or gap >= lag.least) and (
            lag.most is None or gap <= lag.most + late
        )

    def _holds(self, clause, job, step):
        if not 0 <= step < len(self.word):
            return False
        if job is None:
            return meets(clause, self.word[step])
        trait = self.network.jobs[job].trait
        able = [robot.name for robot in crew(self.network.mission) if trait in robot.traits]
        robot, letter = self._value(("job", job), able), self.observed[step]
        names = (name for way in clause for name in (*way.present, *way.absent))
        events = self.network.events
        own = {x: f"{robot} {x}" if x in events else count(x, 1, robot).name for x in names}
        return meets(clause, {name for name, spelling in own.items() if spelling in letter})

    def _does(self, activity, shift=0):
        start, end = self.step(activity.start) + shift, self.step(activity.end) + shift
        first, last = activity.window
        assert shift or first <= start, f"{activity} starts at {start}"
        assert end <= last, f"{activity} ends at {end}"
        if not start <= end < len(self.word):
            return False
        if isinstance(activity, Repeat):
            served = [self._served(activity, start + n) for n in range(activity.starts)]
            return None not in served and (
                max(served) == end if self.prompt else max(served) <= end
            )
        stay, longest = 0, 0 if isinstance(activity, Visit) else activity.longest_stay
        for step in range(start, end + 1):
            stay = 0 if self._holds(activity.ways, activity.job, step) else stay + 1
            if stay > longest:
                return False
        return True

    def _served(self, repeat, start):
        """The first step by which one start of a repeat is served, or None."""

        def are_met(holds, begin):
            steps = ((x.ways, begin + n) for x in holds for n in range(x.first, x.last + 1))
            return all(self._holds(ways, repeat.job, step) for ways, step in steps)

        if repeat.excuse is not None and are_met(repeat.excuse, start):
            return start
        begins = range(start + repeat.opens, start + repeat.opens + repeat.slack + 1)
        return next((n + repeat.length - 1 for n in begins if are_met(repeat.body, n)), None)

    def _is_prompt(self, number):
        point = self.network.points[number]
        own = (x for x in self.activities if x.start.point == x.end.point == number)
        body = [x for x in own if x.end.offset < point.length]
        at_opening = self.step((number, 0)) == self.step(point.of[0])
        return at_opening or not all(self._does(activity, -1) for activity in body)
