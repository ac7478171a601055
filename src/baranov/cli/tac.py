"""``baranov tac``."""

from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import Config, Lang, Out, Seed, given, run
from baranov.cli.values import number, numbers
from baranov.report.language import Language


def command(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Age, number, weight and total mortality.")
    ],
    natural_mortality: Annotated[
        str | None,
        typer.Option(metavar="SHARE|table", help="Fix natural mortality, or take the table's."),
    ] = None,
    horizon: Annotated[int | None, typer.Option(metavar="N", help="Years; 2 by default.")] = None,
    recruitment: Annotated[
        str | None, typer.Option(metavar="LIST", help="Thousands at the first age, by year.")
    ] = None,
    first_age_share: Annotated[
        float | None,
        typer.Option(
            parser=number,
            metavar="SHARE",
            help="How much of the first age is fished; 0.75 by default.",
        ),
    ] = None,
    drop: Annotated[
        str | None, typer.Option(metavar="LIST", help="Constraints to drop, such as min_numbers.")
    ] = None,
    survey_error: Annotated[
        float | None,
        typer.Option(parser=number, metavar="CV", help="Error of the numbers; 0.2 by default."),
    ] = None,
    base_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The year of the numbers.")
    ] = None,
    out: Out = Path("tac-result"),
    config: Config = None,
    seed: Seed = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Optimise the allowable catch of an inland stock for two years ahead.

    \b
    Example:
      baranov example bream my-table
      baranov tac my-table/bream.csv --base-year 2002 --natural-mortality 0.15
    """
    from baranov.api.tac import tac

    changes = given(
        natural_mortality=natural_mortality,
        horizon=horizon,
        recruitment=numbers(recruitment, "--recruitment"),
        first_age_share=first_age_share,
        drop=drop and [name.strip() for name in drop.split(",")],
        survey_error=survey_error,
        base_year=base_year,
        seed=seed,
    )

    run(lambda: tac(table, config, **changes), out, lang)
