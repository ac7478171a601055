"""What the sections on refits and comparisons share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from baranov.data.result import Result
from baranov.report import plots
from baranov.report.blocks import Block, Check, Table
from baranov.report.language import Translator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LINES_NAMED = 12


def series_labels(name: str, t: Translator) -> tuple[str, str]:
    """The title of a series of the summary, and its unit."""
    labels = {
        "recruitment": (t("Recruitment"), t("Numbers (thousands)")),
        "ssb": (t("Spawning biomass"), t("Biomass (t)")),
        "fbar": (t("Fishing mortality"), t("F (per year)")),
        "biomass": (t("Biomass"), t("In the units of the catch")),
        "f": (t("Harvest rate"), t("Catch over biomass (per year)")),
        "abundance": (t("Abundance"), t("In the units of the data")),
        "relative_biomass": (t("Biomass"), t("Over its own mean")),
        "relative_f": (t("Fishing mortality"), t("Over its own mean")),
        "b_over_bmsy": ("B/Bmsy", t("Ratio")),
        "f_over_fmsy": ("F/Fmsy", t("Ratio")),
    }
    return labels.get(name, (name, t("In the units of the data")))


def titles(names: pd.Series, t: Translator) -> list[str]:
    return [series_labels(name, t)[0] for name in names]


def rho_headings(frame: pd.DataFrame, t: Translator) -> dict[str, str]:
    """For the columns ``rho_<series>``."""
    short = {"recruitment": "R", "ssb": "SSB", "fbar": "F", "biomass": "B", "f": "C/B"}
    names = [str(column).removeprefix("rho_") for column in frame if str(column).startswith("rho_")]
    return {f"rho_{name}": f"ρ ({short.get(name, series_labels(name, t)[0])})" for name in names}


def percent(share: float, t: Translator) -> str:
    return t("{share:+z.1f}%", share=100 * share)


def headed(frame: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The named columns that the frame has, under their headings."""
    shown = [column for column in headings if column in frame]
    return frame[shown].set_axis([headings[column] for column in shown], axis=1)


def draw_refits(
    result: Result, refits: pd.DataFrame, lines: Mapping[object, str], since: int, t: Translator
) -> Figure:
    """The fit with its band, and a line for each key in the first column of ``refits``.

    ``lines`` gives their labels. Without labels, or if they are many, they look alike.
    """
    key, _, *names = refits.columns
    figure, panels = plots.canvas(len(names), 1 if len(names) == 3 else 2, height=1.4)
    full = result.summary.loc[since:]
    few = len(lines) <= MOST_LINES_NAMED and all(lines.values())
    for axes, name in zip(panels, names, strict=True):
        limits = full.get(f"{name}_low"), full.get(f"{name}_high")
        plots.series(axes, full.index, full[name], *limits, label=t("The fit"), color=plots.BLACK)
        for number, (value, label) in enumerate(lines.items()):
            own = refits[(refits[key] == value) & (refits["year"] >= since)].dropna(subset=name)
            style = {"color": plots.BLUE, "alpha": 0.3, "label": t("Refit")}
            if few:
                style = {**plots.line_style(number), "label": label, "marker": "o"}
                style |= {"markevery": [-1] if len(own) else [], "markersize": 3}
            axes.plot(own["year"], own[name], linewidth=1, **style)  # type: ignore[arg-type]
        title, unit = series_labels(name, t)
        axes.set(title=title, xlabel=t("Year"), ylabel=unit)
        plots.from_zero(axes)
    return figure


def failed_runs(result: Result, stage: str, heading: str, t: Translator) -> Iterator[Block]:
    """The refits of one diagnostic that failed, with the cause; nothing if none did."""
    runs = result.tables[f"{stage}_runs"]
    failed = runs[runs["status"] != "converged"]
    if len(failed):
        frame = pd.DataFrame(
            {
                heading: failed.iloc[:, 0],
                t("Outcome"): [t(status) for status in failed["status"]],
                t("Cause"): [text and t.message(text) for text in failed["message"].fillna("")],
            }
        )
        yield Table(f"{stage}_failures", t("Refits that are left out."), frame)


def refit_check(result: Result, t: Translator) -> Check:
    counts = result.values["failed_refits"]
    total = sum(len(result.tables[f"{stage}_runs"]) for stage in counts)
    failed = sum(counts.values())
    detail = t("{failed} of {total} failed.", failed=failed, total=total)
    return Check(t("Refits converge"), failed == 0, detail)
