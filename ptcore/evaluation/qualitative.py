"""Judge answers from a list against a known answer, or against the commonest one."""

from collections import Counter
from collections.abc import Sequence

from ptcore.model.editions import Edition
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import (
    Agreement,
    Measurand,
    MeasurandEvaluation,
    Outcome,
    ScoredResult,
    Summary,
    Target,
    whole_percent,
)
from ptcore.model.results import Kind, Result, category_of, combine
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict

_CLEAR_AGREEMENT = 80  # percent


def _answer(rules: Rules, votes: Counter[str]) -> tuple[str, list[Note]]:
    n, answer = votes.total(), rules.answer
    if not answer:
        if n < rules.min_results:
            return "", [note("too-few-answers", n=n, needed=rules.min_results)]
        (answer, most), *others = votes.most_common(2)
        if others and others[0][1] == most:
            return "", [note("tied-answers")]
        if rules.min_agreement and 100 * most < rules.min_agreement * n:
            share = 100 * most // n
            return "", [note("no-agreement", share=share, needed=rules.min_agreement)]
    if n and 100 * votes[answer] < _CLEAR_AGREEMENT * n:
        return answer, [note("weak-agreement", share=whole_percent(votes[answer], n))]
    return answer, []


def judge_answers(
    measurand: Measurand, rules: Rules, results: Sequence[Result], edition: Edition
) -> MeasurandEvaluation:
    answers = [category_of(result) for result in results]
    counted = [
        bool(a) and not r.exclusion_reason and rules.hears(r)
        for a, r in zip(answers, results, strict=True)
    ]
    votes = Counter(answer for answer, counts in zip(answers, counted, strict=True) if counts)
    right, notes = _answer(rules, votes) if any(answers) else (rules.answer, [note("no-answers")])
    scored = []
    for result, answer, in_consensus in zip(results, answers, counted, strict=True):
        kind, verdict = combine(result.readings)[0], Verdict.NOT_SCORED
        if answer and right:
            verdict = Verdict.SATISFACTORY if answer == right else Verdict.UNSATISFACTORY
        remarks = (note("mixed-answers"),) if kind == Kind.MIXED else ()
        scored.append(
            ScoredResult(result, kind, None, None, in_consensus, verdict=verdict, notes=remarks)
        )
    counts = Counter(each.verdict for each in scored if each.kind != Kind.NOT_TESTED)
    outcome = Outcome(
        measurand=measurand,
        rules=rules,
        summary=Summary(votes.total()),
        printed_summary=Summary(votes.total()),
        target=Target(),
        counts={verdict: counts[verdict] for verdict in Verdict},
        notes=tuple(notes),
        agreement=Agreement(right, tuple((name, votes[name]) for name in rules.categories)),
        edition=edition,
    )
    return MeasurandEvaluation(outcome, tuple(scored))
