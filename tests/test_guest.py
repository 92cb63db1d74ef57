"""Inside another program, twtlc leaves the process as it found it."""

import _thread
import os
import subprocess
import sys
import textwrap
import threading
import time
import warnings

import pytest

import twtlc
from tests.support.cli import ENVIRONMENT
from twtlc.errors import OutOfTimeError, diverted_warnings, warn
from twtlc.limits import within
from twtlc.solvers import scip
from twtlc.solvers.settings import Settings
from twtlc.solvers.watch import watch

HOST = """
import locale, os, signal, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

def state():
    files = {}
    for number in range(64):
        with suppress(OSError):
            files[number] = os.fstat(number).st_ino, os.get_inheritable(number)
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return sys.getrecursionlimit(), locale.setlocale(locale.LC_ALL), files, handlers, os.getcwd()

WORLD = "edge a <-> m  edge m <-> b  label A at a  label B at b  robots 1 at m  "
TEXT = WORLD + "mission [H^1 A]^[0,3] * [B]^[0,4]  relax A -> B cost 2 limit 1"

def work(_=None):
    assert twtlc.solve(TEXT, encoding="timed", scip={"lp/threads": 1}).cost == 3
    assert twtlc.solve(TEXT, method="routing").cost == 3
    assert twtlc.check(TEXT, "- B A B").revision_cost == 2
    with suppress(twtlc.InputError):
        twtlc.solve(TEXT, encoding="timed", scip={"limits/time": -4})
        raise AssertionError

"""


def host(body, before="", **environment):
    """Run a program around `body`, which must leave its state alone."""
    program = [HOST, before, "found = state(); import twtlc", textwrap.dedent(body)]
    program.append("assert state() == found, (state(), found)")
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(program)],
        env=ENVIRONMENT | environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_four_threads_at_once_in_the_users_locale():
    host(
        """
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, range(8)))
            assert all(pool.map(lambda _: twtlc.draw(twtlc.parse(TEXT), view="dfa"), range(8)))
        work()
        os.kill(os.getpid(), signal.SIGINT)
        assert heard == [signal.SIGINT]
        """,
        before="locale.setlocale(locale.LC_ALL, ''); heard = []\n"
        "signal.signal(signal.SIGINT, lambda number, _: heard.append(number))",
        LC_ALL="C.UTF-8",
    )


@pytest.mark.parametrize(
    ("folder", "locale"), [("Łódź 地図".encode(), "C"), (b"caf\xe9", "C.UTF-8")]
)
def test_no_standard_error_and_a_foreign_temporary_folder(tmp_path, folder, locale):
    try:
        os.mkdir(temporary := os.fsencode(tmp_path) + b"/" + folder)
    except OSError:
        pytest.skip("the file system refuses this name")
    host("work()", before="os.close(2)", TMPDIR=temporary, LC_ALL=locale, PYTHONUTF8="0")
    assert not os.listdir(temporary)


def test_every_function_takes_a_deep_formula(tmp_path):
    host(
        f"""
        mission = twtlc.parse(WORLD + "mission " + "[" * 400 + "A" + "]^[0,1]" * 400)
        twtlc.write(twtlc.guards(twtlc.product(twtlc.dfa(mission))), "{tmp_path}/deep.json")
        model = twtlc.emit(twtlc.read("{tmp_path}/deep.json"))
        plan = twtlc.decode(model, twtlc.solve_model(model))
        assert twtlc.check(mission, plan).cost == twtlc.solve(twtlc.unparse(mission)).cost == 1
        assert twtlc.replan(mission, plan, 1).cost == 1
        assert twtlc.explain(mission).feasible and twtlc.tradeoff(mission).points
        assert twtlc.draw(mission, view="syntax", format="dot") and repr(mission)
        """
    )


def test_every_public_function_makes_room():
    functions = [getattr(twtlc, name) for name in twtlc.__all__ if name.islower()]
    assert [each for each in functions if not hasattr(each, "__wrapped__")] == []


def solver_threads():
    time.sleep(0.05)
    return [thread for thread in threading.enumerate() if thread.name == "twtlc solver"]


def test_a_progress_callback_that_raises_stops_scip():
    # A market split problem: tiny, and hopeless for branch and bound.
    rows = [[(7919 * r * r + 31 * c) ** 3 % 97 for c in range(50)] for r in range(1, 7)]
    lines = [
        " + ".join(f"{a} x{c}" for c, a in enumerate(row)) + f" = {sum(row) // 2}" for row in rows
    ]
    binaries = " ".join(f"x{c}" for c in range(50))
    text = "\n".join(["Minimize", "x0", "Subject To", *lines, "Binary", binaries, "End"])
    with pytest.raises(ZeroDivisionError):
        scip.solve_text(text, ".lp", "", Settings(progress=lambda *_: 1 / 0))
    assert not solver_threads()


def test_ctrl_c_twice_still_gives_the_solvers_result():
    requests = threading.Semaphore(0)

    def work():
        for _ in range(2):
            _thread.interrupt_main()
            assert requests.acquire(timeout=60)
        time.sleep(0.05)
        return "best so far"

    started = threading.Event()
    assert watch(lambda: started.wait() and work(), requests.release, started.set) == (
        "best so far",
        True,
    )


def test_a_solver_is_stopped_at_the_deadline_or_left_behind(monkeypatch):
    stopped, released = threading.Event(), threading.Event()
    with within(0.01):
        assert watch(stopped.wait, stopped.set) == (True, False)
        monkeypatch.setattr("twtlc.solvers.watch._GRACE", 0.05)
        with pytest.raises(OutOfTimeError):
            watch(released.wait, lambda: None)
    released.set()


def test_diverted_warnings_leave_other_threads_theirs():
    mine = []
    with (
        warnings.catch_warnings(record=True, action="always") as others,
        diverted_warnings(mine.append),
    ):
        warn("mine")
        (thread := threading.Thread(target=warn, args=["theirs"])).start()
        thread.join()
    assert [each.message for each in mine] == ["mine"]
    assert [each.message.diagnostic.message for each in others] == ["theirs"]
