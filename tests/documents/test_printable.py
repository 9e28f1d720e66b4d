"""No text fails a PDF."""

import random
import sys
import unicodedata
from collections import defaultdict
from datetime import UTC, datetime

import pytest

from documents import blocks, printable, typesetting
from documents.compiler import Compiler, Rejected
from documents.issue import Issue, Status, report_document
from documents.typesetting import Typesetter, as_png
from ptcore.charts.canvas import canvas, finish
from tests.support.pages import pdf_text

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def report(body, text="Title"):
    issue = Issue(text, text, Status.FINAL, NOW, subtitle=text)
    facts = [(text, text)]
    return report_document(
        issue, kind=text, number=text, running=text, cover=True, facts=facts, body=body
    )


def printed(document, template="report.typ"):
    return pdf_text(Typesetter(template=template).typeset(document, NOW))


@pytest.fixture
def first_try_only(monkeypatch):
    monkeypatch.setattr(typesetting, "EVER_PLAINER", printable.EVER_PLAINER[:1])


@pytest.fixture(scope="module")
def odd_texts():
    """For each category: some that the fonts have and some that they lack, in each position."""
    kinds, draw = defaultdict(list), random.Random(1)
    for point in [*range(0x10000), *range(0x10000, sys.maxunicode + 1, 97)]:
        kinds[unicodedata.category(chr(point)), point in printable._covered()].append(chr(point))
    places = "{0}\n{0}a {0} a{0}\nא\n{0}ب{0}ب x_pt{0}\n{0}"
    return [places.format(draw.choice(kind)) for kind in kinds.values()]


@pytest.mark.usefixtures("first_try_only")
def test_every_kind_of_character_prints_in_every_part_of_a_report(odd_texts):
    body = [{"type": "contents"}]
    for text in odd_texts:
        body += [blocks.heading(text), blocks.callout(text, [text])]
        body.append(blocks.table(text, [(text, "name"), (text, "number")], [[text, text]]))
    assert printed(report(body, "".join(odd_texts[::4]))).count("End of report") == 1


@pytest.mark.usefixtures("first_try_only")
def test_every_kind_of_character_prints_on_labels_and_certificates(odd_texts):
    text = "\n".join(odd_texts)
    common = {"language": "en", "provider": text, "title": text}
    labels = common | {"round": "R-7", "labels": [{"item": t, "code": t} for t in odd_texts]}
    assert "R-7" in printed(labels, "labels.typ")
    certificate = dict.fromkeys(["kind", "name", "address", "statement", "limits", "check"], text)
    certificate |= common | {"facts": [("Round", "R-7"), (text, text)], "link": "https://pt.test"}
    certificate["svg"] = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>'
    assert "R-7" in printed(certificate, "certificate.typ")


@pytest.mark.usefixtures("first_try_only")
def test_every_kind_of_character_can_label_a_chart(odd_texts):
    # No database or file gives half of a surrogate pair.
    labels = [text.encode(errors="replace").decode() for text in odd_texts] + ["--> <a & $x$"]
    with canvas(2, left=1) as axes:
        axes.set_yticks(range(len(labels)), labels)
        chart = finish(axes)
    assert "Drawn" in printed(report([blocks.figure("Drawn", chart)]))
    assert as_png(chart).startswith(b"\x89PNG")


@pytest.mark.usefixtures("first_try_only")
@pytest.mark.parametrize(
    "text",
    ["Lab_1\n\u05b8", "x_pt " * 600, f"{'x' * 28} " * 600, "x" * 20_000, "a" + "\u0301" * 20_000],
    ids=["a mark that starts a line", "subscripts", "long words", "one word", "a pile of marks"],
)
def test_awkward_texts_print(text):
    assert "Last words" in printed(report(blocks.paragraphs(f"{text} Last words")))


def test_marks_stay_on_their_letters():
    assert printable.printable("\u05d0\u05b8 q\u0307\n\u05b8x") == "\u05d0\u05b8 q\u0307\nx"


@pytest.mark.parametrize(("rejected", "left"), [("\u0307", "q א"), ("א", "q □")])
def test_a_text_that_typst_still_rejects_costs_characters_and_no_figure(
    monkeypatch, rejected, left
):
    compile = Compiler.compile

    def fussy(self, options, seconds):
        if ascii(rejected).strip("'") in options["sys_inputs"]["document"]:
            raise Rejected("no font")
        return compile(self, options, seconds)

    monkeypatch.setattr(Compiler, "compile", fussy)
    text = printed(report(blocks.paragraphs("q\u0307", "א", "Işık: ζ = −2.5 ≤ 3 µg")))
    assert left in text
    assert "Işık: ζ = −2.5 ≤ 3" in text
