"""Run the worked cases through the same code as real rounds, trends and studies."""

from collections.abc import Iterable
from dataclasses import dataclass

from ptscheme.selfcheck.book import Spec, source_of, specs
from ptscheme.selfcheck.examples import example_figures
from ptscheme.selfcheck.figures import Figure, figures_of
from ptscheme.selfcheck.rounds import round_data, trend_data, wheat_flour_figures
from ptscheme.selfcheck.studies import study_data

_INPUTS = ("study", "data", "trend", "homogeneity", "after", "unit", "rules")


@dataclass(frozen=True)
class Case:
    title: str
    source: str
    covers: list[str]
    inputs: list[tuple[str, str]]  # the names of its data sets, and its rules or options
    figures: list[Figure]

    @property
    def passed(self) -> bool:
        return all(figure.agrees for figure in self.figures)


def _inputs(spec: Spec) -> list[tuple[str, str]]:
    if "rules_file" in spec:
        return [("files", f"results.csv, {spec['rules_file']}")]
    if "example" in spec:
        return [("files", f"{spec['example']}/results.csv, rules.toml, expected.json")]
    inputs = [(key, ", ".join(spec[key].splitlines())) for key in _INPUTS if key in spec]
    options = ", ".join(f"{name} = {text}" for name, text in spec.get("options", {}).items())
    return [*inputs, ("options", options)] if options else inputs


def _figures(spec: Spec) -> list[Figure]:
    if "rules_file" in spec:
        return wheat_flour_figures(spec)
    if "example" in spec:
        return example_figures(spec["example"])
    compute = study_data if "study" in spec else trend_data if "trend" in spec else round_data
    return figures_of(spec, compute(spec))


def run_cases(chosen: Iterable[Spec] | None = None) -> list[Case]:
    cases = []
    for spec in specs() if chosen is None else chosen:
        try:
            figures = _figures(spec)
        except Exception as error:  # a broken installation must be reported, not crash the check
            figures = [Figure("error", "none", repr(error), agrees=False)]
        cases.append(Case(spec["title"], source_of(spec), spec["covers"], _inputs(spec), figures))
    return cases
