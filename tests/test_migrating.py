"""The calls printed in docs/migrating.md give the same numbers as the packages they replace."""

import re
from pathlib import Path

import numpy as np
import pytest

PAGE = (Path(__file__).parents[1] / "docs" / "migrating.md").read_text("utf-8")
PEERS = ("antropy", "nolds", "neurokit2", "fathon", "MFDFA", "whittlehurst")
PAIRS = re.findall(r"^\| `([^`]+)` \| `([^`]+)` \| ([\d.e-]+) \|", PAGE, re.MULTILINE)


def peer_of(call):
    (peer,) = (name for name in PEERS if re.search(rf"(?<![\w.]){name}\.", call))
    return peer


@pytest.fixture(scope="module")
def names():
    defined = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], defined)
    return defined


@pytest.mark.parametrize(("theirs", "ours", "within"), PAIRS, ids=[pair[0] for pair in PAIRS])
def test_both_calls_give_the_same_number(names, theirs, ours, within):
    peer = peer_of(theirs)
    expected = eval(theirs, names | {peer: pytest.importorskip(peer)})
    found = np.asarray(eval(ours, names))
    assert found.shape == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=float(within), equal_nan=False)


def test_no_python_row_escapes_the_check():
    rows = re.findall(r"^\| `.*", PAGE.partition("## NONAN")[0], re.MULTILINE)
    assert sum("| none |" not in row for row in rows) == len(PAIRS)
    assert {peer_of(theirs) for theirs, _, _ in PAIRS} == set(PEERS)
