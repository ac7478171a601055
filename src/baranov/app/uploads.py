"""Putting uploaded files, folders and zip archives into one folder, and nowhere else."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any

from baranov.app.workspace import UNNAMED
from baranov.errors import InputError, refusal
from baranov.io.results.format import MAIN_FILE
from baranov.io.text.files import read_toml
from baranov.limits import LIMITS, require_within

MOST_FILES = 2_000
MOST_BYTES = LIMITS["bytes in an unpacked file"]
"""Of all the files together, unpacked."""

_DEEPEST, _LONGEST_NAME = 10, 200
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\x00-\x1f\x7f\ud800-\udfff]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.I
)
_UTF8_NAME = 0x800

Files = dict[PurePosixPath, bytes]


def gathered(uploads: Iterable[tuple[str, IO[bytes]]]) -> tuple[str, Files]:
    """A name for the data, and the files without any folders that all of them are in."""
    files: Files = {}
    names, taken, size = [], set(), 0
    for upload, stream in uploads:
        names.append(_path_of(upload))
        for path, content in _unpacked(names[-1], stream):
            if str(path).casefold() in taken:
                raise refusal("upload-twice", name=str(path))
            taken.add(str(path).casefold())
            files[path], size = content, size + len(content)
            if len(files) > MOST_FILES or size > MOST_BYTES:
                raise too_large()
    if not files:
        raise refusal("upload-empty")
    if both := taken & {str(folder).casefold() for path in files for folder in path.parents}:
        raise refusal("upload-twice", name=min(both))
    of_data = [name for name in names if name.suffix.casefold() not in (".toml", ".cfg")]
    if any(path.name == MAIN_FILE for path in files):
        of_data = [name for name in of_data if name.suffix.casefold() != ".zip"] or of_data
    stems = [name.stem for name in of_data]
    title = stems[0] if len(stems) == 1 else UNNAMED
    while len({path.parts[0] for path in files}) == 1 and all(path.parent.name for path in files):
        title = next(iter(files)).parts[0]
        files = {path.relative_to(title): content for path, content in files.items()}
    return _NOT_ON_WINDOWS.sub("_", title), files


def too_large() -> InputError:
    return refusal("upload-too-large", files=MOST_FILES, megabytes=MOST_BYTES // 10**6)


def write(files: Files, folder: Path) -> None:
    """Only plain files are made, so a link in an archive leads nowhere."""
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    for path in files:
        if path.suffix.casefold() == ".toml":
            _require_own_inputs(folder / path, folder)


def _require_own_inputs(toml: Path, folder: Path) -> None:
    """A run must not depend on a file that was not uploaded."""
    inputs = {}
    with suppress(InputError):  # The reader says what is wrong with it, if it needs the file.
        inputs = read_toml(toml)
    if _is_deeper(inputs, _DEEPEST):
        raise refusal("upload-nested", toml.name, most=_DEEPEST)
    for text in _texts(inputs.get("inputs", {})):
        named = toml.parent / text.replace("\\", "/").replace("\0", "")
        if not named.resolve().is_relative_to(folder.resolve()):
            raise refusal("upload-points-outside", toml.name, path=text)


def _is_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not levels or any(_is_deeper(item, levels - 1) for item in items)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _path_of(name: str) -> PurePosixPath:
    parts = [part for part in re.split(r"[\\/]", name) if part not in ("", ".")]
    is_long = len(parts) > _DEEPEST or any(
        len(part.encode(errors="replace")) > _LONGEST_NAME for part in parts
    )
    if not parts or ".." in parts or is_long or re.match(r"[\\/]|[A-Za-z]:[\\/]", name):
        raise refusal("upload-name", name=name[:_LONGEST_NAME])
    return PurePosixPath(*(_NOT_ON_WINDOWS.sub("_", part) for part in parts))


def _is_litter(path: PurePosixPath) -> bool:
    """What an operating system, Excel or git leaves in a folder."""
    return any(part.startswith((".", "~$", "__MACOSX", "Thumbs.db")) for part in path.parts)


def _unpacked(path: PurePosixPath, stream: IO[bytes]) -> Iterator[tuple[PurePosixPath, bytes]]:
    """An archive inside a folder or another archive stays packed."""
    if path.suffix.casefold() != ".zip" or path.parent.name:
        if not _is_litter(path):
            yield path, _read(stream, path)
        return
    try:
        with zipfile.ZipFile(stream) as archive:
            for entry in archive.infolist():
                if not entry.is_dir() and not _is_litter(inner := _path_of(_name_of(entry))):
                    require_within("bytes in a file", entry.file_size, str(inner))
                    with archive.open(entry) as content:
                        yield inner, _read(content, inner)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise refusal("upload-bad-zip", str(path)) from None


def _name_of(entry: zipfile.ZipInfo) -> str:
    """A name that is not marked as UTF-8 is that all the same, or is from Russian Windows."""
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    try:
        return entry.filename.encode("cp437").decode()
    except UnicodeDecodeError:
        return entry.filename.encode("cp437").decode("cp866")
    except UnicodeEncodeError:
        return entry.filename


def _read(stream: IO[bytes], path: PurePosixPath) -> bytes:
    content = stream.read(LIMITS["bytes in a file"] + 1)
    require_within("bytes in a file", len(content), str(path))
    return content
