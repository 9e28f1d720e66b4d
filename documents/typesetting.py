"""Turn a report document into a PDF/A file with Typst.

The document goes in as JSON, never as markup, so no text in it can be run as code.
"""

import base64
import io
import json
import logging
import os
import weakref
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from django.utils import translation
from django.utils.translation import gettext as _
from PIL import Image

from documents.compiler import Compiler, Rejected, Stopped, TimedOut
from documents.printable import EVER_PLAINER, throughout
from ptcore.charts.canvas import FONTS, Chart
from records.refusal import Refusal

logger = logging.getLogger(__name__)
_Key = TypeVar("_Key")
_PROCESSES = min(4, os.cpu_count() or 1)  # each takes about 300 MB
_AHEAD = 200  # documents; enough to keep the compilers busy while a large general report is drawn
# The time that one document may take grows with its size, and is many times what it needs.
LEAST_SECONDS, _MOST_SECONDS, _BYTES_A_SECOND = 120, 600, 10_000


class TypesettingFailed(Refusal):
    pass


def _as_svg(png: bytes) -> str:
    with Image.open(io.BytesIO(png)) as image:
        size = f'width="{image.width}" height="{image.height}"'
    address = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{address}"/></svg>'


def _compiler_for(template: str) -> Compiler:
    return Compiler(str(Path(__file__).with_name(template)), str(FONTS))


def _compile(compiler: Compiler, document: dict[str, Any], logo: str = "", **options: Any) -> bytes:
    """A text that Typst rejects costs some characters, and never the file."""
    for change in EVER_PLAINER:
        text = json.dumps(throughout(document, change))
        seconds = min(_MOST_SECONDS, LEAST_SECONDS + len(text) // _BYTES_A_SECOND)
        try:
            inputs = {"document": text, "logo": logo}
            return compiler.compile({"sys_inputs": inputs, **options}, seconds)
        except Rejected as error:
            cause = str(error)[:300]
            logger.warning("Typst rejected a document.")  # its cause may quote a result
        except TimedOut:
            late = _("The typesetter did not finish in %(n)s seconds, and was stopped. Try again.")
            raise TypesettingFailed(late % {"n": seconds}) from None
        except Stopped:
            raise TypesettingFailed(
                _("The typesetter stopped. The server may be short of memory.")
            ) from None
    raise TypesettingFailed(_("The typesetter rejected the file (%(cause)s).") % {"cause": cause})


def as_png(chart: Chart) -> bytes:
    """For programs that do not take SVG."""
    with closing(_compiler_for("chart.typ")) as compiler:
        return _compile(compiler, {"svg": chart.svg, "inches": chart.width}, format="png", ppi=200)


class Typesetter:
    """Keeps fonts and the logo between the reports of one round. Not for sharing by threads."""

    def __init__(self, logo: bytes | None = None, template: str = "report.typ") -> None:
        self._logo = _as_svg(logo) if logo else ""
        self._template = template
        self._compiler = _compiler_for(template)
        weakref.finalize(self, self._compiler.close)

    def _pdf(self, compiler: Compiler, document: dict[str, Any], made_at: datetime) -> bytes:
        options = {"pdf_standards": ["a-2b"], "timestamp": int(made_at.timestamp())}
        return _compile(compiler, document, self._logo, format="pdf", **options)

    def typeset(self, document: dict[str, Any], made_at: datetime) -> bytes:
        """The same document and time give the same bytes."""
        return self._pdf(self._compiler, document, made_at)

    def typeset_all(
        self, documents: Iterable[tuple[_Key, dict[str, Any]]], made_at: datetime
    ) -> Iterator[tuple[_Key, bytes]]:
        """In their order, on several cores, while the next documents are being written."""
        idle: SimpleQueue[Compiler] = SimpleQueue()
        language = translation.get_language()

        def typeset(document: dict[str, Any]) -> bytes:
            compiler = idle.get()
            try:
                with translation.override(language):
                    return self._pdf(compiler, document, made_at)
            finally:
                idle.put(compiler)

        waiting: deque[tuple[_Key, Future[bytes]]] = deque()
        with ExitStack() as stack:
            for _n in range(_PROCESSES):
                idle.put(stack.enter_context(closing(_compiler_for(self._template))))
            pool = ThreadPoolExecutor(_PROCESSES)
            stack.callback(pool.shutdown, cancel_futures=True)
            for key, document in documents:
                waiting.append((key, pool.submit(typeset, document)))
                if len(waiting) > _AHEAD:
                    key, first = waiting.popleft()
                    yield key, first.result()
            yield from ((key, each.result()) for key, each in waiting)
