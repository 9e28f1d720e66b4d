"""What a sender must look like, and what a mail server's refusal means. Settings import this."""

import re
import smtplib
from email.utils import parseaddr
from enum import Enum, auto

from django.core.mail.message import forbid_multi_line_headers, sanitize_address

_SIGN_IN_CODES = {530, 534, 535, 538}
_TOO_LARGE = 552
# Many servers take any sender at first, and refuse it in their reply to a recipient or the text.
_ABOUT_THE_SET_UP = re.compile(
    r"^5\.1\.[78] |sender (address|verify) |sendasdenied|address is not verified|starttls"
    r"|auth(entication)? (is )?required|not authenticated|client host rejected|verified sender"
    r"|^5\.4\.5 |sending (limit|quota)",
    re.IGNORECASE,
)
_ABOUT_RELAYING = re.compile(
    r"relay(ing)? (access )?(denied|not (permitted|allowed))|unable to relay", re.IGNORECASE
)
_ABOUT_THE_ADDRESS = re.compile(
    r"(user|recipient) unknown|(unknown|no such) (user|recipient|mailbox)|does not exist",
    re.IGNORECASE,
)


class Fault(Enum):
    SET_UP = auto()  # no message would go
    RELAYING = auto()  # of the set-up if no message goes, and of this address if others do
    PASSING = auto()  # this message may go later
    FINAL = auto()  # this message will never go, unless many are refused alike


def is_sender(text: str) -> bool:
    """One address, with or without a name, that both the envelope and the header can carry."""
    try:
        forbid_multi_line_headers("From", text, "utf-8")
        address = parseaddr(sanitize_address(text, "utf-8"))[1]
    except Exception:  # the parser has errors of many kinds
        return False
    is_plain = re.fullmatch(r"[^@\s]+@([\w-]+(\.[\w-]+)*|\[[\w.:]+\])", address)
    return bool(is_plain) and not address.startswith("=?") and text.count("<") == text.count(">")


def with_exact_domain(address: str) -> str:
    """Django encodes by IDNA 2003, which makes “straße” into “strasse”: someone else's domain."""

    def encoded(label: re.Match[str]) -> str:
        text = label[0].lower()
        return f"xn--{text.encode('punycode').decode()}" if {"ß", "ς"} & set(text) else label[0]

    name, at, domain = address.rpartition("@")
    return name + at + re.sub(r"[^.>\s]+", encoded, domain)


def _reply(error: Exception) -> tuple[int, str] | None:
    code: int
    text: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        [(code, text)] = error.recipients.values()
    elif isinstance(error, smtplib.SMTPResponseException):
        code, text = error.smtp_code, error.smtp_error
    else:
        return None
    return code, text.decode(errors="replace") if isinstance(text, bytes) else text


def in_words(error: Exception) -> str:
    """The server's reply, or else the system's words."""
    if reply := _reply(error):
        return " ".join([str(reply[0]), *reply[1].split()])
    return f"{type(error).__name__}: {error}"


def fault_of(error: OSError) -> Fault:
    """For an error in handing a message to a server that has let us in."""
    if (reply := _reply(error)) is None:
        return Fault.PASSING  # the line was dropped, or went silent
    code, text = reply
    if code in _SIGN_IN_CODES or isinstance(error, smtplib.SMTPHeloError):
        return Fault.SET_UP
    if code < 500:
        return Fault.PASSING
    if isinstance(error, smtplib.SMTPSenderRefused):
        return Fault.FINAL if code == _TOO_LARGE else Fault.SET_UP
    text = re.sub(r"\S*@\S*", "", text)  # an address may hold any word
    if _ABOUT_THE_SET_UP.search(text):
        return Fault.SET_UP
    return Fault.RELAYING if _ABOUT_RELAYING.search(text) else Fault.FINAL


def gist(refusal: str, recipient: str) -> str:
    """Without what differs from one message to the next: addresses, times and serial numbers."""
    code, *words = refusal.lower().split()
    domain = recipient.lower().rpartition("@")[2]
    kept = (word for word in words if not re.search(r"[@\d]", word) and domain not in word)
    return " ".join([code, *filter(str.isprintable, kept)])[:500]


def recipients_to_doubt(refusal: str) -> int:
    """How many must meet this refusal in a row before the set-up is the likelier cause."""
    return 10 if _ABOUT_THE_ADDRESS.search(refusal) else 3
