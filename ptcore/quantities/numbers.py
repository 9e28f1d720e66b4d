"""Reading, rounding and writing decimal numbers."""

import re
import unicodedata
from collections.abc import Callable
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal, localcontext
from functools import cache, lru_cache, wraps
from typing import ParamSpec, TypeVar

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _

MAX_DIGITS = 25
MAX_EXPONENT = 30

# Wide enough that sums and differences of any accepted numbers are exact.
ARITHMETIC = Context(prec=120)
_GUARD = Context(prec=100)
_ROUNDING = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)

_MINUS_SIGNS = str.maketrans("−–‒‐‑", "-----")
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE](?P<exponent>[+-]?\d+))?", re.ASCII)
_EVERYDAY = re.compile(r"\d{1,12}(?:\.\d{1,12})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:[., '’]\d{3})+(?:[.,]\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[^\d.,]*[1-9]\d{0,2}(?P<mark>[.,])\d{3}[^\d.,]*", re.ASCII)
# Marks of direction, soft hyphens and the like, which pasted text brings and nobody sees.
INVISIBLE = re.compile("[\u00ad\u061c\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069]")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_POWER_OF_TEN = re.compile(
    r"(?:([+-]?[0-9]+[.,][0-9]+(?=\.)|[+-]?[0-9.,]+(?= ?[x×*·⋅∙✕])) ?[.x×*·⋅∙✕] ?)?"
    r"10 ?(?:(?:\^|\*\*) ?(?:\(([+-]?[0-9]+)\)|([+-]?[0-9]+))"
    r"|([⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))",
    re.IGNORECASE,
)


_P = ParamSpec("_P")
_T = TypeVar("_T")


def at_full_precision(calculate: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run a calculation under ``ARITHMETIC``, whatever its caller's precision is."""

    @wraps(calculate)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with localcontext(ARITHMETIC):
            return calculate(*args, **kwargs)

    return wrapper


def tidy_text(text: str) -> str:
    """Trim text, compose its accents, and make every run of white space one plain space."""
    if text.isascii():
        return " ".join(text.split())
    visible = text.replace("\u200b", "").replace("\ufeff", "")
    return " ".join(unicodedata.normalize("NFC", visible).split())


@lru_cache(maxsize=4096)
def spelling_key(text: str) -> str:
    """The same for names that differ only in letter case, spaces or a closing full stop."""
    folded = unicodedata.normalize("NFKC", text).replace("İ", "i").replace("ı", "i").casefold()
    return "".join(folded.split()).rstrip(".")


def plain_signs(text: str) -> str:
    if text.isascii():
        return tidy_text(text)
    return tidy_text(INVISIBLE.sub("", text)).translate(_MINUS_SIGNS)


def _with_exponent(text: str) -> str:
    """
    >>> _with_exponent("2,5 × 10³"), _with_exponent("10^-2")
    ('2,5e3', '1e-2')
    """
    if not (match := _POWER_OF_TEN.fullmatch(text)):
        return text
    return f"{match[1] or 1}e{(match[2] or match[3] or match[4]).translate(_SUPERSCRIPTS)}"


def parse_number(text: str) -> Decimal:
    """Read a finite number written with a decimal point or a decimal comma."""
    if _EVERYDAY.fullmatch(text):  # nearly every cell of a large file
        return Decimal(text)
    cleaned = plain_signs(text)
    shown = cleaned[:40]
    match = _NUMBER.fullmatch(_with_exponent(cleaned)) if len(cleaned) <= 100 else None
    if match is None:
        if _GROUPED.fullmatch(cleaned):
            raise InputError(_("Write “%(text)s” without thousands separators."), text=shown)
        if cleaned.lower().lstrip("+-") in {"nan", "inf", "infinity", "∞"}:
            raise InputError(_("“%(text)s” is not a finite number."), text=shown)
        raise InputError(_("“%(text)s” is not a number."), text=shown)
    # The exponent is checked as text first, since Decimal itself overflows on a huge one.
    in_range = abs(int(match["exponent"] or 0)) < 1000
    number = Decimal(match[0].replace(",", ".")) if in_range else None
    if number is None or abs(number.adjusted()) > MAX_EXPONENT:
        raise InputError(
            _("“%(text)s” is out of range: use a size between 1e-%(limit)s and 1e%(limit)s."),
            text=shown,
            limit=MAX_EXPONENT,
        )
    if len(number.as_tuple().digits) > MAX_DIGITS:
        raise InputError(
            _("“%(text)s” has more than %(limit)s digits."), text=shown, limit=MAX_DIGITS
        )
    return number if number else number.copy_abs()


def parse_positive(text: str) -> Decimal:
    number = parse_number(text)
    if number <= 0:
        raise InputError(_("It must be greater than zero, not %(text)s."), text=tidy_text(text))
    return number


def parse_non_negative(text: str) -> Decimal:
    number = parse_number(text)
    if number < 0:
        raise InputError(_("It cannot be negative, as %(text)s is."), text=tidy_text(text))
    return number


def parse_spread(text: str) -> Decimal:
    """A standard deviation or an uncertainty that goes with a result."""
    if "%" in text:
        raise InputError(
            _("Give it in the unit of the result, not as a percentage, and without %.")
        )
    return parse_non_negative(text)


def parse_whole_number(lowest: int, highest: int, text: str) -> int:
    number = int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None
    if number is None or not lowest <= number <= highest:
        raise InputError(
            _("It must be a whole number from %(lowest)s to %(highest)s, not %(text)s."),
            lowest=lowest,
            highest=highest,
            text=text,
        )
    return number


def ambiguous_mark(text: str) -> str | None:
    """The mark in text such as ``1,250``, where it could also be a thousands separator."""
    match = _AMBIGUOUS.fullmatch(plain_signs(text))
    return match["mark"] if match else None


def certain_mark(text: str) -> str | None:
    """The mark in text such as ``12,5``, where it can only be a decimal mark."""
    marks = re.findall(r"[.,](?=\d)", text)
    return marks[0] if len(marks) == 1 and not ambiguous_mark(text) else None


@cache
def _last_place(places: int) -> Decimal:
    return Decimal((0, (1,), -places))


def round_half_away(number: Decimal, places: int) -> Decimal:
    """Round halves away from zero, never giving a negative zero.

    >>> round_half_away(Decimal("-2.95"), 1), round_half_away(Decimal("-0.04"), 1)
    (Decimal('-3.0'), Decimal('0.0'))
    """
    # Dropping the last working digits first keeps an exact half, reached by way of a
    # recurring decimal such as a mean of three, from turning into ...4999.
    rounded = _GUARD.plus(number).quantize(_last_place(places), None, _ROUNDING)
    return rounded if rounded else rounded.copy_abs()


def round_significant(number: Decimal, digits: int) -> Decimal:
    """Round to significant digits; a number that has no more than that stays as it is."""
    if not number:
        return Decimal(0)
    if len(number.as_tuple().digits) <= digits:
        return number
    return round_half_away(number, digits - 1 - number.adjusted())


def to_digits(number: Decimal, digits: int) -> Decimal:
    """With just so many significant digits, closing zeros included.

    >>> to_digits(Decimal(5), 3), to_digits(Decimal("9.996"), 3)
    (Decimal('5.00'), Decimal('10.0'))
    """
    rounded = round_significant(number, digits)
    return round_half_away(rounded, digits - 1 - rounded.adjusted()) if rounded else rounded


def stored_figure(number: Decimal) -> Decimal:
    """A statistic that no score is computed from, cut to a length worth storing."""
    return round_significant(number, 15)


def from_float(number: float, digits: int = 13) -> Decimal:
    """Without the last digits, in which one computer's libraries differ from another's."""
    return Decimal(f"{number:.{digits}g}")


def decimal_places(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))


def plain(number: Decimal | None) -> str:
    """Write a number in full, without an exponent."""
    return "" if number is None else f"{number:f}"


_reader_mark: Callable[[], str] | None = None


def take_reader_mark_from(source: Callable[[], str]) -> None:
    """For an application that knows its reader's language. It affects no stored figure."""
    global _reader_mark
    _reader_mark = source


def reader_mark() -> str:
    return _reader_mark() if _reader_mark else "."


def format_number(number: Decimal | None, mark: str | None = None) -> str:
    """Write a number for a reader: a true minus sign, and a dash where there is none."""
    if number is None:
        return "–"
    return plain(number).replace("-", "−").replace(".", mark or reader_mark())
