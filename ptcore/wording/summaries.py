"""The small tables of an evaluation, as plain data. Pages and reports both lay these out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ptcore.messages import Message, joined, listed
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.model.notes import three_digits
from ptcore.model.outcomes import Group, MeasurandEvaluation, Outcome, Target
from ptcore.model.results import Kind, Result
from ptcore.quantities.numbers import format_number, round_half_away, round_significant
from ptcore.stats.items import Homogeneity, Stability
from ptcore.stats.outliers import Finding, OutlierTest
from ptcore.wording.item_words import item_finding
from ptcore.wording.overall_words import percent_text

Text = Message | str
Facts = list[tuple[Message, Text]]
# Text takes the spare width; a name, a code or a number takes what it needs.
ColumnKind = Literal["text", "name", "number"]
_ENOUGH_TO_FLAG = 6  # laboratories


@dataclass(frozen=True)
class Table:
    columns: Sequence[tuple[Message, ColumnKind]]
    rows: Sequence[Sequence[Text]]

    @property
    def is_headed(self) -> bool:
        return any(str(title) for title, _kind in self.columns)

    @property
    def kinded_rows(self) -> list[list[tuple[Text, ColumnKind]]]:
        kinds = [kind for _title, kind in self.columns]
        return [list(zip(row, kinds, strict=True)) for row in self.rows]


def _facts(pairs: Mapping[str, Text | None]) -> Facts:
    return [(Message(label), text) for label, text in pairs.items() if text is not None]


def _columns(first: str, *numbers: str) -> list[tuple[Message, ColumnKind]]:
    return [(Message(first), "name"), *((Message(title), "number") for title in numbers)]


def _beside(figure: Decimal, spread: Decimal | None) -> str:
    """A level, to the places at which its spread has two digits."""
    return (
        format_number(round_half_away(figure, max(0, 1 - spread.adjusted())))
        if spread
        else three_digits(figure)
    )


def summary_facts(outcome: Outcome) -> Facts:
    summary = outcome.printed_summary
    figures = {
        _("Median"): summary.median,
        _("Mean"): summary.mean,
        _("Standard deviation"): summary.sd,
        _("MADe"): summary.made,
        _("Maximum"): summary.maximum,
        _("Minimum"): summary.minimum,
        _("Range"): summary.range,
    }
    shown = {label: format_number(figure) for label, figure in figures.items()}
    return _facts({_("Results in the consensus, p"): str(summary.n), **shown})


def reference_facts(outcome: Outcome) -> Facts:
    check = outcome.reference_check
    facts: dict[str, Text | None] = {_("Traceability"): outcome.rules.traceability or None}
    if check:
        agrees = abs(check.difference) <= 2 * check.u_difference
        facts |= {
            _("Participants’ robust mean"): _beside(check.consensus, check.u_consensus),
            _("Its standard uncertainty"): three_digits(check.u_consensus),
            _("x_pt minus that mean"): three_digits(check.difference),
            _("Twice the uncertainty of the difference"): three_digits(2 * check.u_difference),
            _("Finding"): Message(_("They agree.") if agrees else _("They disagree.")),
        }
    return _facts(facts)


def consistency_facts(target: Target) -> Facts:
    if (found := target.consistency) is None:
        return []
    least = Decimal("0.001")
    return _facts(
        {
            "χ²": three_digits(found.chi2),
            _("Degrees of freedom"): str(found.df),
            _("Probability p"): three_digits(found.p)
            if found.p >= least
            else f"<{format_number(least)}",
            _("Unexplained scatter τ"): three_digits(found.tau) if found.tau else None,
            _("Finding"): Message(
                _("The results agree within their uncertainties.")
                if found.is_consistent
                else _("The results differ by more than their uncertainties explain.")
            ),
        }
    )


def answers_table(outcome: Outcome) -> Table | None:
    if (agreement := outcome.agreement) is None:
        return None
    rows: list[list[Text]] = [
        [name, str(n), percent_text(agreement.share(name))] for name, n in agreement.counts
    ]
    return Table(_columns(_("Answer"), _("Laboratories"), _("Share")), rows)


def group_names(outcome: Outcome, kind: str) -> dict[int, str]:
    """Of the methods or of the instruments, by their position among the outcome's groups."""
    return {n: group.name for n, group in enumerate(outcome.groups) if group.kind == kind}


def rounded_statistics(outcome: Outcome, group: Group | Outcome) -> tuple[Decimal, Decimal] | None:
    """Its median and MADe, to one digit of the spread, so that neither is one member's result."""
    median, made = group.summary.median, group.summary.made
    if median is None or made is None:
        return None
    # Groups that lie far apart widen the overall spread, and their medians would be rounded away.
    overall = min(filter(None, [outcome.summary.made, outcome.target.sigma]), default=made)
    if not (spread := max(made, overall)):  # most results are the same anyway
        return group.printed_summary.median or median, made
    return round_half_away(median, -spread.adjusted()), made and round_significant(made, 1)


def groups_table(
    outcome: Outcome, names: Mapping[int, str], *, rounded: bool = False
) -> Table | None:
    """For these groups, which are of one kind, under these names.

    ``rounded`` also leaves out the mean and s, which only one choice of the results would give.
    """
    groups = [(name, outcome.groups[position]) for position, name in names.items()]
    if not groups:
        return None
    title = _("Method") if groups[0][1].kind == "method" else _("Instrument")
    scored = any(group.target for _name, group in groups)
    titles = ["p", _("Median"), _("MADe"), *([] if rounded else [_("Mean"), "s"])]
    titles += ["x_pt", "u_pt", "σ_pt"] * scored
    rows = []
    for name, group in groups:
        summary, target = group.printed_summary, group.target
        figures = [summary.median, summary.made, summary.mean, summary.sd]
        if rounded:
            figures = [*(rounded_statistics(outcome, group) or (None, None))]
        if target:
            figures += [target.printed_assigned, target.printed_u, target.printed_sigma]
        figures += [None] * (len(titles) - 1 - len(figures))
        rows.append([name, str(summary.n), *map(format_number, figures)])
    return Table(_columns(title, *titles), rows)


def scored_groups_table(outcome: Outcome) -> Table | None:
    return groups_table(outcome, {n: g.name for n, g in enumerate(outcome.groups) if g.target})


def _test(test: OutlierTest | None) -> Text | None:
    if test is None:
        return None
    templates = {
        Finding.NONE: _("%(statistic)s: no outlier (5 %% limit %(at_5)s)"),
        Finding.STRAGGLER: _("%(statistic)s: %(suspect)s is a straggler (5 %% limit %(at_5)s)"),
        Finding.OUTLIER: _("%(statistic)s: %(suspect)s is an outlier (1 %% limit %(at_1)s)"),
    }
    values = {"statistic": three_digits(test.statistic), "suspect": test.suspect}
    limits = {
        "at_5": three_digits(test.critical.at_5_percent),
        "at_1": three_digits(test.critical.at_1_percent),
    }
    return Message(templates[test.finding], values | limits)


def outlier_test_caution(evaluation: MeasurandEvaluation) -> Message | None:
    def replicates(result: Result) -> int | None:
        numbers = sum(each.kind == Kind.NUMBER for each in result.readings)
        return numbers if numbers > 1 else result.n

    if not evaluation.outcome.edition.has(Correction.CAUTIONS):
        return None
    sizes = [replicates(each.result) for each in evaluation.results if each.mandel]
    cautions = {
        _("With so few laboratories, these tests miss many gross faults."): len(sizes)
        < _ENOUGH_TO_FLAG,
        _("Replicates are unequal, so Cochran’s C and k flag too readily."): len(set(sizes)) > 1,
    }
    found = [Message(words) for words, applies in cautions.items() if applies]
    return joined(found, " ") if found else None


def precision_facts(evaluation: MeasurandEvaluation) -> Facts:
    if (precision := evaluation.outcome.precision) is None:
        return []

    def beyond(name: str) -> Text:
        critical = precision.critical_h if name == "h" else precision.critical_k
        found = [(r.result.lab, getattr(r.mandel, name)) for r in evaluation.results if r.mandel]
        labs = [lab for lab, value in found if value and critical.judge(value) != Finding.NONE]
        return listed(labs) or Message(_("none"))

    low, high = precision.grubbs or (None, None)
    return _facts(
        {
            _("Laboratories with replicates"): str(precision.p),
            _("Repeatability SD s_r"): three_digits(precision.repeatability_sd),
            _("Robust s_r, by Algorithm S"): three_digits(precision.robust_repeatability_sd),
            _("Between-laboratory SD s_L"): three_digits(precision.between_sd),
            _("Reproducibility SD s_R"): three_digits(precision.reproducibility_sd),
            _("Cochran’s C"): _test(precision.cochran),
            _("Grubbs’ G, lowest mean"): _test(low),
            _("Grubbs’ G, highest mean"): _test(high),
            _("Mandel’s h beyond the dashed line"): beyond("h"),
            _("Mandel’s k beyond the dashed line"): beyond("k"),
            _("Caution"): outlier_test_caution(evaluation),
        }
    )


def _judgement(check: Homogeneity | Stability) -> dict[str, Text | None]:
    criteria = check.criteria
    expanded = criteria and criteria.expanded_limit
    return {
        _("Basic limit, 0.3 σ_pt"): three_digits(criteria.limit) if criteria else None,
        _("Expanded limit"): three_digits(expanded) if expanded else None,
        _("Outcome"): item_finding(check),
    }


def homogeneity_facts(check: Homogeneity | None) -> Facts:
    if check is None:
        return []
    replicates = str(check.m) if check.n0 is None else f"{three_digits(check.n0)} (n₀)"
    return _facts(
        {
            _("Containers × replicates"): f"{check.g} × {replicates}",
            _("Mean"): _beside(check.mean, check.s_w or check.s_x),
            _("SD of container means s_x"): three_digits(check.s_x),
            _("SD within containers s_w"): three_digits(check.s_w),
            _("Cochran’s C"): _test(check.cochran),
            _("SD between containers s_s"): three_digits(check.s_s),
            **_judgement(check),
        }
    )


def stability_facts(check: Stability | None) -> Facts:
    if check is None:
        return []
    scale = check.u_difference or check.difference
    return _facts(
        {
            _("Mean before"): _beside(check.mean_before, scale),
            _("Mean after"): _beside(check.mean_after, scale),
            _("Difference"): three_digits(check.difference),
            **_judgement(check),
        }
    )
