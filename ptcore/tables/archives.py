"""Open a ZIP file that came from outside."""

import zipfile
from copy import copy
from typing import IO


def open_archive(file: IO[bytes]) -> zipfile.ZipFile:
    """Other ways of packing are refused, since zipfile unpacks them with no limit on memory."""
    archive = zipfile.ZipFile(file)
    usual = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
    if any(entry.compress_type not in usual for entry in archive.infolist()):
        raise zipfile.BadZipFile("unknown compression")
    return archive


def read_part(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Refuses one that unpacks to more than it says, which other readers would go on with."""
    longer = copy(entry)
    longer.file_size += 1
    with archive.open(longer) as part:
        content = part.read(longer.file_size)
    if len(content) != entry.file_size:
        raise zipfile.BadZipFile("wrong size")
    return content
