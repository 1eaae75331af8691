"""The errors that Conserva raises on purpose."""

TOO_LARGE = "the input is too large or too deeply nested"


class ConservaError(Exception):
    """Anything that is reported as a message and not as a traceback."""


class InputError(ConservaError):
    """Bad input, with its place when there is one. Lines and columns count from 1."""

    def __init__(
        self, message: str, file: str = "", line: int = 0, column: int = 0, excerpt: str = ""
    ) -> None:
        super().__init__(message, file, line, column, excerpt)
        self.message = message
        self.file = file
        self.line = line
        self.column = column
        self.excerpt = excerpt

    def __str__(self) -> str:
        if not self.file:
            return self.message
        column = max(self.column, 1)
        text = f"{self.file}:{max(self.line, 1)}:{column}: {self.message}"
        if self.excerpt:
            text += f"\n    {self.excerpt}\n    {' ' * (column - 1)}^"
        return text


class MalformedTerm(ConservaError):
    """A term that means nothing, such as a sum of two relations."""


class Refused(ConservaError):
    """The kernel does not accept a step."""
