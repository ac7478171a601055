"""Bytes to text, whatever program and system saved them."""

import codecs
import gc
import hashlib
import re
import tomllib
import unicodedata
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import chardet

from baranov import messages as msg
from baranov.data.dataset import Filled, Origin, Reading
from baranov.errors import InputError, refusal
from baranov.io.text.stated import Stated
from baranov.limits import require_within
from baranov.messages import Message

Location = str | PathLike[str]
Made = TypeVar("Made")

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_ENCODINGS = ("ascii", *_UNICODE, "cp1251", "cp866", "cp1252")
_PADDING = b"\0\x1a \t\r\n"
"""What old programs write after the end of the text."""
_PLAIN_WORD = re.compile(rb"(?<![\w\x80-\xff])[A-Za-z]{2,}(?![\w\x80-\xff])")
"""These are the same in every code page, and would make a Russian file look western."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_TOML_SLIPS = (
    (r'"[^"]*\\', "toml-path"),
    (r"=\s*-?\d+,\d", "toml-comma"),
    (r"=\s*\d+ \d", "toml-spaces"),
    (r"(?i)=\s*(?:true|false)\b", "toml-case"),
    (r"=\s*(?:[^\W\d]|[«“]|\d+-\d)", "toml-text"),
    (r"^\s*\[[^\"']*[^\0-\x7f]|^\s*\[[^\"'\]]*\w \w", "toml-name"),
)


class Log:
    """Collects the checksums of the files read, and what the reader understood and assumed.

    It also carries what the user has stated about them, since it reaches every reader.
    """

    def __init__(self, stated: Stated | None = None) -> None:
        self.stated = stated or Stated()
        self.readings: list[Reading] = []
        self.filled: list[Filled] = []
        self.checksums: dict[str, str] = {}
        self.notices: list[Message] = []

    def record(self, path: Path, raw: bytes) -> None:
        digest = hashlib.sha256(raw).hexdigest()
        clashes = self.checksums.get(path.name, digest) != digest
        self.checksums[f"{path.parent.name}/{path.name}" if clashes else path.name] = digest

    def notice(self, text: Message, file: Location | None = None) -> None:
        self.notices.append(text if file is None else msg.placed(Path(file).name, text))

    def require_statements_met(self, *more: str) -> None:
        """One that names nothing is misspelt, unless it may be for another file."""
        for text in self.stated.unmet(*more):
            if not self.stated.is_shared:
                raise refusal(text, self.stated.file)
            self.notice(text, self.stated.file)

    def trial(self) -> "Log":
        """For a look at a file that is not to be recorded."""
        return Log(self.stated)

    def origin(self) -> Origin:
        notices = tuple(dict.fromkeys(self.notices))
        readings = tuple({repr(reading): reading for reading in self.readings}.values())
        return Origin(dict(self.checksums), notices, readings, tuple(self.filled))


@contextmanager
def located(place: Location, line: int | None = None) -> Iterator[None]:
    """Gives this place to an error that names none."""
    try:
        yield
    except InputError as error:
        raise (error if error.file else InputError(error.cause, place, line)) from None


_read: ContextVar[dict[Hashable, Any] | None] = ContextVar("read", default=None)


@contextmanager
def reading_once() -> Iterator[None]:
    """Within it no file is opened twice, so every reader of a file sees the same content."""
    known = _read.get()
    token = _read.set({} if known is None else known)
    try:
        yield
    finally:
        _read.reset(token)


def once(key: Hashable, make: Callable[[], Made]) -> Made:
    """Within `reading_once`, made only once: telling the kind of a file reads it many times."""
    known = _read.get()
    known = {} if known is None else known
    if key not in known:
        # The collector would walk a long table's cells over and over, and they hold no cycles.
        collects = gc.isenabled()
        gc.disable()
        try:
            known[key] = make()
        finally:
            if collects:
                gc.enable()
    return cast(Made, known[key])


def read_bytes(path: Location, log: Log | None = None) -> bytes:
    """The content of an ordinary file within the size limit."""
    path = Path(path)
    try:
        if path.is_dir():
            raise refusal("folder-not-file", path)
        if not path.is_file():
            raise refusal("not-an-ordinary-file" if path.exists() else "no-such-file", path)
        require_within("bytes in a file", path.stat().st_size, path)
        raw = once(path.resolve(), path.read_bytes)
    except OSError as error:
        raise refusal("file-unreadable", path, reason=msg.term(str(error.strerror))) from None
    if log is not None:
        log.record(path, raw)
    return raw


def read_text(path: Location, log: Log | None = None) -> str:
    """The text of a file, with ``\\n`` line ends and without marks at its start and end."""
    return decode(read_bytes(path, log), path, log)


def read_lines(path: Location, log: Log | None = None) -> list[str]:
    """The lines of a file; line ``n`` of a message is item ``n - 1``."""
    text = read_text(path, log)
    require_within("lines", text.count("\n"), path)
    return text.removesuffix("\n").split("\n")


def read_toml(path: Location, log: Log | None = None) -> dict[str, Any]:
    # Settings pasted from a document or a web page come with no-break spaces.
    text = read_text(path, log).replace("\u00a0", " ")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        what, _, where = str(error).partition(" (at ")
        cause = msg.note("toml-invalid", cause=msg.term(what))
        lines, at = text.rstrip().split("\n"), re.search(r"line (\d+)", where)
        number = min(int(at[1]), len(lines)) if at else len(lines)
        hints = (hint for slip, hint in _TOML_SLIPS if re.search(slip, lines[number - 1][:500]))
        cause = msg.listed([cause, *map(msg.note, islice(hints, 1))], "; ")
        raise refusal(cause, path, number) from None


def encoding_of(raw: bytes) -> str:
    """Raises `UnicodeError` if the bytes are no text."""
    body = _PLAIN_WORD.sub(lambda word: b" " * len(word[0]), raw.rstrip(_PADDING))
    found = chardet.detect(body, include_encodings=_ENCODINGS, max_bytes=len(body) + 1)
    if found["encoding"] is None:
        raise UnicodeError
    return codecs.lookup(found["encoding"]).name


def decode(raw: bytes, file: Location | None = None, log: Log | None = None) -> str:
    """In the encoding that ``[inputs]`` states, or else the likeliest. That gets a notice."""
    stated = log.stated.encoding if log else None
    try:
        encoding = stated or once(raw, lambda: encoding_of(raw))
        text = raw.decode(encoding)
    except UnicodeError:
        raise refusal("not-text-or-damaged" if stated else "not-text", file) from None
    if log and not stated and encoding.startswith("cp"):
        log.notice(msg.note("code-page", page=encoding.upper()), file)
    text, _, after = text.rstrip("\0").partition("\x1a")
    if "\0" in text or after.strip("\x1a\0 \t\r\n"):
        raise refusal("not-text", file)
    return once(text, lambda: _plain_text(text))


def _plain_text(text: str) -> str:
    text = re.sub(r"\r{0,2}\n|[\r\x85\u2028\u2029]", "\n", text)
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def tidy(text: str) -> str:
    """A cell or name as it looks: one kind of space, no line breaks and nothing invisible."""
    if text.isascii() and "\n" not in text:
        return text.strip()
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())
