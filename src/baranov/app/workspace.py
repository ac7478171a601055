"""The page's own folder, which holds all that it knows.

data/1/NAME/       files as they were uploaded, and corrections in their settings.toml
runs/1/input/      a copy of those, so that a later correction cannot change a run
runs/1/settings.toml
runs/1/sam-1/      an ordinary result folder
"""

import json
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from baranov.io.readers.settings import SHARED_FILE

_ABOUT = "about.json"


@dataclass(frozen=True)
class Upload:
    """``source`` is the file or folder to assess, relative to ``folder``."""

    folder: Path
    title: str
    source: str
    made: str

    @property
    def number(self) -> int:
        return int(self.folder.name)

    @property
    def path(self) -> Path:
        return self.folder / self.source

    @property
    def files(self) -> Path:
        return self.folder / "files" / self.title


@dataclass(frozen=True)
class Run:
    """One call of a public function.

    Attributes:
        function: Its name, which is also the command's.
        method: The model whose result it gives.
        sources: Its input or earlier results, relative to the workspace.
        upload: The number of the data that it came from, if it came from one.
        options: Its keywords, which are also the command's flags.
    """

    folder: Path
    title: str
    function: str
    method: str
    sources: list[str]
    language: str
    made: str
    upload: int | None = None
    options: dict[str, str] = field(default_factory=dict)

    @classmethod
    def at(cls, folder: Path) -> "Run":
        return cls(folder, **read_json(folder / _ABOUT))

    @property
    def number(self) -> int:
        return int(self.folder.name)

    @property
    def paths(self) -> list[Path]:
        return [self.folder.parents[1] / source for source in self.sources]

    @property
    def settings(self) -> Path:
        return self.folder / SHARED_FILE

    @property
    def result(self) -> Path:
        return self.folder / f"{self.method}-{self.number}"

    @property
    def command(self) -> str:
        """What repeats it, from any folder."""
        words = ["baranov", self.function, *map(str, self.paths), "--config", str(self.settings)]
        words += [word for flag, value in self.options.items() for word in (f"--{flag}", value)]
        words += ["--lang", self.language, "--docx", "--out", f"{self.result.name}-again"]
        return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


Noted = TypeVar("Noted", Upload, Run)


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        for part in ("data", "runs"):
            (self.folder / part).mkdir(parents=True, exist_ok=True)

    def uploads(self) -> dict[int, Upload]:
        return self._listed("data", lambda folder: Upload(folder, **read_json(folder / _ABOUT)))

    def runs(self) -> dict[int, Run]:
        return self._listed("runs", Run.at)

    def add_upload(self, title: str, fill: Callable[[Path], Path]) -> Upload:
        """``fill`` writes the files into a folder, and returns the path to assess."""
        with self._new("data") as folder:
            source = fill(folder / "files" / title).relative_to(folder).as_posix()
            return _noted(Upload(folder, title, source, _now()))

    def add_run(
        self,
        function: str,
        method: str,
        given: Upload | Sequence[Run],
        settings: Mapping[str, Any],
        language: str,
        **options: str,
    ) -> Run:
        """On uploaded data, or on the results of earlier runs."""
        with self._new("runs") as folder:
            if isinstance(given, Upload):
                shutil.copytree(given.folder / "files", folder / "input")
                paths = [folder / "input" / given.path.relative_to(given.folder / "files")]
                title, upload = given.title, given.number
            else:
                paths, upload = [run.result for run in given], None
                title = ", ".join(dict.fromkeys(run.title for run in given))
            sources = [path.relative_to(self.folder).as_posix() for path in paths]
            run = Run(folder, title, function, method, sources, language, _now(), upload, options)
            run.settings.write_text(tomli_w.dumps(settings), encoding="utf-8")
            return _noted(run)

    def add_variant(self, run: Run, settings: Mapping[str, Any], language: str) -> Run:
        """The same function on the very same input, with other settings."""
        with self._new("runs") as folder:
            variant = replace(run, folder=folder, language=language, made=_now())
            variant.settings.write_text(tomli_w.dumps(settings), encoding="utf-8")
            return _noted(variant)

    def _numbers(self, part: str) -> list[int]:
        names = (path.name for path in (self.folder / part).iterdir())
        return sorted((int(name) for name in names if name.isdecimal()), reverse=True)

    def _listed(self, part: str, read: Callable[[Path], Any]) -> dict[int, Any]:
        """The newest first. A folder that is half written or damaged is passed over."""
        found = {}
        for number in self._numbers(part):
            with suppress(OSError, ValueError, TypeError):
                found[number] = read(self.folder / part / str(number))
        return found

    @contextmanager
    def _new(self, part: str) -> Iterator[Path]:
        while True:
            folder = self.folder / part / str(max(self._numbers(part), default=0) + 1)
            with suppress(FileExistsError):
                folder.mkdir()
                break
        try:
            yield folder
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write_json(path: Path, value: object) -> None:
    """Whole or not at all, since another process may be reading it."""
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(value, indent=1), encoding="utf-8")
    partial.replace(path)


def _noted(record: Noted) -> Noted:
    write_json(record.folder / _ABOUT, {k: v for k, v in asdict(record).items() if k != "folder"})
    return record


def _now() -> str:
    return f"{datetime.now():%Y-%m-%d %H:%M}"
