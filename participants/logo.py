"""The provider's logo: redrawn, so that only its pixels are stored, and served from memory."""

import io
import logging
import threading
import time
from typing import IO

from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from records import files
from records.cache import cached
from records.models import StoredFile

logger = logging.getLogger(__name__)
MAX_BYTES = 5_000_000
MAX_PIXELS = 25_000_000
_STORED_SIZE = (900, 450)
_FIRST_WAITS, _OTHERS_WAIT = 3.0, 1.0  # seconds from the start of a reading
_REST_SECONDS = 10  # between a reading that failed and the next


def redraw(upload: IO[bytes], size: int) -> bytes:
    too_large = ValidationError(_("The logo must be under 5 MB and 25 megapixels."))
    if size > MAX_BYTES:
        raise too_large
    try:
        with Image.open(upload, formats=["PNG", "JPEG", "WEBP", "GIF"]) as image:
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            picture = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise ValidationError(_("The logo must be a PNG or JPEG picture.")) from None
    picture.thumbnail(_STORED_SIZE)
    picture.info.clear()
    png = io.BytesIO()
    picture.save(png, "PNG")
    return png.getvalue()


def _through_cache(stored: StoredFile) -> bytes:
    with translation.override(None):  # or each language would have a copy to itself
        return cached(lambda: files.read(stored), "logo", stored.pk)


class _Reading(threading.Thread):
    """One for all requests, since every page asks for the logo and the store may have stalled."""

    def __init__(self, stored: StoredFile) -> None:
        super().__init__(name="logo", daemon=True)
        self.stored, self.began = stored, time.monotonic()
        self.png: bytes | None = None
        self.failed_at: float | None = None

    def run(self) -> None:
        try:
            self.png = _through_cache(self.stored)
        except files.Unreadable:
            logger.exception("The logo could not be read.")
            self.failed_at = time.monotonic()

    def serves(self, stored: StoredFile) -> bool:
        has_rested = self.failed_at and time.monotonic() > self.failed_at + _REST_SECONDS
        return self.stored == stored and not has_rested


_latest: _Reading | None = None
_starting = threading.Lock()


def from_memory(stored: StoredFile) -> bytes | None:
    """None while the file store has not given it."""
    global _latest
    with _starting:
        reading, patience = _latest, _OTHERS_WAIT
        if reading is None or not reading.serves(stored):
            _latest = reading = _Reading(stored)
            patience = _FIRST_WAITS
            reading.start()
    reading.join(max(0, reading.began + patience - time.monotonic()))
    return reading.png


def for_document(stored: StoredFile | None) -> bytes | None:
    """From the file store only if no copy is at hand. A document never goes without it."""
    if stored is None:
        return None
    reading = _latest
    return (
        reading.png
        if reading and reading.stored == stored and reading.png
        else _through_cache(stored)
    )
