"""Look through an xlsx file for what the fast reader would misread, or would choke on.

Calamine ends the whole process when it cannot have the memory that it asks for. So it gets only a
file of which that is known to be little.
"""

import re
import zipfile
from dataclasses import dataclass

from ptcore.tables.archives import read_part
from ptcore.tables.sheets import MAX_CELLS, MAX_UNPACKED_BYTES

_SHOWN_OTHERWISE = re.compile(
    rb'<(?:\w+:)?xf [^<>]*numFmtId="(?:9|10)"|formatCode="(?:00|[^"]*(?:[%&>\xe2]|\\[^-./ ]))'
)
_LOST_BY_CALAMINE = re.compile(rb't="e"|f>(?:<v ?/>|<v></v>)?</c>')
_PLACE = rb' r="[A-Z]{1,3}\d{1,7}"'
_ODDLY_PLACED = re.compile(rb"c(?<=[<:]c)(?=[\s>])(?!%s(?: [a-qs-z]\w*=\"\w*\")* ?/?>)" % _PLACE)
_COLUMN = re.compile(rb'c r="([A-Z]+)\d+"[^>/]*>')
_HIGH_ROW = re.compile(rb'c r="[A-Z]+(\d{4,})"[^>/]*>')
_STATED_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d+)""")
_END_OF_TEXT = re.compile(rb"</(?:\w+:)?si>")
_BLOCK = 1 << 20


@dataclass
class Survey:
    has_gaps: bool = False  # errors and uncalculated formulas, which calamine leaves empty
    is_plain: bool = True


def _distinct(pattern: re.Pattern[bytes], xml: bytes) -> set[bytes]:
    """A block at a time, since a list of all that match would be several times the file's size."""
    found = set()
    for start in range(0, len(xml), _BLOCK):
        end = xml.find(b">", start + _BLOCK) + 1 or len(xml)
        found.update(pattern.findall(xml, start, end))
    return found


def _is_compact(xml: bytes) -> bool:
    """Calamine makes room for every cell up to the farthest, however few are filled."""
    if _ODDLY_PLACED.search(xml):
        return False
    columns = _distinct(_COLUMN, xml)
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    width = sum((letter - 64) * 26**n for n, letter in enumerate(reversed(last)))
    height = max(map(int, _distinct(_HIGH_ROW, xml)), default=min(999, len(xml)))
    return width * height <= min(MAX_CELLS, 200_000 + len(xml))


def survey(archive: zipfile.ZipFile) -> Survey:
    found, cells, longest_text = Survey(), 0, 0
    for entry in archive.infolist():
        xml = read_part(archive, entry)
        if entry.filename.endswith("styles.xml"):
            found.is_plain &= not _SHOWN_OTHERWISE.search(xml)
        if b"sheetData" in xml:
            found.has_gaps |= bool(_LOST_BY_CALAMINE.search(xml))
            found.is_plain = found.is_plain and not found.has_gaps and _is_compact(xml)
            cells += xml.count(b't="s"')
        if "sharedstrings" in entry.filename.lower():
            longest_text = max(longest_text, *map(len, _END_OF_TEXT.split(xml)))
            counts = _STATED_COUNT.findall(xml)
            found.is_plain &= all(len(n) < 10 and int(n) < len(xml) for n in counts)
    # It copies a shared text into each cell that has it.
    found.is_plain &= cells * longest_text < 3 * MAX_UNPACKED_BYTES
    return found
