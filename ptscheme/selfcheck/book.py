"""The cases, their data sets and their sources, as the files in worked/ give them."""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

Spec = dict[str, Any]  # one case, as it is written
# Named, so that a lost one is missed.
_PARTS = ("rounds", "corrected-rounds", "conventions", "kinds", "trends", "studies")


@cache
def _read(name: str) -> dict[str, Any]:
    text = (Path(__file__).with_name("worked") / f"{name}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text, parse_float=Decimal)


def specs() -> list[Spec]:
    return [spec for part in _PARTS for spec in _read(part)["case"]]


def data_sets() -> dict[str, str]:
    """Each as CSV text, by name."""
    return {name: text for part in _PARTS for name, text in _read(part)["data"].items()}


def source_of(spec: Spec) -> str:
    return str(_read("sources")["sources"][spec["source"]])
