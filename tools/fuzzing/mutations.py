"""Ways of damaging a file: byte by byte, and with knowledge of its structure."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Mapping
from random import Random
from typing import Any

_NUMBERS = [
    *("0", "-1", "255", "2001", "16384", "65536", "499999", "1048577", "2147483648", "4000000000"),
    *("9" * 20, "9" * 5000, "1e308", "1e999", "1e-999", "1e" + "9" * 20, "nan", "inf", "²", "٣"),
    *("0.0", "1,250", "1.2.3", "0001-01-01", "9999-12-31T23:59:59-12:00", "0x" + "f" * 5000),
]
_TEXTS = [
    *("", "\0", "\r", "\n", '"', "'", ",", ";", "\t", "%", "%(x)s", "(", "[", "<", "-", "\\", "İ"),
    *("_x0000_", "_xD800_", "\\u0000", "\\ud800", "&#0;", "&#x9f;", "\ufffe", "\u05b8", "../up"),
    *("(k=.)", "(k=0)", "(%)", "µg/kg", "true", "[]", "{}", "[[1]]", "ZZ", "XFD", "ZZZZZZZ"),
]
_VALUES: list[Any] = [None, True, -1, 2**63, 10**30, 1.5, [], {}, [[]], {"a": None}, "x" * 300]
_TOKEN = re.compile(rb"\d+(?:\.\d+)?|[A-Za-z_\x80-\xff]+")
_QUOTED = re.compile(rb'(?<==")[^"]*|(?<=>)[^<>]+(?=<)|(?<== )[^\n]+')  # XML's and TOML's values
_PART = re.compile(rb"<([\w:]+)[^<>]*(?:/>|>.{0,400}?</\1>)|^[^\n<]+\n", re.M)  # an element, a line
_PLACE = re.compile(rb'(?<= r=")[A-Z]*\d+|(?<=repeated=")\d+|(?<=ount=")\d+')


def in_bytes(content: bytes, random: Random) -> bytes:
    data = bytearray(content)
    for _each in range(random.choice([1, 1, 2, 8])):
        # A container's tables of contents are at its ends.
        places = [len(data), 600, -600, -1500]
        at = int(random.random() * max(-len(data), min(len(data), random.choice(places))))
        at, size = at % (len(data) or 1), random.choice([1, 2, 4, 64])
        match random.randrange(8):
            case 0:
                del data[at:]
            case 1:
                del data[at : at + size]
            case 2:
                data[at:at] = random.randbytes(size)
            case 3 | 4:
                data[at : at + size] = random.choice([b"\0", b"\xff", b"\x7f"]) * size
            case 5:
                data[at & ~3 : (at & ~3) + 4] = random.randrange(12).to_bytes(4, "little")
            case _:
                data[at : at + 1] = random.randbytes(1)
    return bytes(data)


def _odd(random: Random) -> bytes:
    if random.random() < 0.15:
        run = random.choice(["[", "(", "-", " ", "a ", "1", "_", "{a=", "a.", "(%)", "1,", "a,"])
        return (run * random.choice([300, 1900, 30_000])).encode()
    return random.choice(random.choice([_NUMBERS, _TEXTS])).encode()


def in_text(content: bytes, random: Random) -> bytes:
    """A word, a value, a cell's place, an element or a line: of CSV, XML or TOML."""
    for _each in range(random.choice([1, 1, 2, 3])):
        pattern = random.choice([_TOKEN, _TOKEN, _QUOTED, _PART, _PLACE])
        if not (found := [*pattern.finditer(content, 0, 20_000)] or [*_TOKEN.finditer(content)]):
            break
        match = random.choice(found)
        new = random.choice([_odd(random), _odd(random) + match[0], match[0] + _odd(random)])
        if match.re is _PLACE:
            letters = random.choice(["A", "Z", "ZZ", "zz", "XFD"]) * match[0][:1].isalpha()
            new = (letters + random.choice(_NUMBERS[:11])).encode()
        elif match.re is _PART:
            new = match[0] * random.choice([0, 2, 2, 300])
        elif random.random() < 0.2:
            new = random.choice(found)[0]
        content = content[: match.start()] + new + content[match.end() :]
    return content


def in_json(data: Any, random: Random) -> Any:
    if not (isinstance(data, list | dict) and data and random.random() < 0.9):
        return random.choice([random.choice(_VALUES), _odd(random).decode()])
    data = data.copy()
    key = random.choice([*(data if isinstance(data, dict) else range(len(data)))])
    if random.random() < 0.15:
        del data[key]
    else:
        data[key] = in_json(data[key], random)
    return data


def unpacked(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(members: Mapping[str, bytes]) -> bytes:
    """With no time in it, so that a seed always gives the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return file.getvalue()


def in_workbook(content: bytes, random: Random) -> bytes:
    members = unpacked(content)
    weights = [8 if re.search("sheet1|content.xml|Strings", name) else 1 for name in members]
    [name] = random.choices([*members], weights)
    if random.random() < 0.05:
        del members[name]
    else:
        members[name] = random.choice([in_text] * 5 + [in_bytes])(members[name], random)
    return packed(members)


def resealed(members: Mapping[str, bytes]) -> bytes:
    """A backup whose manifest agrees with its tables, so that their damage reaches the database."""
    manifest = json.loads(members["manifest.json"])
    for name, table in manifest["tables"].items():
        rows = members[f"tables/{name}.jsonl"]
        table |= {"sha256": hashlib.sha256(rows).hexdigest(), "rows": len(rows.splitlines())}
    return packed({**members, "manifest.json": json.dumps(manifest).encode()})


def in_backup(content: bytes, random: Random) -> bytes:
    members, way = unpacked(content), random.random()
    if way < 0.35:
        manifest = in_json(json.loads(members["manifest.json"]), random)
        return packed(members | {"manifest.json": json.dumps(manifest).encode()})
    if way < 0.55:
        name = random.choice([*members, *["manifest.json"] * 20])
        changed = random.choice([in_text, in_bytes])(members.pop(name), random)
        return packed(members | ({name: changed} if random.random() < 0.8 else {}))
    name = random.choice([n for n in members if n.startswith("tables/") and members[n]])
    rows = members[name].splitlines(keepends=True)
    row = rows.pop(at := random.randrange(len(rows)))
    changed = json.dumps(in_json(json.loads(row), random)).encode() + b"\n"
    rows.insert(at, random.choice([*[changed] * 6, b"", row * 2, in_bytes(row, random)]))
    return resealed(members | {name: b"".join(rows)})
