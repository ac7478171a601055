"""The commands that are not a model's. Each function gives the command of its name."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

import baranov
from baranov import registry
from baranov.api.draft import write_draft
from baranov.api.example import TEMPLATES, examples
from baranov.cli import common
from baranov.cli.check import say_findings
from baranov.cli.console import say
from baranov.cli.parser import Call, Exit, Subcommand
from baranov.cli.values import by_year
from baranov.data.result import Result
from baranov.data.series import CatchSeries
from baranov.errors import refusal
from baranov.models.abilities import Command, Flag
from baranov.parallel.map import Workers

_INPUT = Flag("source", "INPUT", "A folder, index file, workbook, table or TOML file.", Path, 1)
_RESULT = Flag(
    "source", "RESULT", "The folder of a fitted model, an FLStock, or tables of N and F.", Path, 1
)
_FUTURE = (
    Flag("simulations", "N", "Draws; 5001 by default, and 0 for no randomness.", int),
    Flag(
        "recruitment",
        "HOW",
        "resample (the default), ricker, beverton-holt, hockey-stick or model.",
    ),
)


def _writing(
    name: str, declared: Command, work: Callable[..., Result], tables: Collection[str] = ()
) -> Subcommand:
    """``work`` is a public function, which takes the options under their own names."""

    def run(call: Call) -> int:
        folders = call.options["source"]
        out = call.options.get("out", Path(f"{name}-result"))
        if isinstance(folders, list) and out.resolve() in [folder.resolve() for folder in folders]:
            raise refusal("out-is-compared", out)
        result = partial(common.with_options, work, call, "source", "config")
        return common.run(name, call, result, tables)

    return Subcommand(declared, run)


def assess() -> Subcommand:
    kinds = (baranov.Stock, CatchSeries)
    names = "|".join(name for kind in kinds for name in registry.names_for(kind))
    declared = Command(
        "Picks the method that the data allow, fits it, runs the diagnostics, forecasts, and "
        "writes report.html. Settings files beside the input, such as model.cfg, are used.",
        ["assess my-stock --out my-result", "assess my-stock --model xsa --lang ru"],
        [
            _INPUT,
            Flag("model", names, "Where the data allow several."),
            *common.SHARED,
            *common.WORKERS,
        ],
    )
    return _writing("assess", declared, baranov.assess)


def check() -> Subcommand:
    def run(call: Call) -> int:
        if file := call.options.get("draft"):
            write_draft(call.options["source"], file, call.t)
            say(call.t("The draft is in {file}. Edit it, and give it as the input.", file=file))
        else:
            say_findings(baranov.check(call.options["source"]), call.t)
        return Exit.DONE

    text = "Write the [inputs] that say what each table and column is, to be edited."
    flags = [_INPUT, Flag("draft", "FILE", text, Path)]
    return Subcommand(Command("", ["example cod my-stock", "check my-stock"], flags), run)


def example() -> Subcommand:
    def run(call: Call) -> int:
        folder = call.options["folder"]
        source = baranov.example(call.options["name"], folder, lang=call.t.language)
        text = "The example is in {source}. {readme} says what is there and what to run."
        say(call.t(text, source=source, readme=folder / "README.txt"))
        return Exit.DONE

    titles = [example.title for example in examples().values()]
    titles += ["A workbook for each kind of data.", "No file is overwritten."]
    flags = [
        Flag("name", "|".join([*examples(), TEMPLATES]), "The examples above, in order.", count=1),
        Flag("folder", "DIR", "Where to write it.", Path, 1),
    ]
    return Subcommand(Command("\n\n".join(titles), ["example cod my-stock"], flags), run)


def tune() -> Subcommand:
    def work(source: Path, config: Path | None, workers: Workers, **options: Any) -> Result:
        return baranov.tune(source, start=config, workers=workers, **options)

    declared = Command(
        "Writes the chosen model.cfg. No step may worsen the retrospective, of 5 peels unless "
        "--retro says otherwise.",
        ["tune my-stock --search all --out tuned", "assess my-stock --config tuned/model.cfg"],
        [
            _INPUT,
            Flag(
                "search", "all|PART,PART", "What to search; by default the observation variances."
            ),
            Flag(
                "unseen_years",
                "N",
                "Keep the last N years from the search, to test its winner; 3 in a wider search.",
                int,
            ),
            Flag("criterion", "aic|bic", "What a step must lower; bic by default."),
            Flag("max_parameters", "N", "Split no further than this.", int),
            *(common.DIAGNOSTICS["retro"][0], common.DIAGNOSTICS["residuals"][1]),
            *(*common.SHARED, *common.WORKERS),
        ],
    )
    return _writing("tune", declared, work, ["tune_steps", "tune_comparison", "tune_unseen"])


def forecast() -> Subcommand:
    factors, rates = (partial(by_year, ambiguous_from=least) for least in (2, 1))
    declared = Command(
        "For a stock at age, lists start in the last model year; for any other, in the year after "
        "its last catch. Each year has one target, and is left empty in the other lists. Leave a "
        "year that already has its catch empty in all. With no target, F stays as it is for four "
        "years.",
        [
            "forecast sam-result --f-multiplier 1,1,1,1",
            "forecast sam-result --catch ,500000 --f ,,0.4,0.4",
        ],
        [
            _RESULT,
            Flag("f_multiplier", "LIST", "A factor on the F of the year before, by year.", factors),
            Flag("f", "LIST", "Mean F, by year.", rates),
            Flag("catch", "LIST", "Catch in tonnes, or the data's own unit, by year.", by_year),
            Flag("landings", "LIST", "Landings, by year.", by_year),
            Flag(
                "next_ssb", "LIST", "SSB or biomass to leave for the year after, by year.", by_year
            ),
            *(*_FUTURE, *common.SHARED),
        ],
    )
    return _writing("forecast", declared, baranov.forecast, ["forecast", "catch_forecast"])


def advice() -> Subcommand:

    declared = Command(
        "",
        ["advice sam-result", "advice sam-result --rule babayan --previous-tac 500000"],
        [
            _RESULT,
            Flag("rule", "|".join(registry.RULES), "The control rule; by default that of ICES."),
            common.RULE_FILE,
            Flag("previous_tac", "TONNES", "The TAC of the year before.", float),
            Flag("test_rule", "", "Add ten years of the rule in a quick closed loop.", bool),
            Flag("tac_year", "YEAR", "Two years after the last catch, by default.", int),
            Flag(
                "weights",
                "HOW",
                "For a comparison: weigh its members by skill (the default), equally, or as in "
                "sam=0.7,xsa=0.3.",
            ),
            *(*_FUTURE, *common.SHARED),
        ],
    )
    return _writing("advice", declared, baranov.advise, ["pooled_weights", "decision_table"])


def sensitivity() -> Subcommand:
    declared = Command(
        "The runs are one list under [sensitivity] in --config. By default: multiples of M, a "
        "younger plus group, a later first year, each survey left out, and the last catches "
        "scaled.",
        ["sensitivity sam-result --out sensitivity"],
        [_RESULT, *common.SHARED, *common.WORKERS],
    )
    return _writing("sensitivity", declared, baranov.sensitivity, ["sensitivity", "m_profile"])


def backtest() -> Subcommand:
    declared = Command(
        "Redoes the assessment, forecast and advice of past years with what was known then. "
        "Today's limits and risk then allow for how they missed. The TAC stays as it is.",
        ["backtest sam-result --out tested"],
        [
            _RESULT,
            Flag("years", "N", "How many past years to redo; 10 by default.", int),
            *(*common.SHARED, *common.WORKERS),
        ],
    )
    return _writing("backtest", declared, baranov.backtest, ["backtest_misses", "backtest_advice"])


def compare() -> Subcommand:
    declared = Command(
        "Gives the likelihood, AIC, Mohn's rho, series and forecast weights. --retro and "
        "--weight-years are 5 by default; with 0 for both, nothing is refitted.",
        ["compare sam-result tuned xsa-result --out comparison"],
        [
            Flag(
                "source",
                "RESULT",
                "Two or more result folders, FLStocks, or tables of N and F.",
                Path,
                "+",
            ),
            Flag(
                "join",
                "MODELS",
                "Add production or spict, fitted to the totals of the stock at age.",
                list[str],
            ),
            Flag("weight_years", "N", "Weigh the fits by forecasts of the last N years.", int),
            *(*common.DIAGNOSTICS["retro"], *common.SHARED, *common.WORKERS),
        ],
    )
    tables = [
        "comparison_advice",
        "comparison",
        "comparison_rho",
        "likelihood_ratios",
        "comparison_weights",
    ]
    return _writing("compare", declared, baranov.compare, tables)
