"""Draw the small sheets of docs/files.md, coloured as the reader takes them."""

from pathlib import Path
from xml.sax.saxutils import escape

from ptcore.tables.opening import open_table
from ptcore.tables.options import Flag, Options, letter_of
from ptcore.tables.result_columns import RESULTS

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "layouts"
LAYOUTS: dict[str, tuple[str, list[Flag]]] = {
    "long": ("lab,measurand,result|01,Lead,2.10|01,Zinc,31|02,Lead,<0.5", []),
    "wide": ("lab,Lead 1,Lead 2,Zinc|,mg/kg,mg/kg,mg/kg|01,2.10,2.14,31|02,2.21,2.18,29", []),
    "two-rows": (",Lead,,Zinc|lab,Result,U,Result,U|01,2.10,0.2,31,3|02,2.21,0.3,29,2", []),
    "across": ("Analyte,01,02,03|Lead,2.10,2.21,2.08|Zinc,31,29,30", [("across", "lab")]),
    "repeats": ("lab,result|01,2.10|01,2.14|02,2.21|02,2.18", [("repeats", "replicates")]),
    "own-words": (
        "Teilnehmer,Art,Messwert|01,Probe,2.10|01,Blank,0.02|02,Probe,2.21",
        [("column", "Teilnehmer=lab"), ("column", "Messwert=result"), ("where", "Art=Probe")],
    ),
    "form": (
        "Laboratory,01||Analyte,Result|Lead,2.10|Zinc,31||Signed,QA",
        [("cell", "B1=lab"), ("range", "4:5")],
    ),
}
_WIDTH, _HEIGHT, _MARGIN = 78, 20, 22


def _box(x: int, y: int, width: int, fill: str, text: str) -> str:
    shape = (
        f'<rect x="{x}" y="{y}" width="{width}" height="{_HEIGHT}" fill="{fill}" stroke="#bbc"/>'
    )
    return shape + (f'<text x="{x + 5}" y="{y + 14}">{escape(text)}</text>' if text else "")


def picture(typed: str, flags: list[Flag]) -> str:
    options, rows = Options().with_flags(flags), [row.split(",") for row in typed.split("|")]
    table = open_table(typed.replace("|", "\n").encode(), RESULTS, options)
    table.raise_problems()
    location, count = table.grid.location, max(map(len, rows))
    used = {column.position for column in table.reading if column.role}
    fills = dict.fromkeys((number for number, _cells in table.rows), "#d5eedf")
    heads = [*range(location.first_row, location.last_row + 1), location.units_row]
    fills |= dict.fromkeys(heads, "#cfe1f5")
    labels = {(label.row, label.position) for label in options.labels}
    boxes = [_box(_MARGIN + n * _WIDTH, 0, _WIDTH, "#eee", letter_of(n)) for n in range(count)]
    for number, cells in enumerate(rows, start=1):
        boxes.append(_box(0, number * _HEIGHT, _MARGIN, "#eee", str(number)))
        for n, cell in enumerate([*cells, *[""] * (count - len(cells))]):
            fill = fills.get(number, "#fff") if n in used else "#fff"
            fill = "#d5eedf" if (number, n) in labels else fill
            boxes.append(_box(_MARGIN + n * _WIDTH, number * _HEIGHT, _WIDTH, fill, cell))
    size = f'width="{_MARGIN + count * _WIDTH}" height="{(len(rows) + 1) * _HEIGHT}"'
    start = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    return "\n".join([start, *boxes, "</svg>\n"])


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, layout in LAYOUTS.items():
        (FOLDER / f"{name}.svg").write_text(picture(*layout), encoding="utf-8")
