"""The diagnostic options that the commands of several models share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from baranov.cli.common import given, workers

if TYPE_CHECKING:
    from baranov.data.result import Result

Residuals = Annotated[
    bool, typer.Option("--residuals", help="Residuals, their spread by age, and tests.")
]
ResidualsFrom = Annotated[
    int | None,
    typer.Option("--residuals-from", metavar="YEAR", help="First year of residual statistics."),
]
Retro = Annotated[
    int | None, typer.Option("--retro", min=0, metavar="N", help="Retrospective peels.")
]
Lag = Annotated[
    int | None,
    typer.Option("--lag", min=0, metavar="N", help="Take Mohn's rho N years before a peel's last."),
]
LeaveOneOut = Annotated[
    bool, typer.Option("--leave-one-out", help="Refit without each index in turn.")
]
Hindcast = Annotated[
    int | None,
    typer.Option("--hindcast", min=0, metavar="N", help="Predict the last N years of the indices."),
]
Jitter = Annotated[
    int | None,
    typer.Option("--jitter", min=0, metavar="N", help="Restarts from disturbed parameters."),
]
SelfTest = Annotated[
    int | None,
    typer.Option("--self-test", min=0, metavar="N", help="Refits to data simulated from the fit."),
]


def diagnosed(
    fit: Callable[[], Result],
    source: Path,
    config: Path | None,
    jobs: int | None,
    scheduler: str | None,
    **options: int | None,
) -> Result:
    """Fit, then run only the diagnostics that the options or a ``[diagnostics]`` section ask for.

    ``options`` are settings by name; one that is None or False was not given.
    """
    from baranov.api.diagnostics import diagnose, requested

    asked = given(**{name: value for name, value in options.items() if value is not False})
    settings = requested(source, config, asked)
    return diagnose(fit(), settings, workers=workers(jobs, scheduler))
