"""Edits of TOML files keep what the user wrote."""

import tomllib

import pytest
from helpers import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from regress.common import InputError
from stillroom.study.editing import Document

INTERLEAVED = '''# head
format = 1  # one

[[reject]]  # on a header
point = "a"  # after a value
# inside
reason = """Two lines,
[[reject]] # neither a table nor a comment"""

# before the next
[[accept]]
point = "b"
reason = 'C:\\# [x'

[[reject]]
point = "c"
reason = "last"'''
LAYOUTS = {
    "absent": "format = 1 # kept",
    "a string": 'data = "a" # kept\nout = "r"\n',
    "a list": 'data = ["a"] # kept\n[curation]\ncurate = true\n',
    "a long list": 'data = [\n  "a", # kept\n  { path = "b" } # too\n]\n',
    "an inline table": 'data = { path = "a", set = { P = "1 atm" } } # kept\n',
    "a table": '[data] # kept\npath = "a"\n[data.set]\nP = "1 atm"\n',
    "tables": '[[data]]\npath = "a" # kept\n[data.set]\nP = "1 atm"\n[[fit]]\nmodel = "nrtl"\n',
}


def edited(text):
    return Document(text.encode(), "file.toml")


def test_an_added_table_leaves_every_byte_before_it():
    """The bundled study has tables of one kind in two places, which tomlkit alone would gather."""
    old = (ROOT / "study.toml").read_bytes()
    document = Document(old, "study.toml")
    document.append("fit", {"model": "wilson", "systems": ["A + B"], "fix": {"a": 0.5}})
    assert document.content() == old + b'\n[[fit]]\nmodel = "wilson"\nsystems = ["A + B"]\nfix = {a = 0.5}\n'


def test_a_removed_table_leaves_its_comments():
    document = edited(INTERLEAVED)
    document.remove("reject", [0])
    text = document.content().decode()
    assert tomllib.loads(text)["reject"] == [{"point": "c", "reason": "last"}]
    assert "# on a header\n# after a value\n# inside\n# before the next\n[[accept]]" in text
    assert "neither" not in text


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_a_list_takes_and_gives_up_entries(layout, windows):
    text = "\ufeff" + LAYOUTS[layout].replace("\n", "\r\n") + "\r\n" if windows else LAYOUTS[layout]
    document, entry = edited(text), {"path": "c.csv", "column": {"t (°C)": "T/degC"}}
    before = document.entries("data")
    document.append("data", entry)
    assert tomllib.loads(document.content().decode("utf-8-sig"))["data"] == [*before, entry]
    document.remove("data", range(len(before)))
    after = document.content().decode()
    assert tomllib.loads(after.removeprefix("\ufeff"))["data"] == [entry]
    assert after.count("# kept") == 1 and after.count("# too") == text.count("# too")
    assert after.startswith("\ufeff") == windows and after.count("\r\n") == after.count("\n") * windows


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text(), st.text(min_size=1))
def test_any_text_stays_text(reason, name):
    document = edited(INTERLEAVED)
    document.append("reject", {"point": "d", "reason": reason})
    document.set(("compounds", name), "cas", "64-17-5")
    document = Document(document.content(), "file.toml")
    document.remove("reject", [1])
    document.set(("compounds", name), "cas", "67-56-1")
    found = tomllib.loads(document.content().decode())
    assert found["reject"][1]["reason"] == reason and found["compounds"] == {name: {"cas": "67-56-1"}}


def test_a_layout_that_cannot_be_edited_is_refused():
    document = edited("compounds = { xylene = { Tb_K = 411 } }\n")
    document.set(("compounds", "xylene"), "cas", "106-42-3")
    with pytest.raises(InputError, match=r"file\.toml: .* in an editor"):
        document.content()
