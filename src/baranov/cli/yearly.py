"""The commands of the yearly round."""

from pathlib import Path

import baranov
from baranov.advice.change import Update
from baranov.cli import common
from baranov.cli.console import say
from baranov.cli.parser import Call, Subcommand
from baranov.cli.rule_file import rule_in
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.abilities import Command, Flag

_RULE_FILE = Flag("rule_file", "FILE", "Run this Python file, and apply its function `rule`.", Path)


def update() -> Subcommand:
    def run(call: Call) -> int:
        options, made = call.options, list[Result]()
        out = options.get("out", Path("update-result"))
        for kept in (options["last"], options["source"]):
            if out.resolve() == kept.resolve():
                raise refusal("out-is-updated", out)

        def work() -> Result:
            options["workers"] = common.workers(call)
            if file := options.pop("rule_file", None):
                options["rule"] = rule_in(file)
            given = [options.pop(name, None) for name in ("last", "source", "config")]
            made.append(baranov.update(*given, **options))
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
            *(_RULE_FILE, *common.SHARED, *common.WORKERS),
        ],
    )
    return Subcommand(declared, run)
