"""What the commands that write a result share: their flags, and running and saving the work."""

import sys
import warnings
from collections.abc import Callable, Collection
from inspect import signature
from pathlib import Path

from baranov.api import storage
from baranov.cli.console import say
from baranov.cli.parser import Call, Exit
from baranov.cli.rule_file import rule_in
from baranov.cli.summary import summarise
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Flag
from baranov.parallel.map import Workers, stage_name
from baranov.parallel.tasks import stop_if_interrupted
from baranov.report.ahead import report_expected
from baranov.report.contents import contents_of

SHARED = (
    Flag("out", "DIR", "The result folder; COMMAND-result by default. It is replaced.", Path),
    Flag("config", "FILE", "A file of settings.", Path),
    Flag("seed", "N", "Fixes all that is random; so does the default.", int),
    Flag("docx", "", "Also write the report for Word, as report.docx.", bool),
)
WORKERS = (
    Flag("jobs", "N", "Cores for refits; all of them by default.", int),
    Flag("scheduler", "ADDRESS", "Send refits to this Dask scheduler."),
)

RULE_FILE = Flag("rule_file", "FILE", "Run this Python file, and apply its function `rule`.", Path)
DIAGNOSTICS = {
    "residuals": (
        Flag("residuals", "", "Residuals, their spread by age, and tests.", bool),
        Flag("residuals_from", "YEAR", "First year of residual statistics.", int),
    ),
    "retro": (
        Flag("retro", "N", "Retrospective peels.", int),
        Flag("lag", "N", "Take Mohn's rho N years before a peel's last.", int),
    ),
    "leave_one_out": (Flag("leave_one_out", "", "Refit without each index in turn.", bool),),
    "hindcast": (Flag("hindcast", "N", "Predict the last N years of the indices.", int),),
    "jitter": (Flag("jitter", "N", "Restarts from disturbed parameters.", int),),
    "self_test": (Flag("self_test", "N", "Refits to data simulated from the fit.", int),),
}


def workers(call: Call) -> Workers:
    """Takes their options out of the call. A progress bar shows if somebody is watching."""
    jobs, scheduler = call.options.pop("jobs", None), call.options.pop("scheduler", None)
    return Workers(jobs, scheduler, progress=sys.stderr.isatty())


def with_options(function: Callable[..., Result], call: Call, *first: str) -> Result:
    """Call a public function with the ``first`` options in order, and the others by name."""
    options = call.options
    if file := options.pop("rule_file", None):
        if "rule" in options:
            raise refusal("rule-twice")
        options["rule"] = rule_in(file)
    if "workers" in signature(function).parameters:
        options["workers"] = workers(call)
    return function(*[options.pop(name, None) for name in first], **options)


def run(name: str, call: Call, work: Callable[[], Result], tables: Collection[str] = ()) -> Exit:
    """Check the folder, do the work, save it with its report, and print the headlines.

    ``tables`` names those of the report to print too.
    """
    out, t = call.options.pop("out", Path(f"{name}-result")), call.t
    docx = call.options.pop("docx", False)
    storage.check_target(out)
    with report_expected(t):
        english = stage_name.set(t.label)
        try:
            result = work()
        finally:
            stage_name.reset(english)
        stop_if_interrupted()
        result = History([*(History.of(result).commands or ()), call.typed]).added_to(result)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            contents = storage.write(result, out, t.language, report=True, docx=docx)
    summarise(result, contents or contents_of(result, t), out, tables, t)
    for warning in caught:
        text = warning.message.args[0] if isinstance(warning.message, Warning) else warning.message
        if isinstance(text, Message):
            say(t.message(text), error=True)
        else:
            warnings.warn_explicit(
                warning.message, warning.category, warning.filename, warning.lineno
            )
    if docx and (out / "report.docx").exists():
        say(t("Also written: {path}", path=out / "report.docx"))
    if not result.converged:
        say(t("The fit did not converge. Do not use these results for advice."), error=True)
    return Exit.DONE if result.converged else Exit.NOT_CONVERGED
