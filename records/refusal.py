class Refusal(Exception):
    """A business action declined, with nothing changed. The message is for the user."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
