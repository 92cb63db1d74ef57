from unicodedata import normalize

import pytest

from twtlc.errors import InputError, MissionWarning
from twtlc.syntax import decode_text, parse, read_text

TEXT = "label “Café” at Zürich\nplace Zürich\nmission Café\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, end):
    assert decode_text(TEXT.replace("\n", end).encode(encoding), "m") == TEXT


def test_a_guessed_code_page_is_said_and_spares_the_other_lines():
    with pytest.warns(MissionWarning, match="m:2:1: .*Windows-1252"):
        assert decode_text("倉庫\n".encode() + b"caf\xe9", "m") == "倉庫\ncafé"


def test_normal_forms_are_one_name():
    mission = parse(normalize("NFD", TEXT) + "robots 1 at Zürich")
    assert mission.world.labels == {"Café": ("Zürich",)}


@pytest.mark.parametrize(
    "data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"\xff\xfea", b"mission A & B & C & D & E \0 & F"]
)
def test_binary_is_refused(data):
    with pytest.raises(InputError, match="not a text file"):
        decode_text(data, "m")


@pytest.mark.parametrize(
    ("name", "words"), [("absent", "no such file"), (".", "folder"), ("a\0", "cannot be read")]
)
def test_unreadable_paths(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        read_text(tmp_path / name)
