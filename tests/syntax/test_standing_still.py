"""The warning about a window that reads like a ban, and is met by standing still."""

import warnings

import pytest

import twtlc

WORLD = """grid 5 x 2  label Wet at (2,0)  label Pick at (1,0)  label Drop at (4,0)
label Home at (0,0)  robots 2 at (0,0)  mission """


@pytest.mark.parametrize(
    ("formula", "fix"),
    [
        ("[!Wet]^[0,12] & ([Pick]^[0,4] * [Drop]^[0,8])", "while !Wet"),
        ("[Pick]^[0,4] * ([!Wet]^[0,8] & [Drop]^[0,8])", "while !Wet"),
        ("[!Drop]^[0,5] & [Drop]^[0,20]", "while !Drop"),
        ("[!Wet & !Pick]^[0,5] & [Drop]^[0,9]", "while (!Wet & !Pick)"),
        ("[!(3 at Home)]^[0,5] & [Drop]^[0,9]", "while !(3 at Home)"),
        ("dry & [Drop]^[0,9]  task dry = [!Wet]^[0,9]", "while !Wet"),
        ("[!Home]^[0,3]", None),
        ("[Pick]^[0,4] * [!Pick]^[0,3]", None),
        ("[Pick]^[0,4] & [!Pick]^[5,8]", None),
        ("always^[0,9] [!Wet]^[0,2] & [Drop]^[0,9]", None),
        ("[H^5 !Wet]^[0,9] & [Drop]^[0,9]", None),
        ("[!Wet | Pick]^[0,9]", None),
        ("[!Wet]^[3,3]", None),
        ("![Wet]^[0,9]", None),
    ],
)
def test_it_warns_only_where_no_robot_has_to_leave(formula, fix):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        twtlc.parse(WORLD + formula)
    found = [str(each.message) for each in caught if "standing still" in str(each.message)]
    assert [fix in each for each in found] == [True] * bool(fix)
