"""Redraw an uploaded logo, so that only its pixels are ever stored and served."""

import io
from typing import IO

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

MAX_BYTES = 5_000_000
MAX_PIXELS = 25_000_000
_STORED_SIZE = (900, 450)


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
