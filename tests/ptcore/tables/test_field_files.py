"""Files as people in the field save them."""

import csv
import io
import json
import shlex

import pytest

from tests.support.data import needs_shared
from tests.support.field_files import FLAGS, FOLDER, case, check

pytestmark = needs_shared


def attempt(ptscheme, name, flags, folder=FOLDER):
    words = [folder / each if each in FLAGS else each for each in case(name)["command"]]
    return ptscheme(*words, *shlex.split(flags), "--format=json")


@pytest.mark.parametrize("name", FLAGS)
def test_flags_give_its_figures(ptscheme, name):
    status, output, errors = attempt(ptscheme, name, FLAGS[name])
    assert status == 0, errors
    check(json.loads(output), case(name)["expected"])


@pytest.mark.parametrize("name", FLAGS)
def test_with_no_flags_it_is_right_or_asked_about(ptscheme, name):
    status, output, errors = attempt(ptscheme, name, "")
    if status == 0:
        check(json.loads(output), case(name)["expected"])
    else:
        assert status == 2
        assert "\n    --" in errors


@pytest.mark.parametrize(
    ("encoding", "separator", "respell"),
    [("utf-16", "\t", str.upper), ("utf-8-sig", ";", str.lower), ("gb18030", "|", str.title)],
)
@pytest.mark.parametrize("name", [name for name in FLAGS if name.endswith(".csv")])
def test_it_reads_the_same_however_it_is_saved(
    ptscheme, tmp_path, name, encoding, separator, respell
):
    for each in {name, "homogeneity.csv"}:
        text = (FOLDER / each).read_text(encoding="utf-8-sig")
        rows = list(csv.reader(text.splitlines(), delimiter=";" if ";" in text[:30] else ","))
        for row in rows[: 2 if each == "D3.csv" else 1]:
            row[:] = [cell if cell in {"u", "U"} else respell(cell) for cell in row]
        csv.writer(saved := io.StringIO(), delimiter=separator).writerows(rows)
        (tmp_path / each).write_bytes(saved.getvalue().encode(encoding))
    flags = FLAGS[name] + " --encoding gb18030" * (encoding == "gb18030")
    status, output, errors = attempt(ptscheme, name, flags, tmp_path)
    assert status == 0, errors
    check(json.loads(output), case(name)["expected"])
