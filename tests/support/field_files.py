"""The real files in ../shared/field-files: the flags that read each, and its figures."""

import json

import pytest

from tests.support.data import SHARED

FOLDER = SHARED / "field-files"
_GASES = "--column pollutant=measurand --column level="
FLAGS = {
    "ISO13528_Results.csv": "",
    "example_dataset.csv": "--column MeasuredValues=result --column StdUnc=standard-uncertainty",
    "Pb.csv": "--ignore-others",
    "RMstudy.csv": "--repeats replicates",
    "summary_n4.csv": f"{_GASES}item --column participant_id=lab --column mean_value=result "
    "--repeats replicates",
    "homogeneity.csv": f"{_GASES}material --column sample_id=item",
    "stability.csv": f"{_GASES}material --column sample_id=item",
    "raw_2samples_semicolonfield_commadecimal.csv": "--column analita=sample "
    "--column gruppo=series --column valore=result",
    "raw_sample_rip_deccomma.csv": "--column analita=sample --column misura1=a --column misura2=b",
    "D3.csv": "--column 'Final Conc.=result' --measurand A --column Level=sample --where Type=QC "
    "--ignore-others",
    "result-forms-sheet-per-lab.xlsx": "--sheets lab --cell B2=lab --column Element=measurand "
    "--column C:H=result",
    "homogeneity-template.xlsx": "--column A=item --column B:C=result --range 3:22",
    "calibration-sheet-per-analyte.xlsx": "--column c_cc=x --column At/Aistd=y --range 3:10",
}
# Names, and a count that the output does not have.
_NO_FIGURES = {"measurand", "item", "material", "sample", "stability_results"}


def case(name):
    cases = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
    assert {each["file"] for each in cases} == set(FLAGS)
    return next(each for each in cases if each["file"] == name)


def _of_measurands(found, expected):
    named = {"name": expected.get("measurand")} | {k: expected.get(k) for k in ("item", "material")}
    own = next(m for m in found if all(m[k].lower() == v.lower() for k, v in named.items() if v))
    stability = own["stability"] or {}
    return {
        **own,
        **own.get("summary", {}),
        "measurands": len(found),
        "n_for_Si": next((each["n"] for each in found if each["name"] == "Si"), None),
        "stability_mean": stability.get("mean_after"),
        "abs_difference": abs(stability.get("difference", 0)),
    }


def _of_a_study(found, expected):
    def own(table):
        return [row for row in found.get(table, []) if row["sample"] == expected.get("sample")]

    figures = dict(found.get("summary", {}))
    for row in own("samples") + own("series"):
        figures |= row | {f"{key}_{row.get('series')}": row[key] for key in {"n", "mean"} & {*row}}
    figures |= {f"abs_{row['test']}_pooled": abs(row["statistic"]) for row in own("tests")}
    return figures | {"s": figures.get("sd", figures.get("s_r"))}


def check(found, expected):
    """``found`` is in the form of the command's JSON."""
    is_study = "measurands" not in found
    figures = (
        _of_a_study(found, expected) if is_study else _of_measurands(found["measurands"], expected)
    )
    wanted = {key: value for key, value in expected.items() if key not in _NO_FIGURES}
    assert {key: figures[key] for key in wanted} == pytest.approx(wanted, rel=1e-6)
