"""Which shape a round's reports take, from its rules, and whether others may read its codes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ptcore.model.definitions.scores import ScoreType
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.overall import LaboratoryOutcome
from reports.pdf.report_info import ReportInfo

MOST_NAMED = 6  # measurands in a cell or before a remark, where the others are fewer


def is_artefact(outcome: Outcome) -> bool:
    """Whether it is reported as deviations with their uncertainties."""
    return outcome.rules.is_dated or (outcome.rules.is_weighted and not outcome.is_grouped)


def is_unreported(evaluation: MeasurandEvaluation) -> bool:
    """An absent substance that no laboratory reported."""
    return evaluation.outcome.rules.is_absent and not any(r.notes for r in evaluation.results)


def unreported_words(n: int) -> str:
    return ngettext(
        "%(n)s absent substance that nobody reported",
        "%(n)s absent substances that nobody reported",
        n,
    ) % {"n": n}


class Layout:
    def __init__(self, info: ReportInfo, evaluations: Sequence[MeasurandEvaluation]) -> None:
        self.info, self.evaluations = info, evaluations
        self.outcomes = [each.outcome for each in evaluations]
        self.present = [each for each in self.outcomes if not each.rules.is_absent]
        self.reported = [each for each in evaluations if not is_unreported(each)]
        self.unreported = [each.outcome for each in evaluations if is_unreported(each)]
        self._items = Counter(each.measurand.name for each in self.outcomes)

    @cached_property
    def is_list(self) -> bool:
        """Of substances that may or may not be there."""
        has_limits = any(each.rules.required_limit for each in self.outcomes)
        return has_limits or self.info.is_target_list

    @cached_property
    def has_analysers(self) -> bool:
        return any(r.result.analyser for each in self.evaluations for r in each.results)

    @cached_property
    def is_panel(self) -> bool:
        """Clinical: with acceptance limits, analysers or laboratories' own units."""
        return (
            self.info.has_analysers
            or any(each.rules.score == ScoreType.LIMIT for each in self.outcomes)
            or any(r.result.unit for each in self.evaluations for r in each.results)
            or self.has_analysers
        )

    @property
    def is_tabular(self) -> bool:
        """Whether a measurand takes rows of a table, and no section of its own."""
        return self.is_list or self.is_panel

    @cached_property
    def is_simple(self) -> bool:
        return not self.is_tabular and not any(map(is_artefact, self.outcomes))

    @property
    def has_codes(self) -> bool:
        """In the general report. Even a bare code in one measurand's table tells its scope."""
        return self.info.show_codes or not self.is_tabular

    def names(self, outcomes: Iterable[Outcome]) -> list[str]:
        """A measurand is named once for its test items, and without them if it is all of them."""
        by_name = defaultdict(list)
        for each in outcomes:
            by_name[each.measurand.name].append(each.measurand.item or "")
        return [
            name if len(items) == self._items[name] else f"{name} ({', '.join(items)})"
            for name, items in by_name.items()
        ]

    def named(self, those: Sequence[Outcome], among: Sequence[Outcome]) -> str:
        """By their names, or by those of the others if that is much shorter."""
        chosen = {id(each) for each in those}
        names, others = self.names(those), self.names(e for e in among if id(e) not in chosen)
        if len(names) > max(MOST_NAMED, 2 * len(others)) and others:
            return _("All but %(names)s") % {"names": "; ".join(others)}
        return "; ".join(names)

    def said_once(
        self, remarks: Iterable[tuple[str, Outcome]], among: Sequence[Outcome] = ()
    ) -> list[str]:
        """Each after the measurands that it is about, unless those are all of ``among``."""
        about: dict[str, dict[int, Outcome]] = defaultdict(dict)
        for text, outcome in remarks:
            about[text][id(outcome)] = outcome
        return [
            text if len(those) == len(among) else f"{self.named([*those.values()], among)}: {text}"
            for text, those in about.items()
        ]

    def rows_of(self, alike: Iterable[Sequence[Outcome]]) -> list[tuple[str, Sequence[Outcome]]]:
        """For a table of measurands that have the same in common. The largest lot is not named."""
        rows = [(self.names(those), those) for those in alike]
        largest = max(rows, key=lambda row: len(row[0]), default=None)
        if largest is None or len(largest[0]) <= MOST_NAMED:
            return [("; ".join(names), those) for names, those in rows]
        named = [("; ".join(row[0]), row[1]) for row in rows if row is not largest]
        return [*named, (_("All others") if named else _("All"), largest[1])]


def numbered_analysers(
    evaluations: Sequence[MeasurandEvaluation], laboratories: Sequence[LaboratoryOutcome]
) -> tuple[list[MeasurandEvaluation], list[LaboratoryOutcome]]:
    """For others to read. A laboratory names its analysers itself, and often after itself."""
    keys = [each.result_set.key for each in laboratories]
    keys += [scored.result.key for each in evaluations for scored in each.results]
    seen: Counter[str] = Counter()
    numbers = {}
    for key in dict.fromkeys(keys):
        seen[key[0]] += 1
        numbers[key] = str(seen[key[0]])
    numbers = {key: number if seen[key[0]] > 1 else "" for key, number in numbers.items()}

    def renamed(scored: ScoredResult) -> ScoredResult:
        return replace(scored, result=replace(scored.result, analyser=numbers[scored.result.key]))

    return [replace(each, results=(*map(renamed, each.results),)) for each in evaluations], [
        replace(each, result_set=replace(each.result_set, analyser=numbers[each.result_set.key]))
        for each in laboratories
    ]
