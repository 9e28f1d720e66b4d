"""Say on a copy of an issued file what became of it. The stored file never changes."""

import io
from dataclasses import asdict, dataclass
from datetime import UTC, datetime

from pypdf import PdfReader, PdfWriter

from documents.typesetting import Typesetter
from documents.workbooks import with_page_header, with_sheet
from records.translation import current_language

_ANY_TIME = datetime(2000, 1, 1, tzinfo=UTC)  # of the overlay, of which only the pages are used


@dataclass(frozen=True)
class Notice:
    word: str  # such as SUPERSEDED
    sentence: str

    def on_pdf(self, pdf: bytes) -> bytes:
        """Across the top of each page, with the word over its middle."""
        copy = PdfWriter(clone_from=io.BytesIO(pdf), keep_initial_header=True)
        sizes = [(float(page.mediabox.width), float(page.mediabox.height)) for page in copy.pages]
        distinct = list(dict.fromkeys(sizes))
        document = asdict(self) | {"sizes": distinct, "language": current_language()[:2]}
        overlays = Typesetter(template="notice.typ").typeset(document, _ANY_TIME)
        by_size = dict(zip(distinct, PdfReader(io.BytesIO(overlays)).pages, strict=True))
        for page, size in zip(copy.pages, sizes, strict=True):
            page.merge_page(by_size[size])
            page.compress_content_streams()
        marked = io.BytesIO()
        copy.write(marked)
        return marked.getvalue()

    def on_workbook(self, xlsx: bytes) -> bytes:
        """On a sheet that opens first, and at the head of each printed page."""
        headed = with_page_header(xlsx, self.sentence)
        return with_sheet(headed, self.word, [[self.word], [self.sentence]], first=True)
