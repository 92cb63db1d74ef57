"""Any artifact or solution gives a result or a diagnostic."""

import json
import shutil

from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from tests.support.paths import ROOT
from twtlc.cli import main

GOLDEN = ROOT / "tests" / "golden"
VALUES = st.sampled_from(
    [None, True, -1, 0, 1, 2, 7, 0.5, 10**12, 1e300, "", "A", "B", "a", "!A", "job", [], [0], {}]
)


def assert_handled(*arguments, stdin=None):
    result = CliRunner().invoke(main, [str(each) for each in arguments], input=stdin)
    assert result.exit_code in (0, 1, 2), result.output
    assert result.exception is None or isinstance(result.exception, SystemExit)


def slots(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        if key != "span":
            yield node, key
            if isinstance(node[key], dict | list):
                yield from slots(node[key])


def mutated(name, data):
    document = json.loads((GOLDEN / name).read_text("utf-8"))
    for _ in range(data.draw(st.integers(1, 2))):
        everything = list(slots(document))
        node, key = everything[data.draw(st.integers(0, len(everything) - 1))]
        if data.draw(st.integers(0, 3)):
            node[key] = json.loads(json.dumps(data.draw(VALUES)))
        else:
            del node[key]
    return json.dumps(document)


@given(st.sampled_from(["mission", "tasks", "dfa", "product", "guards"]), st.data())
def test_artifacts(name, data):
    encoding = data.draw(st.sampled_from([[], ["--encoding", "milpe"]]))
    assert_handled("solve", "-", *encoding, stdin=mutated(f"{name}.json", data))


@given(st.data())
def test_plans(data):
    assert_handled("check", GOLDEN / "mission.twtl", "-", stdin=mutated("plan.json", data))


@given(st.data())
def test_decoders(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("decoder")
    shutil.copy(GOLDEN / "model.mps", folder)
    (folder / "model.json").write_text(mutated("model.json", data))
    assert_handled("decode", folder / "model.mps", GOLDEN / "model.sol")


@given(st.data())
def test_solutions(data):
    text = (GOLDEN / "model.sol").read_text()
    first = data.draw(st.integers(0, len(text)))
    heads = ["", "Model status\nOptimal\n# Columns 3\n", "Optimal - objective value 1\n"]
    insert = data.draw(
        st.sampled_from(["nan", "1e999", "-", "\n", "**", "#"]) | st.text(max_size=4)
    )
    changed = text[:first] + insert + text[first + data.draw(st.integers(0, 40)) :]
    assert_handled(
        "decode", GOLDEN / "model.mps", "-", stdin=data.draw(st.sampled_from(heads)) + changed
    )
