"""The command ``baranov mse``."""

import math
from functools import partial
from pathlib import Path

import baranov
from baranov import registry
from baranov.cli import common
from baranov.cli.parser import Call, Subcommand
from baranov.cli.values import by_year
from baranov.errors import refusal
from baranov.evaluation.mse.saved import discard
from baranov.limits import require_within
from baranov.models.abilities import Command, Flag


def mse() -> Subcommand:
    declared = Command(
        "Simulates the stock, its surveys, the yearly assessment and the TAC, many times over. "
        "Lists of --ftarget and --btrigger make a grid of rules. An interrupted run resumes when "
        "the same command is given again.",
        [
            "mse sam-result --replicates 2 --years 5",
            "mse sam-result --estimator shortcut --ftarget 0.2:0.5:0.1 --out grid",
        ],
        [
            Flag("source", "RESULT", "The folder of a fitted model.", Path, 1),
            Flag(
                "ftarget",
                "LIST",
                "Target F, as 0.2,0.3 or 0.1:0.5:0.05; that of the advice by default.",
                _grid,
            ),
            Flag("btrigger", "LIST", "The biomass below which F is cut, likewise.", _grid),
            Flag(
                "search",
                "",
                "Find the best precautionary rule without running the whole grid.",
                bool,
            ),
            Flag("replicates", "N", "Runs of each rule; 200 by default.", int),
            Flag("years", "N", "Years of TACs; 20 by default.", int),
            Flag(
                "estimator",
                "refit|shortcut|perfect",
                "How the stock is assessed each year; refit by default.",
            ),
            Flag("tac_years", "N", "Years for which a TAC holds.", int),
            Flag("data_lag", "N", "Years by which the data come later than they do now.", int),
            Flag("catchability_creep", "SHARE", "The yearly gain in catchability, as 0.02.", float),
            Flag("model", "NAME", "The model to refit; that of the result by default."),
            Flag(
                "rule", "|".join(registry.RULES), "The control rule; by default that of the advice."
            ),
            common.RULE_FILE,
            *(*common.SHARED, *common.WORKERS),
        ],
    )
    return Subcommand(declared, _run)


def _run(call: Call) -> int:
    options = call.options
    out = options.get("out", Path("mse-result")).resolve()
    if out == options["source"].resolve():
        raise refusal("mse-out-is-source", out)
    unfinished = out.with_name(f"{out.name}.partial")

    options["resume"] = unfinished
    work = partial(common.with_options, baranov.mse, call, "source", "config")
    status = common.run("mse", call, work, ["mse_rule"])
    discard(unfinished)
    return status


def _grid(text: str, option: str) -> list[float]:
    """A list, or FIRST:LAST:STEP."""
    if ":" not in text:
        values = by_year(text, option, ambiguous_from=1)
        if None in values:
            raise refusal("empty-place", option=option, text=text)
        return [value for value in values if value is not None]
    try:
        first, last, step = map(float, text.split(":"))
        count = round((last - first) / step)
    except (ValueError, ArithmeticError):
        count = -1
    if count < 0 or step < 0 or not math.isclose(first + count * step, last):
        raise refusal("option-not-a-range", option=option, text=text)
    require_within("rules to try", count + 1)
    return [round(first + i * step, 10) for i in range(count + 1)]
