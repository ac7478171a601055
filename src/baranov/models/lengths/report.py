"""Length-based methods: the status, the traffic lights, and the fit of each year."""

from collections.abc import Iterator
from functools import partial

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.lengths import checks
from baranov.models.lengths.indicators import WANTED, is_met
from baranov.report import plots
from baranov.report.blocks import (
    Block,
    Chart,
    Facts,
    Headline,
    Paragraph,
    Part,
    Section,
    Table,
    Verdict,
)
from baranov.report.inputs.data_limited import length_heading
from baranov.report.plots import Figure
from baranov.report.series import by_year
from baranov.report.tables import headed, with_limits
from baranov.report.words import interval, joined

PANELS_IN_A_FIGURE = 15
_RATIOS = {
    "lc_over_lmat": "Lc/Lmat > 1",
    "l25_over_lmat": "L25/Lmat > 1",
    "lmax5_over_linf": "Lmax5%/L∞ > {level:g}",
    "pmega": "Pmega > {level:g}",
    "lmean_over_lopt": "Lmean/Lopt ≥ {level:g}",
    "lmean_over_lfem": "Lmean/LF=M ≥ 1",
}
_LENGTHS = {"lc": "Lc", "l25": "L25", "lmed": "L50%", "l75": "L75", "l95": "L95%", "lmean": "Lmean"}
_LENGTHS |= {"lmax5": "Lmax5%", "lmaxy": "Lmaxy", "lopt": "Lopt", "lfem": "LF=M"}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield Section(Part.STATUS, "", list(_status(result, t)), order=10)
    yield Section(Part.STATUS, t("Length-based indicators"), list(_lights(result, t)), order=20)
    yield Section(Part.FIT, t("Life history and assumptions"), list(_given(result, t)), order=10)
    yield Section(Part.FIT, t("Fit to the lengths"), list(_fits(result, t)), order=20)
    caption = t("LBSPR by year. SL50 and SL95 are the lengths of 50% and 95% selection.")
    yearly = _summary(result, "summary", caption, "", t)
    smoothed = _summary(result, "smoothed", t("The smoothed series."), "_smooth", t)
    yield Section(Part.FIT, t("Summary by year"), [yearly, smoothed], order=30)


def printed(result: Result, t: Translator) -> Iterator[str]:
    last = result.tables["indicators"].iloc[-1]
    for name, heading in _headings(t).items():
        yield f"{heading}: {t.number(last[name], 2)} ({t.yes_or_no(is_met(name, last[name]))})"


def _headings(t: Translator) -> dict[str, str]:
    return {name: t(text, level=WANTED[name]) for name, text in _RATIOS.items()}


def _unit(result: Result) -> str:
    return str(result.settings.unit or result.data.unit)


def _status(result: Result, t: Translator) -> Iterator[Block]:
    values, year = result.values, result.values["year"]
    spr, note = values["spr_midpoint"], interval(values, "spr", t, 2)
    if (shown := t.number(values["spr"], 2)) != t.number(spr, 2):
        note = joined(note, t("{spr:.2f} without the bias of class width", spr=spr))
    verdict = Verdict.of(spr >= checks.SPR_TARGET)
    yield Headline(t("Spawning potential ratio (SPR) in {year}", year=year), shown, note, verdict)
    label = t("F/M in {year}", year=year)
    yield Headline(label, t.number(values["f_over_m"], 2), interval(values, "f_over_m", t, 2))
    last = result.tables["indicators"].iloc[-1]
    met = sum(is_met(name, last[name]) for name in WANTED)
    yield Headline(t("Indicators met in {year}", year=year), f"{met}/{len(WANTED)}")
    text = t(
        "SPR is the spawning that a recruit achieves, as a share of what it would without "
        "fishing. The usual target is {target:g} and the limit {limit:g}. "
        "Lengths alone give no TAC.",
        target=checks.SPR_TARGET,
        limit=checks.SPR_LIMIT,
    )
    yield Paragraph(text)
    if any(check.code == "lbspr-assumptions" and not check.passed for check in result.checks):
        text = t("The assumptions of LBSPR look broken. Read the warnings before using its SPR.")
        yield Paragraph(text, Verdict.ATTENTION)
    caption = t("Each year's estimate with its 95% limits, and the smoothed series.")
    yield Chart("summary", caption, partial(_draw_series, result, t))


def _lights(result: Result, t: Translator) -> Iterator[Block]:
    rows, headings = result.tables["indicators"], _headings(t)
    verdicts = {
        heading: [Verdict.of(is_met(name, v)) for v in rows[name]]
        for name, heading in headings.items()
    }
    met = [verdict.count(Verdict.GOOD) for verdict in zip(*verdicts.values(), strict=True)]
    note = t(
        "The first two ask whether immature fish are spared, the next two whether large fish "
        "remain, the fifth whether the yield is near its best, and the last whether F is at most M."
    )
    caption = t("ICES's indicators, each under the level that it should reach.")
    columns = {"year": t("Year"), **headings, "met": t("Levels reached")}
    frame = headed(rows.assign(met=met), columns)
    decimals = dict.fromkeys(headings.values(), 2)
    yield Table("traffic_lights", caption, frame, decimals, note=note, verdicts=verdicts)
    frame = headed(rows, {"year": t("Year"), **_LENGTHS})
    caption = t(
        "The lengths behind the indicators: Lc, quantiles, Lmean, Lmax5%, Lmaxy, Lopt and LF=M."
    )
    yield Table("indicators", caption, frame, dict.fromkeys(_LENGTHS.values(), 1), folded=True)


def _given(result: Result, t: Translator) -> Iterator[Block]:
    settings, unit = result.settings, _unit(result)

    def length(value: float) -> str:
        return f"{t('{value:g}', value=value)} {t(unit) if unit else ''}".strip()

    def uncertain(text: str, error: float) -> str:
        return t("{value}, with an error of {error:.0%}", value=text, error=error)

    maturity = joined(length(settings.l50), length(settings.l95))
    yield Facts(
        [
            ("L∞", uncertain(length(settings.linf), settings.linf_error)),
            ("M/k", uncertain(t("{value:g}", value=settings.m_over_k), settings.m_over_k_error)),
            (t("Spread of L∞ among fish (CV)"), t("{value:g}", value=settings.cv_linf)),
            (t("Lengths at 50% and 95% maturity"), maturity),
            ("Lmat", length(settings.lmat or settings.l50)),
        ]
    )
    yield Paragraph(
        t(
            "Both methods assume steady recruitment and fishing, and gear that takes large fish "
            "as readily as middling ones. If large fish escape the gear or leave the grounds, "
            "the stock looks worse than it is, and no fit can show that. The limits hold the "
            "errors of L∞ and M/k and the scatter of the counts, but not these assumptions."
        )
    )


def _fits(result: Result, t: Translator) -> Iterator[Block]:
    rows = result.tables["length_fits"]
    totals = rows.groupby("year")["observed"].transform("sum") / 100
    rows = rows.assign(observed=rows["observed"] / totals, predicted=rows["predicted"] / totals)
    seen = rows["length"][(rows["observed"] > 0) | (rows["predicted"] > 0.05)]
    rows = rows[rows["length"].between(seen.min(), seen.max())]
    caption = t("The lengths of each year's catch, and the fit of LBSPR.")
    for page in plots.pages(rows, "year", PANELS_IN_A_FIGURE):
        yield Chart("length_fits", caption, partial(_draw_fits, page, result, t))


def _summary(result: Result, name: str, caption: str, ending: str, t: Translator) -> Table:
    rows = result.tables["summary"]
    headings = {"year": t("Year"), **with_limits(f"spr{ending}", "SPR", t)}
    headings |= with_limits(f"f_over_m{ending}", "F/M", t)
    headings |= {f"sl50{ending}": "SL50", f"sl95{ending}": "SL95"}
    headings |= {} if ending else {"spr_midpoint": t("SPR without the bias of class width")}
    frame = headed(rows, headings)
    decimals = dict.fromkeys(frame.columns[1:], 2) | {"SL50": 1, "SL95": 1}
    note = t("Low and high are the 95% limits of the column before.") * ("spr_low" in rows)
    return Table(name, caption, frame, decimals, folded=bool(ending), note=note)


def _draw_series(result: Result, t: Translator) -> Figure:
    summary, length = result.summary, length_heading(_unit(result), t)
    figure, panels = plots.canvas(4, height=1.6)
    titles = {"spr": "SPR", "f_over_m": "F/M", "sl50": "SL50", "sl95": "SL95"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        if f"{name}_low" in summary:
            limits = summary[f"{name}_low"], summary[f"{name}_high"]
            axes.vlines(summary.index, *limits, color=plots.GREY, linewidth=0.8)
        plots.points(axes, summary.index, summary[name], label=t("Estimate"))
        plots.series(axes, summary.index, summary[f"{name}_smooth"], label=t("Smoothed"))
        axes.set_xlim(summary.index[0] - 0.6, summary.index[-1] + 0.6)
        by_year(axes, title, length if name.startswith("sl") else t("Ratio"), t)
    for level, color, label in (
        (checks.SPR_TARGET, plots.GREEN, t("Usual target")),
        (checks.SPR_LIMIT, plots.VERMILION, t("Usual limit")),
    ):
        panels[0].axhline(level, color=color, linestyle="--", linewidth=1, label=label)
    panels[0].set_ylim(0, 1.02)
    return figure


def _draw_fits(page: plots.Panels, result: Result, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(page), height=1.1 if len(page) > 4 else None)
    for axes, (year, rows) in zip(panels, page, strict=True):
        x, observed = rows["length"], rows["observed"]
        axes.fill_between(x, observed, step="mid", color="#C4C4C4", linewidth=0, label=t("Catch"))
        plots.series(axes, x, rows["predicted"], label="LBSPR")
        axes.set_title(year)
        plots.from_zero(axes)
    plots.label_all(figure, length_heading(_unit(result), t), t("Share of the numbers (%)"))
    return figure
