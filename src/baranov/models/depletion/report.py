"""The regressions of every season, beside the shared sections of a harvest rate."""

from collections.abc import Iterator
from functools import partial

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.depletion.records import Regressions, Status
from baranov.models.depletion.regression import Method
from baranov.models.harvest import report as harvest
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Paragraph, Part, Section, Table
from baranov.report.plots import Figure
from baranov.report.tables import headed, with_limits
from baranov.report.words import span

PANELS_IN_A_FIGURE = 12


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield from harvest.sections(result, t)
    text = t(
        "The biomass is that at the start of a season. Both methods take the stock as closed, and "
        "overestimate it if catch rates hold up as it falls, as when the fleet moves on to fresh "
        "grounds."
    )
    yield Section(Part.STATUS, "", [Paragraph(text)], order=20)
    for method in sorted(Method, key=lambda method: method is not result.settings.method):
        title = t("Leslie's method") if method is Method.LESLIE else t("DeLury's method")
        yield Section(Part.FIT, title, list(_regressions(result, method, t)), order=20)


def printed(result: Result, t: Translator) -> Iterator[str]:
    lines = Regressions.of(result).lines
    lines = lines[lines["method"] == result.settings.method.value]
    for status, words in _reasons(t).items():
        if years := span(lines["year"][lines["status"] == status]):
            yield t("No estimate for {years}: {reason}", years=years, reason=words)


def _reasons(t: Translator) -> dict[str, str]:
    return {
        Status.NO_DEPLETION.value: t("catch rates show no depletion"),
        Status.BELOW_CATCH.value: t("the line gives less than was caught"),
        Status.TOO_SHORT.value: t("too few periods"),
    }


def _regressions(result: Result, method: Method, t: Translator) -> Iterator[Block]:
    record = Regressions.of(result)
    lines = record.lines[record.lines["method"] == method.value].reset_index(drop=True)
    lines["status"] = lines["status"].map(_reasons(t)).fillna("")
    failed = lines["status"] != ""
    lines.loc[failed, ["b0", "b0_low", "b0_high"]] = float("nan")
    headings = {
        "year": t("Year"),
        "periods": t("Periods"),
        **with_limits("b0", t("Biomass ({unit})"), t),
        "q": "q",
        "r2": "R²",
        **({"status": t("Why there is no estimate")} if failed.any() else {}),
    }
    caption = t("The stock at the start of each season, and the catchability q.")
    note = t(
        "These are the usual symmetric 95% limits. Those of the summary and the risk follow the "
        "skew of the estimate."
    )
    decimals: dict[str, int | list[None]] = {"q": [None] * len(lines), "R²": 2}
    marked = lines.index[failed].tolist()
    yield Table(method.value, caption, headed(lines, headings), decimals, marked=marked, note=note)
    caption = t("Each season's regression. A dashed line gives no estimate.")
    points = record.points[record.points["method"] == method.value]
    points = points.assign(failed=points["year"].isin(lines["year"][failed]))
    for panels in plots.pages(points, "year", PANELS_IN_A_FIGURE):
        yield Chart(method.value, caption, partial(_draw, panels, method, t))


def _draw(seasons: plots.Panels, method: Method, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(seasons))
    for axes, (year, rows) in zip(panels, seasons, strict=True):
        color, dashes = (plots.VERMILION, "--") if rows["failed"].any() else (plots.BLUE, "-")
        plots.series(axes, rows["before"], rows["fitted"], color=color, linestyle=dashes)
        plots.points(axes, rows["before"], rows["rate"])
        axes.set_title(year)
        if method is Method.LESLIE:
            plots.from_zero(axes)
    if method is Method.LESLIE:
        plots.label_all(figure, t("Catch before the period ({unit})"), t("Catch per effort"))
    else:
        plots.label_all(figure, t("Effort before the period"), t("Log of catch per effort"))
    return figure
