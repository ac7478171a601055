"""The page's own folder, which holds all that it knows.

stocks/1/          a stock: its name, agreed settings, advice by year and author's text
data/1/files/NAME/ files as they were uploaded, and corrections in their settings.toml
data/1/files/.history/ a table of past advice, for an update
runs/1/input/      a copy of those, so that a later correction cannot change a run
runs/1/settings.toml
runs/1/sam-1/      an ordinary result folder
drafts/            what was typed and not yet used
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
from functools import partial
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

import tomli_w

from baranov.io.readers.settings import SHARED_FILE

_ABOUT = "about.json"
UNNAMED = "data"
"""The title of several files that have no name in common."""
LOADED = "load"
"""In place of a function, for a result that was made elsewhere and uploaded."""
HISTORY = ".history"
"""No uploaded file or folder starts with a point, so this is never the data's own name."""
_COMMANDS = {"advise": "advice"}


@dataclass(frozen=True)
class Stock:
    """What stays from year to year.

    Attributes:
        agreed: Settings by section, from which every new run starts.
        advice: By the year of the TAC, the number of the run that is its advice.
        texts: The author's text for the Word report, by chapter.
    """

    folder: Path
    name: str
    agreed: dict[str, Any] = field(default_factory=dict)
    advice: dict[str, int] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    @property
    def number(self) -> int:
        return int(self.folder.name)


@dataclass(frozen=True)
class Upload:
    """``source`` is the file or folder to assess, relative to ``folder``.

    Attributes:
        year: The last of its data, once they have been read.
        after: The number of the run that these data update.
        notices: Stored messages on what became of its files.
        options: The keywords of that update: ``append``, and the file's name for ``history``.
    """

    folder: Path
    title: str
    source: str
    made: str
    stock: int = 0
    year: int | None = None
    after: int | None = None
    notices: list[Any] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)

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
        labels: What its sources are called in a comparison.
    """

    folder: Path
    title: str
    function: str
    method: str
    sources: list[str]
    language: str
    made: str
    upload: int | None = None
    options: dict[str, Any] = field(default_factory=dict)
    stock: int = 0
    name: str = ""
    note: str = ""
    removed: bool = False
    labels: list[str] = field(default_factory=list)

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
    def rests_on(self) -> list[int]:
        """The numbers of the other runs whose results or input it reads."""
        numbers = (int(source.split("/")[1]) for source in self.sources)
        return [number for number in dict.fromkeys(numbers) if number != self.number]

    @property
    def parent(self) -> int | None:
        """The run whose result it starts from."""
        parts = self.sources[0].split("/") if self.sources else []
        return int(parts[1]) if parts and parts[2] != "input" else None

    @property
    def settings(self) -> Path:
        return self.folder / SHARED_FILE

    @property
    def result(self) -> Path:
        return self.folder / f"{self.method}-{self.number}"

    @property
    def keywords(self) -> dict[str, Any]:
        """Its options, with the history as a path in the copy of its input."""
        if "history" not in self.options:
            return self.options
        copy = self.folder.parents[1].joinpath(*self.sources[-1].split("/")[:3])
        return self.options | {"history": copy / HISTORY / self.options["history"]}

    @property
    def command(self) -> str:
        """What repeats it, from any folder."""
        words = ["baranov", _COMMANDS.get(self.function, self.function), *map(str, self.paths)]
        words += ["--config", str(self.settings)]
        for flag, value in self.keywords.items():
            words += [f"--{flag}"] if value is True else [f"--{flag}", str(value)]
        words += ["--lang", self.language, "--docx", "--out", f"{self.result.name}-again"]
        if self.function == "tune":  # Its command takes data, and only its function takes a fit.
            made = f"b.tune(b.load({str(self.paths[0])!r}), {str(self.settings)!r})"
            words = ["python", "-c", f"import baranov as b; b.save({made}, {words[-1]!r})"]
        return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


Noted = TypeVar("Noted", Stock, Upload, Run)


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder, self.lock = folder.resolve(), RLock()
        for part in ("stocks", "data", "runs", "drafts"):
            (self.folder / part).mkdir(parents=True, exist_ok=True)
        self._give_stocks()

    def stocks(self) -> dict[int, Stock]:
        return self._listed("stocks", partial(_read, Stock))

    def uploads(self) -> dict[int, Upload]:
        return self._listed("data", partial(_read, Upload))

    def runs(self) -> dict[int, Run]:
        return self._listed("runs", Run.at)

    def change(self, record: Noted, **changes: Any) -> Noted:
        """On top of what is stored now. A table is changed by key, where None takes a key out."""
        with self.lock:
            now = _read(type(record), record.folder)
            for name, value in changes.items():
                if isinstance(value, dict):
                    merged = getattr(now, name) | value
                    changes[name] = {key: item for key, item in merged.items() if item is not None}
            return _noted(replace(now, **changes))

    def add_stock(self, name: str) -> Stock:
        with self._new("stocks") as folder:
            return _noted(Stock(folder, name))

    def add_upload(self, title: str, fill: Callable[[Path], Path], stock: int = 0) -> Upload:
        """``fill`` writes the files into a folder, and returns the path to assess.

        Without ``stock`` they start a new one.
        """
        with self._new("data") as folder:
            source = fill(folder / "files" / title).relative_to(folder).as_posix()
            stock = stock or self.add_stock(title).number
            return _noted(Upload(folder, title, source, _now(), stock))

    def add_run(
        self,
        function: str,
        method: str,
        given: Upload | Sequence[Run | Upload],
        settings: Mapping[str, Any],
        language: str,
        **options: Any,
    ) -> Run:
        """On uploaded data, on the results of earlier runs, or on both."""
        given = [given] if isinstance(given, Upload) else given
        with self._new("runs") as folder:
            paths, upload = [], None
            for source in given:
                if isinstance(source, Upload):
                    shutil.copytree(source.folder / "files", folder / "input")
                    paths.append(
                        folder / "input" / source.path.relative_to(source.folder / "files")
                    )
                    upload = source.number
                else:
                    paths.append(source.result)
            title = ", ".join(dict.fromkeys(source.title for source in given))
            sources = [path.relative_to(self.folder).as_posix() for path in paths]
            run = Run(folder, title, function, method, sources, language, _now(), upload, options)
            run.settings.write_text(tomli_w.dumps(settings), encoding="utf-8")
            return _noted(replace(run, stock=given[0].stock))

    def add_variant(self, run: Run, settings: Mapping[str, Any], language: str) -> Run:
        """The same function on the very same input, with other settings."""
        with self._new("runs") as folder:
            variant = replace(run, folder=folder, language=language, made=_now(), name="", note="")
            variant.settings.write_text(tomli_w.dumps(settings), encoding="utf-8")
            return _noted(replace(variant, removed=False))

    def add_result(self, title: str, stock: int, fill: Callable[[Path], str]) -> Run:
        """``fill`` writes a result folder, and returns the name of its method."""
        with self._new("runs") as folder:
            method = fill(folder / LOADED)
            run = Run(folder, title, LOADED, method, [], "", _now(), stock=stock, name=title)
            (folder / LOADED).rename(run.result)
            run.settings.touch()
            return _noted(run)

    def delete(self, record: Stock | Upload | Run) -> None:
        """Its empty folder stays, so that its number never comes to mean something else."""
        with self.lock:
            shutil.rmtree(record.folder)
            record.folder.mkdir()

    def _give_stocks(self) -> None:
        """Release 1.1.0 had none. Data of one title become one stock, with their runs."""
        by_title: dict[str, int] = {}
        for upload in reversed(self.uploads().values()):
            if not upload.stock:
                if upload.title not in by_title or upload.title == UNNAMED:
                    by_title[upload.title] = self.add_stock(upload.title).number
                self.change(upload, stock=by_title[upload.title])
        uploads, runs = self.uploads(), self.runs()
        for run in reversed(list(runs.values())):
            if not run.stock:
                source = uploads.get(run.upload or 0) or runs.get(run.parent or 0)
                stock = source.stock if source else self.add_stock(run.title).number
                runs[run.number] = self.change(run, stock=stock)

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
    unfinished = path.with_suffix(".partial")
    unfinished.write_text(json.dumps(value, indent=1), encoding="utf-8")
    unfinished.replace(path)


def _read(kind: type[Noted], folder: Path) -> Noted:
    return kind(folder, **read_json(folder / _ABOUT))


def _noted(record: Noted) -> Noted:
    write_json(record.folder / _ABOUT, {k: v for k, v in asdict(record).items() if k != "folder"})
    return record


def _now() -> str:
    return f"{datetime.now():%Y-%m-%d %H:%M}"
