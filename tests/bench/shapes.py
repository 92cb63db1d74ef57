"""Missions of many shapes on a floor of rooms, and other instances of any mission on a grid."""

import random
import re
from pathlib import Path

import twtlc

SHAPES = {
    "either-site": "mission ([H^2 A]^[0,50] * [B]^[0,40]) | ([H^1 C]^[0,40] * [H^3 D]^[0,50])",
    "choices-in-a-row": "mission [A | B]^[0,50] * [H^2 C | H^4 D]^[0,60] * [E | F]^[0,60]",
    "nested-three-deep": """mission [[[A]^[0,30] * B]^[0,70] * [H^1 C]^[0,50]]^[5,150]
        & [D]^[40,160]""",
    "window-of-errands": "mission [[A]^[0,60] & [B]^[0,60] & [H^2 C]^[0,60]]^[20,150] * [D]^[0,60]",
    "one-wildcard": """mission [H^3 A]^[0,70] & [H^3 B]^[0,90] & [H^3 C]^[0,120]
        edits spare { start s accept s, u  s -> s  u -> u  s -> t when true credit A, B cost 9
          t -> t when true credit A, B cost 3  t -> u }""",
    "tiring-stand-in": """mission [H^5 A]^[0,70] * [H^5 B]^[0,70] * [H^1 C]^[0,70]
        edits tire { start s accept s, u  s -> s  u -> u  s -> s when D credit A cost 1
          s -> u when E credit B  u -> u when E credit B cost 2 }""",
    "machine-toll": """mission [H^1 A]^[0,70] & [H^1 B]^[0,110] & [C]^[30,140]
        edits mud { start s accept s  s -> s when !Y  s -> s when Y cost 2 }""",
    "machine-order": """mission [A]^[0,120] & [B]^[0,120] & [C]^[0,120]
        edits order { start s accept s, u  s -> s when !A & !B  s -> u when A  u -> u }""",
    "word-rule": """mission [H^4 A]^[0,70] & [H^4 B]^[0,110] & [H^4 C]^[0,140]
        relax H^4 A -> H^4 D cost 4  relax H^1 B -> H^1 E cost 2 limit 2""",
    "two-tolls": """mission H^150 !Y & H^150 !Z & [A]^[0,70] & [B]^[0,110] & [C]^[0,150]
        relax !Y -> true cost 1  relax !Z -> true cost 3 limit 4""",
    "zones-by-phase": """mission ([A]^[0,70] while !Y) * ([B]^[0,70] while !Z) * [H^1 C]^[0,70]""",
    "shifts": """mission [H^30 !Y]^[10,40] & [H^30 !Z]^[50,80] & [H^30 !Y]^[90,120]
        & [A]^[0,60] & [B]^[40,110] & [C]^[80,160] & [D]^[0,160]""",
    "never-both": "mission H^150 !(Y & Z) & [H^2 Y]^[0,70] & [H^2 Z]^[0,120] & [A]^[60,150]",
    "not-in-that-order": """mission ![A * [B]^[0,60]]^[0,150] & [A]^[0,120] & [B]^[0,120]
        & [C]^[0,150]""",
    "respond-always": "mission always^[0,100] (!Y | [A]^[0,40]) & [B]^[0,70] & [Y]^[0,100]",
    "check-in": "mission always^[0,90] [A]^[0,60] & [H^1 B]^[0,120] & [H^1 C]^[0,140]",
    "leave-after": "mission [Y]^[0,60] * [H^20 !Y]^[0,30] * [H^1 Y]^[0,10] * [A]^[0,70]",
    "regions-in-order": "mission [H^2 Y]^[0,60] * [H^2 Z]^[0,60] * [H^2 Y]^[0,60] & [A]^[0,180]",
    "against-the-clock": """clock cost 2  mission [H^1 A]^[0,150] & [H^1 B]^[0,150]
        & [H^1 C]^[0,150] & [D]^[0,150] & [E]^[0,150]""",
    "late-chain": """task a = [H^1 A]^[0,12]  task b = [H^1 B]^[0,12] | [C]^[0,15]
        task c = [D]^[0,10]
        mission a * b * c  relax a late 60 cost 1  relax b late 60 cost 0.5  relax c late 60 cost 2
        relax c -> [E]^[0,30] cost 15""",
    "carry-around": """mission ([A]^[0,80] * ([B]^[0,70] while !Y) by one)
        & ([C]^[0,100] * ([D]^[0,70] while !Z) by one)""",
    "everyone-reports": "mission ([A | B]^[0,70] by all) * [H^1 C]^[0,70] * [all at Y]^[0,70]",
    "replaced-whole": """task tour = [A]^[0,40] * [B]^[0,40] * [C]^[0,40]  mission tour & [D]^[0,130
        ]
        relax tour -> [H^5 E]^[0,60] & [F]^[0,90] cost 10""",
    "long-hold-between": """mission [H^40 A]^[0,120] & [B]^[0,60] & [C]^[100,180]
        relax A -> Y cost 0.25""",
}
TWISTS = ("plain", "clock", "home", "late", "zone")


def _blob(pick, free, size):
    """The `size` cells nearest a random one, as the crow flies."""
    x, y = pick.choice(free)
    return sorted(free, key=lambda cell: abs(cell[0] - x) + abs(cell[1] - y))[:size]


def _spelt(cells):
    return ", ".join(f"({x},{y})" for x, y in cells)


def _floor(pick, singles, robots):
    """The lines of a 31 × 31 floor of 64 rooms, with labels on single cells and regions Y and Z."""
    walls = {(x, y) for x in range(31) for y in range(31) if x % 4 == 3 or y % 4 == 3}
    for wall in range(3, 31, 4):
        for room in range(0, 31, 4):
            walls -= {(wall, room + pick.randrange(3)), (room + pick.randrange(3), wall)}
    free = sorted({(x, y) for x in range(31) for y in range(31)} - walls)
    middle = [(x, y) for x, y in free if 8 < x < 22 and 8 < y < 22]
    regions = {label: _blob(pick, middle, 16) for label in "YZ"}
    spots = pick.sample(
        [cell for cell in free if cell not in regions["Y"] + regions["Z"]], len(singles) + robots
    )
    labels = regions | {label: [spots.pop()] for label in singles}
    lines = ["grid 31 x 31", f"closed {_spelt(sorted(walls))}"]
    lines += [f"label {label} at {_spelt(cells)}" for label, cells in labels.items()]
    return lines + [f"robots 1 at {_spelt([spot])}" for spot in spots]


def shaped(name, robots, seed=0):
    """A mission of one of `SHAPES`."""
    return "\n".join([*_floor(random.Random(f"{name} {seed}"), "ABCDEF", robots), SHAPES[name], ""])


def parcels(twist, count, robots, seed=0):
    """Pick-ups with their drops and no collisions, with one of `TWISTS`."""
    singles = [f"{end}{n}" for n in range(count) for end in "PD"]
    lines = [*_floor(random.Random(f"{twist} {seed}"), singles, robots), "capacity 1"]
    zone = " while !Z" * (twist == "zone")
    for n in range(count):
        job = f"[H^1 P{n}]^[0,110] * ([H^1 D{n}]^[0,70]{zone})"
        lines.append(f"task t{n} = {f'[{job}]^[0,50]' if twist == 'late' else job} by one")
        if twist == "late":
            lines += [f"relax t{n} late 40 cost 0.5", f"relax t{n} -> true cost 60"]
    jobs = " & ".join(f"t{n}" for n in range(count))
    lines.append(f"mission ({jobs})" + " * [all at Y]^[0,70]" * (twist == "home"))
    return "\n".join([*lines, "clock cost 1" * (twist == "clock"), ""])


def muster(robots, seed=0):
    """Most of a team gathers in Y, then in Z, then in both, against the clock."""
    half, third = robots // 2, robots // 3
    lines = [*_floor(random.Random(f"muster {seed}"), "", robots), "clock cost 2"]
    phases = [f"H^2 ({half + 2} at Y)", f"H^2 ({half} at Z)", f"H^1 ({third} at Y & {half} at Z)"]
    lines.append("mission " + " * ".join(f"[{phase}]^[0,60]" for phase in phases))
    return "\n".join([*lines, f"relax ({half + 2} at Y) -> ({half} at Y) cost 6", ""])


def moved(path, seed):
    """A mission on a grid map with its labels and robots put elsewhere, and the map's full path."""
    pick, text = random.Random(f"{Path(path).name} {seed}"), Path(path).read_text()
    free = [tuple(map(int, place.split(","))) for place in twtlc.load(path).world.places]
    spots, cell, known = pick.sample(free, len(free)), r"\(\d+,\d+\)", {}

    def spot(match):
        return known.setdefault(match[0], _spelt([spots.pop()]))

    def line(match):
        size = len(re.findall(cell, match[0]))
        if match[1] == "label" and 4 < size < 30:
            return f"{match[0].partition(' at ')[0]} at {_spelt(_blob(pick, free, size))}"
        return re.sub(cell, spot, match[0])

    text = re.sub(r"(?m)^(label|robots) .*", line, text)
    return re.sub(r'map "(.*?)"', lambda m: f'map "{(Path(path).parent / m[1]).resolve()}"', text)
