"""What identifies an item is printed whole, inside its label."""

import io
from contextlib import closing

import pytest
from PIL import Image, ImageOps

from documents import typesetting

PIXELS_A_MM = 10


def inked(code="R", item="Item A", own="Laboratory code: 01"):
    """The right and bottom edges of what one label prints, in millimetres."""
    document = {"language": "en", "provider": "PT", "title": "Lead", "round": code}
    document["labels"] = [{"item": item, "code": own}]
    with closing(typesetting._compiler_for("labels.typ")) as compiler:
        png = typesetting._compile(compiler, document, format="png", ppi=25.4 * PIXELS_A_MM)
    with Image.open(io.BytesIO(png)) as picture:
        *_corner, right, bottom = ImageOps.invert(picture.convert("L")).getbbox()
    return right / PIXELS_A_MM, bottom / PIXELS_A_MM


@pytest.mark.parametrize(
    "texts",
    [
        {"code": "R" + "0" * 39},
        {"code": "W" * 40, "item": "Item " + "W" * 20, "own": "Laboratory code: " + "W" * 12},
    ],
)
def test_the_longest_codes_stay_inside_the_margins(texts):
    right, bottom = inked(**texts)
    assert right <= 64.2
    assert bottom <= 35
