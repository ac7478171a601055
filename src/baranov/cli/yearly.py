"""The commands of the yearly round."""

from pathlib import Path

import pandas as pd

import baranov
from baranov.advice.records import Update
from baranov.api.export import FORMATS, elements_in
from baranov.api.verify import in_words
from baranov.cli import common
from baranov.cli.console import say
from baranov.cli.parser import Call, Exit, Subcommand
from baranov.cli.rule_file import rule_in
from baranov.cli.summary import say_table
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.language import Translator
from baranov.models.abilities import Command, Flag
from baranov.report.blocks import Table

_RESULT = Flag("source", "RESULT", "A result folder.", Path, 1)


def update() -> Subcommand:
    def run(call: Call) -> int:
        options, made = call.options, list[Result]()
        out = options.get("out", Path("update-result"))
        for kept in (options["last"], options["source"]):
            if out.resolve() == kept.resolve():
                raise refusal("out-is-updated", out)

        def work() -> Result:
            made.append(common.with_options(baranov.update, call, "last", "source", "config"))
            return made[0]

        status = common.run("update", call, work, ["advice_change"])
        record, t = Update.of(made[0]), call.t
        say(t("Revised values: {count}", count=len(record.revisions)))
        for note in record.carried:
            say(f"{t('Notice')}: {t.message(note)}")
        for question in record.questions:
            say(f"{t('To settle')}: {t.message(question)}")
        return status

    declared = Command(
        "Carries over the model, its settings and the agreed points, and moves on the years. "
        "Settings beside the new data win. Neither the data nor the last result is changed.",
        [
            "update result-2024 data-2025 --out result-2025",
            "update result-2024 new-catch --previous-tac 738000",
        ],
        [
            Flag("last", "LAST_RESULT", "The folder of the last assessment.", Path, 1),
            Flag("source", "NEW_DATA", "The whole data, or only the years to append.", Path, 1),
            Flag("previous_tac", "TONNES", "The TAC of the year before.", float),
            Flag("history", "TABLE", "Year, advice, TAC and catch. It is needed only once.", Path),
            Flag("append", "", "The new data are an addition, however many years they span.", bool),
            Flag("model", "NAME", "Another model than last time."),
            *(common.RULE_FILE, *common.SHARED, *common.WORKERS),
        ],
    )
    return Subcommand(declared, run)


def export() -> Subcommand:
    def run(call: Call) -> int:
        options, t = call.options, call.t
        if "format" not in options:
            raise refusal("export-needs-format", known=", ".join(FORMATS))
        elements = elements_in(options.pop("elements", ()))
        source, format = options.pop("source"), options.pop("format")
        out = options.pop("out", Path(f"{format}-export"))
        made = baranov.export(source, format, out, elements=elements, **options)
        say(t("Written: {path}", path=made.files[0] if len(made.files) == 1 else made.folder))
        for note in made.notes:
            kind = t("Notice") if note.severity == "note" else t("Warning")
            say(f"{kind}: {t.message(note)}", error=True)
        return Exit.DONE

    declared = Command(
        "sag is the XML of ICES's Standard Graphs, taf a repository with R scripts, lowestoft the "
        "inputs and estimates as VPA files, and flr the slots of an FLStock. No file is "
        "overwritten.",
        [
            "export my-result --format sag --stock-code cod.27.1-2 --contact me@example.org",
            "export my-result --format taf --out my-repository",
        ],
        [
            _RESULT,
            Flag("format", "|".join(FORMATS), "What to write."),
            Flag("out", "DIR", "Where to write it; FORMAT-export by default.", Path),
            Flag("stock_code", "CODE", "ICES's code of the stock, for sag."),
            Flag("contact", "EMAIL", "The contact person, for sag and taf."),
            Flag("elements", "NAME=VALUE,...", "Other values of sag's elements.", list[str]),
        ],
    )
    return Subcommand(declared, run)


def verify() -> Subcommand:
    def run(call: Call) -> int:
        file, t = call.options.get("rule_file"), call.t
        rule, workers = rule_in(file) if file else None, common.workers(call)
        found = baranov.verify(call.options["source"], rule=rule, workers=workers)
        say_table(_compared(found.table, t), t)
        for line in in_words(found, t):
            say(line)
        return Exit.DONE if found.is_explained else Exit.DIFFERS

    declared = Command(
        "Fits, diagnoses and advises again from the data and settings in the folder. The exit "
        "status is 4 if a figure differs and no moved default explains it.",
        ["verify my-result"],
        [_RESULT, common.RULE_FILE, *common.WORKERS],
    )
    return Subcommand(declared, run)


def _compared(table: pd.DataFrame, t: Translator) -> Table:
    def shown(values: "pd.Series[float]") -> list[str]:
        return [t("{value:.7g}", value=value) for value in values]

    columns = {
        t("Figure or table"): table["item"],
        t("Stored"): shown(table["stored"]),
        t("Rerun"): shown(table["rerun"]),
        t("Agrees"): table["agrees"],
    }
    caption = t("For a table, the cell that differs most is shown.")
    return Table("verification", caption, pd.DataFrame(columns))
