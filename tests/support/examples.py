"""The invented round of each kind of scheme, and a check of JSON output against its answers."""

import json

import pytest

from tests.support.data import ROOT

EXAMPLES = ROOT / "ptscheme" / "demo" / "examples"


def _key(*parts):
    return "|".join(filter(None, parts))


def check_example(kind, output):
    """``output`` is as that of ``ptscheme score --format json``."""
    expected = json.loads((EXAMPLES / kind / "expected.json").read_text(encoding="utf-8"))
    results = {
        _key(each["lab"], each["analyser"], measurand["item"], measurand["name"]): each
        for measurand in output["measurands"]
        for each in measurand["results"]
    }
    if kind == "clinical":
        scores = {
            key: {"assigned_value": round(each["assigned_value"], 4), "verdict": each["verdict"]}
            for key, each in results.items()
            if each["kind"] != "not-tested"
        }
    else:
        scores = {key: each["score"] for key, each in results.items() if each["score"] is not None}
    assert scores == expected["scores"]
    if kind == "calibration":
        plain, dark = (each["consistency"] for each in output["measurands"][1:])
        assert plain["chi2"] == pytest.approx(expected["chi2"], abs=0.0005)
        assert dark["tau"] == pytest.approx(expected["tau"], abs=0.000005)
        return
    wanted = next(iter(expected["laboratories"].values()))
    laboratories = {
        _key(each["lab"], each["analyser"]): {key: each[key] for key in wanted}
        for each in output["laboratories"]
    }
    assert laboratories == expected["laboratories"]
