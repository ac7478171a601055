"""``baranov cohorts``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import Config, Jobs, Lang, Out, Scheduler, Seed, given, run
from baranov.cli.diagnostics import Lag, Retro, diagnosed
from baranov.cli.values import numbers
from baranov.report.language import Language


def command(
    abundance: Annotated[
        Path,
        typer.Argument(
            metavar="ABUNDANCE", help="Numbers by year and age, or a folder or workbook with both."
        ),
    ],
    catch: Annotated[
        Path | None, typer.Argument(metavar="[CATCH]", help="Catch in the same unit.")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="particle|grid", help="The paper's particles, or the exact posterior."
        ),
    ] = None,
    particles: Annotated[int | None, typer.Option(metavar="N", help="1000 by default.")] = None,
    plus_group: Annotated[
        bool, typer.Option("--plus-group", help="The last age holds all older fish too.")
    ] = False,
    loss: Annotated[
        str | None, typer.Option(metavar="l1|squares|largest", help="What stage 1 minimises.")
    ] = None,
    adversity_ages: Annotated[
        int | None,
        typer.Option(metavar="N", help="Young ages whose M varies by year; 3 by default."),
    ] = None,
    starts: Annotated[int | None, typer.Option(metavar="N", help="Starts of stage 1.")] = None,
    bandwidth: Annotated[
        str | None, typer.Option(metavar="RULE", help="silverman, scott or a number.")
    ] = None,
    residuals_by_age: Annotated[
        bool, typer.Option("--residuals-by-age", help="Residual densities for each age.")
    ] = False,
    horizon: Annotated[int | None, typer.Option(metavar="N", help="Years to predict.")] = None,
    show_cohorts: Annotated[
        str | None, typer.Option(metavar="LIST", help="Cohorts to plot, by number or year class.")
    ] = None,
    check_particles: Annotated[
        str | None, typer.Option(metavar="LIST", help="Particle counts to compare with the grid.")
    ] = None,
    weight: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Weights at age, for a catch in weight.")
    ] = None,
    retro: Retro = None,
    lag: Lag = None,
    out: Out = Path("cohorts-result"),
    config: Config = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Smooth and predict cohorts from tables of abundance and catch at age.

    \b
    Example:
      baranov example cohorts my-tables
      baranov cohorts my-tables/abundance.csv my-tables/catch.csv --show-cohorts 2015,2020
    """
    from baranov.api.cohorts import cohorts

    changes = given(
        method=method,
        particles=particles,
        plus_group=plus_group or None,
        loss=loss,
        adversity_ages=adversity_ages,
        starts=starts,
        bandwidth=bandwidth,
        residuals_by_age=residuals_by_age or None,
        horizon=horizon,
        show_cohorts=numbers(show_cohorts, "--show-cohorts"),
        check_particles=numbers(check_particles, "--check-particles"),
        seed=seed,
    )
    fit = partial(cohorts, abundance, catch, config, weight=weight, **changes)
    run(lambda: diagnosed(fit, abundance, config, jobs, scheduler, retro=retro, lag=lag), out, lang)
