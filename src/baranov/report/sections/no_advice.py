"""Says why `assess` recommends no TAC, where the recommendation would have stood."""

from collections.abc import Iterator

from baranov.data.result import Result
from baranov.report.blocks import Headline, Part, Section, Verdict
from baranov.report.language import Translator
from baranov.report.sections.status import last_catch_year


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "advice_withheld" in result.values and "advice" not in result.values:
        cause = t.message(result.values["advice_withheld"])
        withheld = Headline(t("Recommended TAC"), t("withheld"), cause, Verdict.ATTENTION)
        yield Section(Part.ADVICE, "", [withheld, *_status_quo(result, t)], order=0)


def _status_quo(result: Result, t: Translator) -> Iterator[Headline]:
    if "forecast_targets" not in result.tables:
        return
    targets = result.tables["forecast_targets"]
    if ((targets["target"] == "f_multiplier") & (targets["requested"] == 1)).all():
        forecast, last = result.tables["forecast"], last_catch_year(result.data)
        for row in forecast[forecast["year"].between(last + 1, last + 2)].to_dict("records"):
            label = t("Catch in {year} at status quo F", year=row["year"])
            yield Headline(
                label, t("{value} t", value=row["catch"]), f"F = {t.number(row['fbar'])}"
            )
