"""Seeded random missions, as text."""

import os
import random

import twtlc

SCALE = int(os.environ.get("TWTLC_FUZZ", "1"))
SHAPES = ("any", "chain", "side_by_side", "keep_out")
PREFERENCES = ("step", "word", "machine", "replace", "drop", "late")


class Writer:
    """Writes missions whose horizon is about `size`."""

    def __init__(self, seed, size=4):
        self.random, self.size = random.Random(seed), size
        self.pick, self.number = self.random.choice, self.random.randint
        self.tasks = []

    def chance(self, p):
        return self.random.random() < p

    def literal(self, labels="AB", negative=0.2):
        return "!" * self.chance(negative) + self.pick(labels)

    def condition(self, labels="AB"):
        if self.chance(0.75):
            return self.literal(labels)
        return f"({self.literal(labels)} {self.pick('&|')} {self.literal(labels)})"

    def formula(self, room, depth=3):
        kind = self.pick("HWWW&|**!") if depth and room else self.pick("HCC&" if depth else "HC")
        if kind in "HC":
            return f"H^{self.number(0, min(room, 2))} " * (kind == "H") + self.condition()
        if kind == "W":
            opens = self.pick([0, 0, 1])
            return f"[{self.formula(room - opens, depth - 1)}]^[{opens},{room}]"
        if kind == "!":
            return f"!({self.formula(room, depth - 1)})"
        if kind == "*":
            first = self.number(0, room - 1)
            return (
                f"({self.formula(first, depth - 1)} * {self.formula(room - 1 - first, depth - 1)})"
            )
        return f"({self.formula(room, depth - 1)} {kind} {self.formula(room, depth - 1)})"

    def window(self, room):
        holds = []
        for _ in range(self.pick([1, 1, 1, 2])):
            duration = self.number(0, min(room, 2) if self.chance(0.6) else 0)
            holds.append(f"H^{duration} {self.literal(negative=0.1)}")
        body = self.pick([" & ", " & ", " | "]).join(holds)
        return f"[{body}]^[{min(self.pick([0, 0, 0, 1]), room)},{room}]"

    def phase(self, room):
        if self.chance(0.15):
            return f"({self.task(room)} | {self.window(self.number(0, room))})"
        return self.task(room)

    def task(self, room):
        if self.tasks and self.chance(0.05):
            return "t0"
        self.tasks.append(self.window(room))
        return f"t{len(self.tasks) - 1}"

    def chain(self, room):
        count = self.number(1, min(room // 2 + 1, 4)) if room < 3 else self.number(2, room // 4 + 2)
        spare = [0] * count
        for _ in range(room + 1 - count):
            spare[self.number(0, count - 1)] += 1
        return "(" + " * ".join(map(self.phase, spare)) + ")"

    def mission(self, shape):
        room = self.size
        if shape == "any":
            first = self.number(0, room - 1)
            joint = self.pick(["", "", " * ", " & ", " | ", "in"])
            if joint == "in":
                parts = self.task(first), self.pick("&*|"), self.formula(room - 1 - first, 1)
                return f"[{' '.join(parts)}]^[0,{room}]"
            rest = self.formula(room - 1 - first if joint == " * " else room)
            return f"{self.task(first)}{joint}{rest}" if joint else rest
        if shape == "chain":
            return self.chain(room)
        if shape == "side_by_side":
            parts = [
                self.pick([self.task, self.task, self.chain]) for _ in range(self.number(2, 3))
            ]
            return " & ".join(part(self.number(room - 1, room)) for part in parts)
        last = self.number(1, room)
        zone = self.pick(
            [f"H^{last} !C", f"H^{last} !C", f"![C]^[0,{last}]", f"H^{last} (!C | !A)"]
        )
        return f"{zone} & {self.mission(self.pick(['chain', 'side_by_side']))}"

    def world(self):
        places = [f"p{n}" for n in range(self.number(3, 4 if self.size < 6 else 8))]
        lines = []
        pairs = [(self.pick(places[:n]), places[n]) for n in range(1, len(places))]
        pairs += [
            (self.pick(places), self.pick(places)) for _ in range(self.number(0, len(places) - 1))
        ]
        for a, b in pairs:
            arrow, cost = self.pick(["<->"] * 5 + ["->"]), self.pick([0, 1, 1, 2, 3, 4, 2.5])
            lines.append(f"edge {a} {arrow} {b} cost {cost} time {self.pick([1, 1, 1, 1, 2, 3])}")
        for label in "ABC":
            where = self.random.sample(places[self.chance(0.8) :], self.pick([1, 1, 1, 2]))
            lines.append(f"label {label} at {', '.join(where)}")
        team = [
            self.pick(["p0", "p0", *places]) for _ in range(self.pick([1, 2, 2 + self.size // 6]))
        ]
        return [*lines, "robots " + ", ".join(f"1 at {place}" for place in team)]

    def rule(self, kind, number):
        cost = f"cost {self.pick([0, 0.25, 0.5, 0.5, 1, 1, 2])}"
        limit = self.pick(["", "", " limit 1", " limit 2"])

        def seen():
            return self.pick(["C", "C", "true", "true", self.condition("ABC")])

        if kind == "step":
            credit = self.pick([self.literal(), self.literal(), "A & B", "A & !B", "!C"])
            return f"relax {credit} -> {seen()} {cost}{limit}"
        if kind == "word":
            wanted = self.pick([f"H^1 {self.literal()}", f"{self.literal()} * {self.literal()}"])
            return f"relax {wanted} -> {seen()} * {seen()} {cost}{limit}"
        if kind == "machine":
            edits = ["s -> s"] * self.chance(0.9) + [
                self.pick(["u -> u", "u -> s", "u -> u cost 0.5"])
            ]
            edits += [
                f"{a} -> {self.pick('su')} when {seen()} credit {self.literal()} {cost}"
                for a in ["s", self.pick("su")]
            ]
            accept = self.pick(["s" if "s -> s" in edits else "u", "s, u", "s, u", "s, u", "u"])
            return f"edits m{number} {{ start s accept {accept} {' '.join(edits)} s -> u cost 2 }}"
        task = f"t{self.number(0, len(self.tasks) - 1)}"
        if kind == "late":
            return f"relax {task} late {self.number(1, 2)} {cost}"
        return f"relax {task} -> {'true' if kind == 'drop' else self.formula(2, 1)} {cost}"

    def text(self, shape, preferences=()):
        lines = [*self.world(), f"mission {self.mission(shape)}"]
        lines += [f"task t{n} = {task}" for n, task in enumerate(self.tasks)]
        usable = [kind for kind in preferences if self.tasks or kind in PREFERENCES[:3]]
        lines += [self.rule(kind, number) for number, kind in enumerate(usable)]
        return "\n".join([*lines, f"lambda {self.pick([1, 1, 1, 0.5, 2, 0])}"])


def random_mission(seed, shape, preferences=(), size=4):
    return twtlc.parse(Writer(f"{seed} {shape} {preferences}", size).text(shape, preferences))


def mixed_preferences(seed, most=3):
    chooser = random.Random(seed)
    return tuple(chooser.choices(PREFERENCES, k=chooser.randint(0, most)))


def mostly(missions, is_telling, size):
    """A sample in which two missions in three are telling, which few random ones are."""
    room, sample = {True: size * 2 // 3, False: size // 3}, []
    for mission in missions:
        if room[telling := is_telling(mission)]:
            room[telling] -= 1
            sample.append(mission)
        if not any(room.values()):
            return sample
    raise AssertionError("too few missions")
