"""What a model can declare for the public functions and the command line.

Its other abilities are in `baranov.diagnostics.abilities`, `baranov.advice.ability` and
`baranov.report.pages`. Each is optional.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from baranov.advice.records import Tac
from baranov.data.result import Result
from baranov.data.settings import Options
from baranov.io.text.files import Log
from baranov.io.text.writing import csv_bytes
from baranov.parallel.map import Workers


@dataclass(frozen=True)
class Flag:
    """An option of a command, named like the setting that it changes.

    Attributes:
        kind: ``str``, ``int``, ``float``, ``bool``, ``list[float]`` or ``list[str]``; or ``Path``
            for a further table, which a model's command hands to the reader.
        count: For an argument without dashes: ``1``, ``"?"`` if optional, or ``"+"`` for several.
        prints: The report's table that is printed when the flag is given.
    """

    name: str
    metavar: str
    help: str
    kind: Any = str
    count: int | str = 0
    prints: str = ""


@dataclass(frozen=True)
class Command:
    """The help and own flags of a command. A model's also gets the shared and diagnostic flags.

    Attributes:
        examples: Command lines, without the program's name.
        always: The diagnostics that run without being asked for.
    """

    description: str = ""
    examples: Sequence[str] = ()
    flags: Sequence[Flag] = ()
    always: Sequence[str] = ()


@dataclass(frozen=True)
class FirstFit:
    """``fit(data, settings, workers)``: the fit that a user asks for, if it does more than a refit.

    It may check what a refit must tolerate, use several cores, or add files.
    """

    fit: Callable[[Any, Any, Workers], Result]


@dataclass(frozen=True)
class Requires:
    """What a form can tell its user before any fit.

    Attributes:
        settings: Those that have no default, and without which it gives no answer.
        enough: From the data and settings, it raises the error of data that are too few.
    """

    settings: Sequence[str] = ()
    enough: Callable[[Any, Any], object] | None = None


@dataclass(frozen=True)
class OwnFormat:
    """Settings in a file other than TOML.

    Attributes:
        names: Of such a file beside the data.
        read: From its path, the data and a log.
        is_in: Whether an input holds its own settings.
    """

    names: Sequence[str]
    read: Callable[[Path, Any, Log], Options]
    is_in: Callable[[Path], bool]


@dataclass(frozen=True)
class Example:
    """Data to run, and the same as the workbook ``template`` to fill in.

    Attributes:
        note: What the files hold, for their README; ``template_note`` is the same for the sheets.
        source: The path within its folder that is assessed.
    """

    name: str
    title: str
    note: str
    source: str
    files: Callable[[], Mapping[str, bytes]]
    template: str
    sheets: Callable[[], Mapping[str, pd.DataFrame]]
    template_note: str = ""


@dataclass(frozen=True)
class AsCsv:
    """An example's ``files``: its sheets under these ``names``, and any files of settings."""

    sheets: Callable[[], Mapping[str, pd.DataFrame]]
    names: Sequence[str]
    settings: Mapping[str, bytes] = field(default_factory=dict)

    def __call__(self) -> dict[str, bytes]:
        tables = zip(self.names, map(csv_bytes, self.sheets().values()), strict=True)
        return {**dict(tables), **self.settings}


@dataclass(frozen=True)
class StandsIn:
    """It can step in where the data are too poor for another model.

    Its result has a `RuleAdvice`, and its settings a ``previous_advice``.
    """


@dataclass(frozen=True)
class FixedOnce:
    """``settings`` gives what an advice worked out from the data, and an update must not redo."""

    settings: Callable[[Tac], Mapping[str, Any]]
