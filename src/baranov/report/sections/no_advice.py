"""Says why `assess` recommends no TAC, where the recommendation would have stood."""

from collections.abc import Iterator

from baranov.advice.ability import has_ages
from baranov.advice.records import Advice, Forecast, Withheld
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Headline, Part, Section, Verdict
from baranov.report.words import weight


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if (record := Withheld.find(result)) and Advice.find(result) is None:
        cause = t.message(record.cause)
        withheld = Headline(t("Recommended TAC"), t("withheld"), cause, Verdict.ATTENTION)
        yield Section(Part.ADVICE, "", [withheld, *_status_quo(result, t)], order=0)


def _status_quo(result: Result, t: Translator) -> Iterator[Headline]:
    if (record := Forecast.find(result)) is None:
        return
    targets = record.targets
    if ((targets["target"] == "f_multiplier") & (targets["requested"] == 1)).all():
        forecast, last = record.series, record.last_catch_year
        for row in forecast[forecast["year"].between(last + 1, last + 2)].to_dict("records"):
            label = t("Catch in {year} at status quo F", year=row["year"])
            f = t.number(row["fbar"] if has_ages(result.model) else row["f"])
            yield Headline(label, weight(result, row["catch"], t), f"F = {f}")
