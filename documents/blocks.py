"""The plain-data building blocks that report.typ lays out."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ptcore.charts.canvas import WIDTH, Chart, Spot
from ptcore.charts.keys import KEYS
from ptcore.messages import Message
from ptcore.model.definitions.base import Explanation
from ptcore.model.scores import VERDICT_WORDS, Verdict
from ptcore.wording.summaries import ColumnKind, Facts, Table, Text
from records.translation import translate

Block = dict[str, Any]
Cell = str | dict[str, Any]
# Typst needs 0.3 MB for each row of a table, so a round with more results has them in an annex.
MOST_ROWS = 1500
_LONGEST_NAME = 30  # characters; a column of longer names wraps like text


def heading(text: str, level: int = 1, *, numbered: bool = True) -> Block:
    return {"type": "heading", "text": text, "level": level, "numbered": numbered}


def paragraphs(*texts: str, sticky: bool = False) -> list[Block]:
    """A blank line in a text starts a new paragraph. A sticky one stays with what follows."""
    parts = (part.strip() for text in texts for part in re.split(r"\n\s*\n", text))
    return [{"type": "paragraph", "text": part, "sticky": sticky} for part in parts if part]


def small_print(lines: Iterable[str]) -> list[Block]:
    return [{"type": "small-print", "text": line} for line in lines]


def listing(entries: Iterable[str], *, numbered: bool = False) -> Block:
    return {"type": "list", "entries": list(entries), "numbered": numbered}


def facts(pairs: Iterable[tuple[str, Cell]]) -> Block:
    """Labelled values. One with no value is left out."""
    return {"type": "facts", "pairs": [pair for pair in pairs if pair[1]]}


def callout(title: str, lines: Iterable[str], tone: Verdict | None = None) -> Block:
    return {"type": "callout", "title": title, "lines": list(lines), "tone": tone}


def explained(explanation: Explanation) -> list[Block]:
    """Its formula is the one text that Typst runs as code, so it never comes from a user."""
    formula = [{"type": "formula", "source": explanation.formula}] if explanation.formula else []
    return [*paragraphs(translate(Message(explanation.sentence)), sticky=bool(formula)), *formula]


def together(blocks: Iterable[Block]) -> Block:
    """Blocks that are not split across pages."""
    return {"type": "together", "blocks": list(blocks)}


def page_break() -> Block:
    return {"type": "page-break"}


def verdict_cell(verdict: Verdict, word: Message | None = None) -> Cell:
    return {"text": translate(word or Message(VERDICT_WORDS[verdict])), "verdict": verdict}


def with_numbers(body: Sequence[Block]) -> list[Block]:
    """For a document with no lists of contents, which need Typst's own slower counting."""
    counts: Counter[str] = Counter()

    def numbered(block: Block) -> Block:
        kind = block["type"]
        if kind == "together":
            return together(map(numbered, block["blocks"]))
        if block.get("numbered") and kind == "heading":
            counts[kind] += block["level"] == 1
            counts["part"] = 0 if block["level"] == 1 else counts["part"] + 1
            return block | {"number": f"{counts[kind]}.{counts['part']}".removesuffix(".0")}
        counts[kind] += kind != "heading"
        return block | {"number": str(counts[kind])} if kind in {"table", "figure"} else block

    return [numbered(block) for block in body]


def with_keys_once(body: Sequence[Block]) -> list[Block]:
    """How to read a kind of chart is said under the first of them."""
    first = {block["key"]: n for n, block in reversed([*enumerate(body)]) if "key" in block}
    return [
        block | {"key": ""} if first.get(block.get("key"), n) != n else block
        for n, block in enumerate(body)
    ]


_NUMBER = re.compile(r"([<>]?)(−?)(\d{1,7})([.,]\d{1,6}|)")


def _aligned(column: Sequence[Cell]) -> list[Cell]:
    """Pad numbers with invisible signs and digits, so that their decimal points line up."""
    matches = [_NUMBER.fullmatch(cell) if isinstance(cell, str) else None for cell in column]
    widest = [max((m[n] for m in matches if m), key=len, default="") for n in (1, 2, 3, 4)]

    def padded(match: re.Match[str]) -> Cell:
        *lead, pad = (wide[len(own) :] for wide, own in zip(widest, match.groups(), strict=True))
        return (
            {"text": match[0], "lead": "".join(lead), "pad": pad} if pad or any(lead) else match[0]
        )

    return [padded(match) if match else cell for cell, match in zip(column, matches, strict=True)]


def _kind_for(kind: ColumnKind, cells: Sequence[Cell]) -> ColumnKind:
    longest = max(len(cell) if isinstance(cell, str) else 0 for cell in cells)
    return "text" if kind == "name" and longest > _LONGEST_NAME else kind


def table(
    caption: str, columns: Sequence[tuple[str, ColumnKind]], rows: Sequence[Sequence[Cell]]
) -> Block:
    """Columns in which every cell is empty are left out. There must be at least one row."""
    kept = [
        (title, _kind_for(kind, cells), _aligned(cells) if kind == "number" else cells)
        for (title, kind), cells in zip(columns, zip(*rows, strict=True), strict=True)
        if any(cells)
    ]
    return {
        "type": "table",
        "caption": caption,
        "header": [title for title, _kind, _cells in kept],
        "kinds": [kind for _title, kind, _cells in kept],
        "rows": list(zip(*(cells for _title, _kind, cells in kept), strict=True)),
    }


def dense(table: Block, bands: Mapping[int, tuple[str, Cell]] | None = None) -> Block:
    """A long table, set closer. A band is a line across it, above the row of that number."""
    return table | {"bands": {str(row): band for row, band in (bands or {}).items()}}


def figure(caption: str, chart: Chart, spot: Spot | None = None, spot_label: str = "") -> Block:
    return {
        "type": "figure",
        "caption": caption,
        "svg": chart.svg,
        "aspect": chart.aspect,
        "share": chart.width / WIDTH,
        "key": "",
        "spot": vars(spot) if spot else None,
        "spot_label": spot_label,
    }


def chart(caption: str, drawn: Chart | None, key: str) -> list[Block]:
    """A figure with the key for its kind, or nothing where nothing was drawn."""
    words = translate(Message(KEYS[key])) if key else ""
    return [figure(caption, drawn) | {"key": words}] if drawn else []


def _text(text: Text) -> str:
    return text if isinstance(text, str) else translate(text)


def summary_table(caption: str, summary: Table | None) -> list[Block]:
    if summary is None:
        return []
    columns = [(translate(title), kind) for title, kind in summary.columns]
    return [table(caption, columns, [[_text(cell) for cell in row] for row in summary.rows])]


def summary_facts(caption: str, pairs: Facts) -> list[Block]:
    rows = [[translate(label), _text(text)] for label, text in pairs]
    return [table(caption, [("", "text"), ("", "text")], rows)] if rows else []
