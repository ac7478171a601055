"""What the sections on refits share."""

from collections.abc import Iterator, Mapping

import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Table
from baranov.report.plots import Figure
from baranov.report.series import label_series
from baranov.report.words import fleet_name

MOST_LINES_NAMED = 12


def draw_refits(
    summary: pd.DataFrame,
    refits: pd.DataFrame,
    lines: Mapping[object, str],
    since: int,
    t: Translator,
) -> Figure:
    """The fit with its band, and a line for each key in the first column of ``refits``.

    ``lines`` gives their labels. Without labels, or if they are many, they look alike.
    """
    key, _, *names = refits.columns
    figure, panels = plots.canvas(len(names), 1 if len(names) == 3 else 2, height=1.25)
    full = summary.loc[since:]
    few = len(lines) <= MOST_LINES_NAMED and all(lines.values())
    for axes, name in zip(panels, names, strict=True):
        plots.band(axes, full, name, label=t("The fit"), color=plots.BLACK)
        # Wide enough to show beside a refit that agrees with it.
        axes.lines[-1].set_linewidth(2.2)
        for number, (value, label) in enumerate(lines.items()):
            of_run = refits[(refits[key] == value) & (refits["year"] >= since)].dropna(subset=name)
            style = {"color": plots.BLUE, "alpha": 0.3, "label": t("Refit")}
            if few:
                style = {**plots.line_style(number), "label": label, "marker": "o"}
                style |= {"markevery": [-1] if len(of_run) else [], "markersize": 3}
            axes.plot(of_run["year"], of_run[name], linewidth=1, **style)  # type: ignore[arg-type]
        label_series(axes, name, t)
    return figure


def band_note(result: Result, t: Translator) -> str:
    """To follow the caption of `draw_refits`."""
    banded = any(str(column).endswith("_low") for column in result.summary)
    return " " + t("Bands are 95% intervals.") if banded else ""


def failed_runs(runs: pd.DataFrame, stage: str, heading: str, t: Translator) -> Iterator[Block]:
    """The refits of one diagnostic that failed, with the cause; nothing if none did."""
    failed = runs[runs["status"] != "converged"]
    if len(failed):
        frame = pd.DataFrame(
            {
                heading: [fleet_name(k, t) if isinstance(k, str) else k for k in failed.iloc[:, 0]],
                t("Outcome"): [t(status) for status in failed["status"]],
                t("Cause"): [text and t.message(text) for text in failed["message"].fillna("")],
            }
        )
        yield Table(f"{stage}_failures", t("Refits that are left out."), frame)
