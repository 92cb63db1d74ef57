"""Ctrl-C at awkward moments. Each test presses it from inside the command, so none can miss."""

import json
import signal
import subprocess
import sys

import pytest

from tests.support.cli import ENVIRONMENT
from tests.support.paths import SAMPLES

PROGRAM = """
import atexit, signal, sys, time
from pkgutil import resolve_name
from twtlc.cli import main

def press():
    signal.raise_signal(signal.SIGINT)

def hook(owner, name, action):
    owner = resolve_name(owner)
    usual = getattr(owner, name)
    setattr(owner, name, lambda *args, **options: (action(), usual(*args, **options))[1])

class Fragile:
    def __del__(self):
        press()

def lost():
    Fragile()
    for _ in range(6000):
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)
atexit.register(press)
"""
ANSWER = "hook('twtlc.portfolio.loop:Search', 'answer', press)"
SAVING = "hook('twtlc.cli.files:Files', 'write', press)"
FIRST_PLAN = """
from twtlc.engines.incumbent import Incumbent
Incumbent.show = lambda self, *_: self.best and not pressed and (pressed.append(1), %s())
pressed = []
"""


def interrupted(hooks, *arguments, stdin=None):
    command = [sys.executable, "-c", f"{PROGRAM}\n{hooks}\nmain()", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 130, done.stderr
    return done


@pytest.mark.parametrize(
    "hooks",
    [f"{FIRST_PLAN % 'press'}\n{ANSWER}\n{SAVING}", FIRST_PLAN % "lost", SAVING],
    ids=["again and again", "in a destructor", "first while saving"],
)
def test_the_plan_is_printed_and_saved(tmp_path, hooks):
    output = tmp_path / "plan.json"
    done = interrupted(hooks, "solve", SAMPLES / "inspection.twtl", "--json", "-o", output)
    assert json.loads(done.stdout)["cost"] == json.loads(output.read_text())["cost"] >= 10
    assert not done.stderr


def test_a_long_plan_is_printed_whole_to_an_unbuffered_pipe(tmp_path):
    (path := tmp_path / "m.twtl").write_text("place a label A at a robots 9000 at a mission A")
    command = [sys.executable, "-u", "-c", f"{PROGRAM}\nmain()", "solve", path, "--json"]
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE) as child:
        begun = child.stdout.read(1)  # The plan fills the pipe, so the command is now in its write.
        child.send_signal(signal.SIGINT)
        assert len(json.loads(begun + child.stdout.read())["robots"]) == 9000
    assert child.returncode == 130


def test_inside_the_sat_solver():
    hooks = """
from itertools import combinations
from threading import Timer
from twtlc.solvers.sat import Solver

def stall():
    pigeons = [range(20 * n + 1, 20 * n + 21) for n in range(21)]
    apart = [[-a, -b] for hole in zip(*pigeons) for a, b in combinations(hole, 2)]
    solver = Solver([*pigeons, *apart])
    Timer(0.1, lambda: (press(), press())).start()
    solver.solve()

hook('twtlc.checker.words:Judge', 'verdict', stall)
"""
    assert interrupted(hooks, "check", "-", "--word", "A", stdin="A").stderr == "interrupted\n"
