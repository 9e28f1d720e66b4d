import io

import typst
from pypdf import PdfReader

from documents.notices import Notice
from tests.support.pages import pdf_pages


def test_upright_and_wide_pages_each_get_the_notice_and_keep_their_size():
    pdf = typst.compile(b'#page[One] #page(flipped: true)[Two] #page(paper: "a5")[Three]')
    marked = Notice("GONE", "It was withdrawn.").on_pdf(pdf)
    assert pdf_pages(marked) == [f"{n} It was withdrawn. GONE" for n in ("One", "Two", "Three")]
    before, after = ([p.mediabox for p in PdfReader(io.BytesIO(f)).pages] for f in (pdf, marked))
    assert after == before
