"""Sentences that can be translated later, by a caller that knows the reader's language."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


def gettext_noop(text: str) -> str:
    """Mark text for the translation catalogue without translating it."""
    return text


@dataclass(frozen=True)
class Message:
    template: str
    values: Mapping[str, object] = field(default_factory=dict)

    def render(self, gettext: Callable[[str], str] = gettext_noop) -> str:
        values = {
            name: value.render(gettext) if isinstance(value, Message) else value
            for name, value in self.values.items()
        }
        template = gettext(self.template) if self.template else ""
        return template % values if values else template

    def __str__(self) -> str:
        return self.render()


def verbatim(text: object) -> Message:
    """A name or a figure, which is the same in every language."""
    return Message("%(text)s", {"text": text})


def joined(parts: Sequence[Message], separator: str) -> Message:
    values = {f"part{n}": part for n, part in enumerate(parts)}
    return Message(separator.join(f"%({name})s" for name in values), values)


def listed(names: Sequence[str], most: int = 20) -> str:
    return ", ".join([*names[:most], "…"] if len(names) > most else names)


class InputError(ValueError):
    """Input that cannot be used. The message names the cause."""

    def __init__(self, template: str, **values: object) -> None:
        self.message = Message(template, values)
        super().__init__(str(self.message))
