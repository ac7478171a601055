"""The error that users can mend."""

from os import PathLike

from baranov import messages as msg
from baranov.messages import Message, Severity

Place = str | PathLike[str] | None


class InputError(ValueError):
    """Bad data or settings. The message names the place and the cause."""

    def __init__(self, cause: str, file: Place = None, line: int | None = None) -> None:
        self.cause, self.file, self.line = msg.verbatim(cause, Severity.ERROR), file, line
        place = [] if file is None else [file if isinstance(file, str) else str(file)]
        place += [] if line is None else [msg.note("line", line=line)]
        self.message = msg.placed(msg.listed(place), self.cause) if place else self.cause
        super().__init__(self.message)


def refusal(
    code: str, file: Place = None, line: int | None = None, /, **arguments: object
) -> InputError:
    """The error with this code and these arguments. A finished message may stand for the code."""
    if isinstance(code, Message):
        return InputError(Message(code.code, Severity.ERROR, code.arguments, code), file, line)
    return InputError(Message(code, Severity.ERROR, arguments), file, line)
