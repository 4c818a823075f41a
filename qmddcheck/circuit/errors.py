"""The error for anything that a user has to fix, and the wording of a count in a message."""


class InputError(ValueError):
    """Input that cannot be read or compared. The command prints it and exits with 2."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None, text: str | None = None) -> None:
        super().__init__(cause, file, line, text)
        self.cause = cause
        self.file = file
        self.line = line
        self.text = text

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        message = f"{place}: {self.cause}" if place else self.cause
        if not self.text:
            return message
        shown = self.text if len(self.text) <= 200 else self.text[:200] + " ..."
        return f"{message}\n    {shown}"


def counted(count: int, noun: str) -> str:
    """The number with its noun, in the plural unless the number is 1."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
