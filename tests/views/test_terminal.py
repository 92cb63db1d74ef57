from tests.support.cli import run
from tests.support.paths import BENCHMARKS


def test_a_large_team_stays_readable():
    lines = run("solve", BENCHMARKS / "team-400.twtl").stdout.splitlines()
    assert len(lines) < 40
    assert any("robots never move" in line for line in lines)


def test_robots_that_travel_together_share_a_line():
    text = "edge a -> b  label A at a  robots 50 at a  mission A * !A"
    assert "r1 and 49 more  a@0 → " in run("solve", "-", stdin=text).stdout


def test_a_long_plan_fits_the_screen():
    text = "grid 300 x 1  label A at (299,0)  robots 1 at (0,0)  mission [H^50 A]^[0,400]"
    shown = run("solve", "-", stdin=text).stdout
    assert "(0,0)@0 → [298 places] → (299,0)@299–349" in shown
    assert max(map(len, shown.splitlines())) <= 100


def test_control_characters_are_shown_and_not_obeyed():
    name = r'"\u{1b}[2J<script>"'
    world = f"edge a -> {name} time 2  label {name} at {name}  robots 1 at a "
    plan = run("solve", "-", stdin=f"{world} mission [{name}]^[0,2]").stdout
    why = run("explain", "-", stdin=f"{world} mission {name} // \x1b[2J", code=1).stdout
    assert r"\x1b[2J<script>" in plan
    assert "\x1b" not in plan + why
