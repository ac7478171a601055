"""The diagram of the control rule, with the stock's path on it."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.advice.records import Advice
from baranov.advice.settings import BIOMASS_POINTS
from baranov.data.central import central_series
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Chart, Part, Section
from baranov.report.plots import Figure
from baranov.report.rule_curve import target_f
from baranov.report.sections._points import NAMES

_YEARS_SHOWN = 30


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if (advice := Advice.find(result)) and len(path := path_of(result, advice)):
        caption = t(
            "The control rule, the stock's path in {first}–{last}, and the TAC for {year}.",
            first=int(path.index[0]),
            last=int(path.index[-1]),
            year=advice.year,
        )
        has_ssb = "ssb" in result.summary
        chart = Chart("control_rule", caption, partial(_draw, path, advice, has_ssb, t))
        yield Section(Part.ADVICE, t("The control rule"), [chart], order=15)


def path_of(result: Result, advice: Advice) -> pd.DataFrame:
    """``biomass`` and ``f`` by year, measured as the rule measures them."""
    summary = central_series(result.summary)
    biomass = summary["ssb" if "ssb" in summary else "biomass"]
    f = summary["fbar" if "fbar" in summary else "f"]
    if advice.relative_biomass:
        biomass = summary["b_over_bmsy"] * advice.points["bmsy"]
    if advice.relative_f:
        f = summary["f_over_fmsy"] * advice.points["fmsy"]
    return pd.DataFrame({"biomass": biomass, "f": f}).dropna().tail(_YEARS_SHOWN)


def _draw(path: pd.DataFrame, advice: Advice, has_ssb: bool, t: Translator) -> Figure:
    figure, (axes,) = plots.canvas(1, height=3.0)
    levels: dict[float, list[str]] = {}
    for name in advice.control_rule.points:
        if name in BIOMASS_POINTS and name in advice.points:
            levels.setdefault(advice.points[name], []).append(NAMES[name])
    wide = 1.15 * max(path["biomass"].max(), advice.rule_biomass, *levels)
    sizes = np.linspace(0, wide, 1000)
    if (f := target_f(advice, sizes)) is not None:
        axes.plot(sizes, f, color=plots.BLUE, linewidth=2.2, label=t("Target F of the rule"))
    looks = zip((plots.VERMILION, plots.PURPLE, plots.ORANGE), ("--", ":", "-."), strict=True)
    for level, (colour, dashes) in zip(sorted(levels), looks, strict=False):
        label = " = ".join(levels[level])
        axes.axvline(level, color=colour, linestyle=dashes, linewidth=1, label=label)
    x, y = path["biomass"], path["f"]
    axes.plot(x, y, "o-", color=plots.GREY, markersize=2.5, linewidth=0.8, label=t("The stock"))
    for row, marker in ((0, "s"), (-1, "o")):
        axes.plot(x.iloc[row], y.iloc[row], marker, color=plots.BLACK, label=str(path.index[row]))
    label = t("TAC for {year}", year=advice.year)
    star = advice.rule_biomass, advice.f, "*"
    axes.plot(*star, color=plots.VERMILION, markersize=12, label=label, clip_on=False)
    across = t("SSB (t)") if has_ssb else t("Biomass ({unit})")
    axes.set(xlim=(0, wide), xlabel=across, ylabel=t("F (per year)"))
    plots.from_zero(axes)
    return figure
