"""Find text in a general report that could give a laboratory away."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass

from participants.models import Laboratory
from reports.models import ReportText
from reports.pdf.report_info import ReportInfo
from rounds.models import Round
from scoring.merging import merges_of, spellings_of

# Words that are part of many names and identify nobody.
_GENERIC = re.compile(
    r"and|the|for|labs?|laborat\w+|anal[yi]\w+|test|testing|food|gida|[ck]ontrol"
    r"|institute|centre|center|ltd|inc|gmbh"
)


@dataclass(frozen=True)
class TypedText:
    kind: str
    typed: str
    printed: str
    reviewed: bool
    laboratories: tuple[str, ...]  # that typed it
    telltales: tuple[str, ...]  # words that it shares with one of their names


def _words(text: str) -> list[str]:
    """Without case or accents, so that Işık matches ISIK."""
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return re.findall(r"[^\W_]+", "".join(c for c in decomposed if not unicodedata.combining(c)))


def typed_texts(round: Round) -> list[TypedText]:
    """Each distinct method and instrument after merging, suspect ones first."""
    users: dict[tuple[str, str], set[str]] = defaultdict(set)
    merged = merges_of(round)
    for (kind, typed), names in spellings_of(round).items():
        users[kind, merged.get((kind, typed), typed)] |= names
    reviewed = {(each.kind, each.typed): each.printed for each in round.wordings.all()}
    name_words = {name: set(_words(name)) for name in set().union(*users.values())}
    frequency = Counter(word for words in name_words.values() for word in words)
    texts = []
    for (kind, typed), names in users.items():
        shared = set(_words(typed)) & set().union(*(name_words[name] for name in names))
        telltales = (
            word
            for word in shared
            if len(word) > 2 and frequency[word] <= 3 and not _GENERIC.fullmatch(word)
        )
        texts.append(
            TypedText(
                kind=kind,
                typed=typed,
                printed=reviewed.get((kind, typed), typed),
                reviewed=(kind, typed) in reviewed,
                laboratories=tuple(sorted(names)),
                telltales=tuple(sorted(telltales)),
            )
        )
    return sorted(texts, key=lambda t: (not t.telltales, t.kind != "method", t.typed.casefold()))


def unreviewed(round: Round) -> int:
    """How many texts would be printed that no coordinator has looked at."""
    tables = ReportText.of(round).tables
    return sum(text.kind in tables and not text.reviewed for text in typed_texts(round))


def named_laboratories(round: Round, info: ReportInfo) -> list[str]:
    """Enrolled laboratories that are named in what the general report would print."""
    texts = [
        info.title,
        info.instructions,
        info.introduction,
        info.aim,
        info.comments,
        info.references,
        info.amendment,
        *(description for _label, description in info.items),
        *(
            text
            for change in info.rule_changes
            for text in (change.reason, change.before.traceability, change.after.traceability)
        ),
        *(change.reason for change in info.overall_changes),
        *(text.printed for text in typed_texts(round) if text.kind in info.tables),
        *(
            text
            for row in round.item_measurands()
            for text in (row.instruction, row.rules.traceability)
        ),
    ]
    return named_in(round, texts)


def named_in(round: Round, texts: list[str]) -> list[str]:
    """By the whole name, or by a capitalised word that no other name and no measurand has."""
    printed = " | ".join(f" {' '.join(_words(text))} " for text in texts)
    enrolled = Laboratory.objects.filter(enrolments__round=round).values_list("name", flat=True)
    names = {name: _words(name) for name in enrolled}
    frequency = Counter(word for words in names.values() for word in set(words))
    subject = [round.scheme.name, *(row.name for row in round.item_measurands())]
    capitalised = (word for word in re.findall(r"\w{4,}", " ".join(texts)) if word[0].isupper())
    telling = {
        word
        for word in set(_words(" ".join(capitalised))) - set(_words(" ".join(subject)))
        if frequency[word] == 1 and not _GENERIC.fullmatch(word)
    }
    return [
        name
        for name, words in names.items()
        if words and (f" {' '.join(words)} " in printed or not telling.isdisjoint(words))
    ]
