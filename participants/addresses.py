"""E-mail addresses: take only those that mail reaches, and find an account however it is typed."""

import unicodedata
from contextlib import suppress

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

# Letters that no decomposition turns into the Latin ones that they pass for.
_LOOK_ALIKES = str.maketrans(
    "ıɩɡɑøØłŁđĐ‐‑‒–—−。’АВЕКМНОРСТУХІЈЅаеорсухіјѕһԁӏԛԝΑΒΕΖΗΙΚΜΝΟΡΤΥΧαικνορυ",
    "iigaoolldd------.'abekmhopctyxijsaeopcyxijshdlqwabezhikmnoptyxaikvopu",
)


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).translate(_LOOK_ALIKES).casefold()
    unseen = {"Mn", "Me", "Cf", "Cc", "Zs"}
    return "".join(each for each in letters if unicodedata.category(each) not in unseen)


def _is_international(label: str) -> bool:
    """Whether this part of a domain means its letters, as “örnek” does and “gmaıl” does not."""
    lower = label.lower()
    if unicodedata.normalize("NFKC", lower) != lower or "İ" in label or "i\u0307" in lower:
        return False
    others = {each for each in lower if not each.isascii()}
    if not others - {"ı"} or any(unicodedata.category(each)[0] not in "LMN" for each in others):
        return False
    latin = {unicodedata.name(each, "").startswith("LATIN") for each in lower if each.isalpha()}
    if latin == {False}:
        return not _unaccented(label).isascii()
    return latin == {True} and all(each.isalpha() for each in others)


def plain(address: str) -> str:
    """The address that was probably meant, in lower case."""
    name, at, domain = address.replace("\uff20", "@").rpartition("@")
    labels = (
        each.lower() if _is_international(each) else _unaccented(each) for each in domain.split(".")
    )
    return _unaccented(name) + at + ".".join(labels)


def _is_valid(address: str) -> bool:
    try:
        validate_email(address)
    except ValidationError:
        return False
    name, _at, domain = address.rpartition("@")
    labels = domain.split(".")
    return name.isascii() and all(each.isascii() or _is_international(each) for each in labels)


def refuse_odd_letters(address: str) -> None:
    """Django's own check lets İ, ı and ſ through, and almost anything in a domain."""
    if address.isascii() or (_is_valid(address) and plain(address) == address.lower()):
        return
    odd = next(each for each in address if not each.isascii())
    facts = {"character": f"“{odd}” (U+{ord(odd):04X})", "plain": plain(address)}
    if _is_valid(facts["plain"]):
        message = _("Mail may not reach an address with %(character)s. Did you mean %(plain)s?")
    else:
        message = _("Mail may not reach an address with %(character)s. Write it in plain letters.")
    raise ValidationError(message % facts, "odd_letters")


def _decoded(label: str) -> str:
    """Python's own “idna” would refuse a label with ß or ς."""
    if label.startswith("xn--"):
        with suppress(UnicodeError):
            letters = label[4:].encode("ascii").decode("punycode")
            if letters.isprintable() and not letters.isascii():
                return letters
    return label


def mailbox(address: str) -> str:
    """The same for every spelling that mail takes to one place, as “müller” and “xn--mller-kva”."""
    name, at, domain = address.lower().rpartition("@")
    return name + at + ".".join(map(_decoded, domain.split(".")))


def spelling_key(address: str) -> str:
    """The same for every spelling that signs in to one account."""
    return _unaccented(mailbox(_unaccented(address.lower())))  # browsers send xn--…
