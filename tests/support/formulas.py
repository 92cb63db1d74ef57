"""Seeded random missions whose formulas nest every operator, for tests on words, not on routes."""

import random

import twtlc
from tests.support.missions import Writer, random_past

WORLD = """edge s <-> a  edge s <-> b  edge s <-> c  edge a <-> b  edge b <-> c
label A at a  label B at b  label C at b, c  kind scout"""


class FormulaWriter(Writer):
    """`plain` parts name no task with rules, and those in a `job` count no robots."""

    def __init__(self, seed):
        super().__init__(seed)
        self.lines, self.named, self.ruled = [], [], 0
        self.operators = self.random.sample([*"WWWW***&&||!!AAGGBTL"], self.number(3, 12))
        self.leaves = self.pick(["HW", "HW", "HWW", "W", "HWA", "HWAA", "HW!", "HWWA!"])

    def step(self, job):
        if self.chance(0.04):
            return self.pick(["true", "true", "false", "A" if job else "(2 at C)"])
        if self.chance(0.8):
            return self.literal("AABBC", 0.25)
        return f"{'!' * self.chance(0.2)}({self.step(job)} {self.pick('&|')} {self.step(job)})"

    def bounds(self, longest):
        opens = self.pick([0, 0, 0, 1, 2])
        return f"^[{opens},{opens + self.number(0, longest)}]"

    def leaf(self, job):
        """A hold, a window, a patrol, a response, or a limit on a stay."""
        hold = self.pick(["", "", "", "H^1 ", "H^2 "]) + self.step(job)
        window = f"[{hold}]{self.bounds(5)}"
        match self.pick(self.leaves):
            case "H":
                return f"({hold})"
            case "A":
                excuse = f"{self.step(job)} | " * self.chance(0.4)
                longest = self.pick([4, 10, 14 if excuse else 40])
                return f"(always{self.bounds(longest)} ({excuse}{window}))"
            case "!":
                return f"(![H^{self.number(0, 2)} {self.step(job)}]{self.bounds(6)})"
        return window

    def part(self, depth, plain=False, job=False):
        def inner(**changes):
            return self.part(depth - self.pick([1, 1, 2]), **{"plain": plain, "job": job} | changes)

        if depth <= 0:
            return self.leaf(job)
        match operator := self.pick(self.operators):
            case "W":
                return f"[{inner()}]{self.bounds(3 + 3 * depth)}"
            case "*" | "&" | "|":
                return (
                    "(" + f" {operator} ".join(inner() for _ in range(self.pick([2, 2, 3]))) + ")"
                )
            case "!":
                return f"(!{inner(plain=True)})"
            case "A":
                excuse = f"{self.step(job)} | " * self.chance(0.3)
                longest = (
                    self.pick([2, 4, 14 if excuse else 30])
                    if depth == 1 and "A" not in self.leaves
                    else 2
                )
                return f"(always{self.bounds(longest)} ({excuse}{inner()}))"
            case "G":
                return f"({inner()} while {self.step(job)})"
            case "B" if not job:
                return f"({inner(job=True)} by {self.pick(['one', 'one', 'all', 'scout', 'r1'])})"
            case "L" if not plain and self.ruled < 3:
                return self.late(depth, job)
        usable = [name for name, a, b in self.named if a >= plain and b >= job]
        if usable and self.chance(0.4):
            return self.pick(usable)
        replaced = not plain and self.ruled < 3 and self.chance(0.6)
        self.ruled += replaced
        rules = [f"-> {self.pick(['true', inner()])}" for _ in range(self.number(1, 2) * replaced)]
        return self.named_as(inner(), rules, plain, job)

    def late(self, depth, job):
        """A task that may be late."""
        self.ruled += 1
        body = f"[{self.part(depth - 2, job=job)}]{self.bounds(4)}"
        if self.chance(0.4):
            other = self.named_as(f"[{self.step(job)}]{self.bounds(3)}", [], True, job)
            body = f"{body} {self.pick('&|')} {other}"
        if self.chance(0.2):
            body = f"({body}) while {self.step(job)}"
        rules = [f"late {self.number(1, 2)}"] + [f"-> [{self.step(job)}]^[0,2]"] * self.chance(0.2)
        return self.named_as(body, rules, False, job)

    def named_as(self, body, rules, plain, job):
        self.named.append((name := f"t{len(self.named)}", plain, job))
        self.lines += [f"task {name} = {body}"]
        self.lines += [f"relax {name} {rule} cost {self.number(0, 3)}" for rule in rules]
        return name

    def whole(self):
        depths = self.pick(
            [[0], [1], [2], [2], [3], [4], [0, 0], [0, 0], [0, 1], [1, 0], [0, 0, 0]]
        )
        formula = " * ".join(map(self.part, depths))
        starts = [self.pick("sssab") for _ in range(3)]
        team = "robots 1 at {}, 1 scout at {}, 1 scout at {}".format(*starts)
        edits = [self.rule(self.pick(["step", "word", "machine"]), 0)] * self.chance(0.25)
        edits += ["relax (r2 at A) -> B cost 1"] * self.chance(0.05)
        return "\n".join([WORLD, team, *self.lines, *edits, f"mission {formula}"])


def random_formula(seed):
    """A mission of which one in five has a past."""
    mission = twtlc.parse(FormulaWriter(seed).whole())
    return random_past(mission, seed) if random.Random(f"past {seed}").random() < 0.2 else mission
