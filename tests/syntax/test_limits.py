import pytest

from twtlc import limits
from twtlc.errors import LimitError
from twtlc.syntax import parse, read_text, unparse

MANY = 100_000


def chain(count, body):
    tasks = (f"task t{i} = {body.format(f't{i + 1}')}" for i in range(count))
    return "\n".join([*tasks, f"task t{count} = A", "mission t0"])


TOO_MUCH = {
    "windows": ("[" * MANY + "A" + "]^[0,1]" * MANY, "depth"),
    "parentheses": ("(" * MANY + "A" + ")" * MANY, "depth"),
    "negations": ("!" * MANY + "A", "depth"),
    "one level": ("!" * limits.DEPTH + "A", "depth"),
    "tasks": (chain(limits.DEPTH, "A * {0}"), "depth"),
    "other names": (chain(limits.DEPTH + 1, "{0}"), "depth"),
    "replacement": (
        f"task t = A mission {'A * (' * 800}t{')' * 800} relax t -> {'!' * 800}A cost 1",
        "depth",
    ),
    "doubling": (chain(60, "{0} & {0}"), "1,000,000 parts"),
    "deadline": ("[A]^[0,100000000000]", "--max-horizon"),
    "digits": ("H^" + "9" * 9000 + " A", "--max-horizon"),
    "sum": ("H^600000 A * H^600000 A", "--max-horizon"),
    "grid": ("grid 1000000 x 1000000 mission true", "--max-places"),
    "rectangle": ("edge (0,0) -> (999999,999999) closed (0,0)..(999999,999999)", "--max-places"),
    "robots": ("place a robots 100000000000 at a mission true", "--max-robots"),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_refusal_names_the_limit(case):
    text, words = TOO_MUCH[case]
    with pytest.raises(LimitError, match=words):
        parse(text)


def test_the_deepest_formula_parses_and_prints():
    text = "mission " + "[" * (limits.DEPTH - 1) + "A" + "]^[0,1]" * (limits.DEPTH - 1) + "\n"
    assert unparse(parse(text)) == text


def test_long_chains_are_within_the_limits():
    assert parse(chain(1000, "[A]^[0,1] * {0}")).horizon() == 2000
    assert parse(" * ".join(["A"] * 3000)).horizon() == 2999


def test_limits_can_be_changed(tmp_path):
    (tmp_path / "m").write_text("mission A")
    with limits.limited(bytes=5), pytest.raises(LimitError, match="--max-bytes"):
        read_text(tmp_path / "m")
    with limits.limited(places=2), pytest.raises(LimitError, match="--max-places"):
        parse("edge a -> b edge b -> c mission true")
    with limits.limited(horizon=10**7):
        assert parse("H^2000000 A").horizon() == 2_000_000
