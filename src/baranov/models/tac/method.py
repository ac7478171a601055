"""The optimiser as the Word report sets it out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.tac.labels import year_name
from baranov.report.blocks import Block, Paragraph, Table
from baranov.report.method import Described, Equation


def working(result: Result, t: Translator) -> Iterator[Block]:
    plan = result.tables["plan"]
    rows = plan.iloc[:-1]
    share = [result.settings.first_age_share, *[1.0] * (len(rows) - 1)]
    weight = (plan["weight"] + plan["weight"].shift(-1)).iloc[:-1] / 2
    yield Paragraph(
        t("In each row, the TAC is N × φF × the share that is fished × the mean weight / 1000.")
    )
    for year in range(1, result.settings.horizon + 1):
        numbers = rows["number" if year == 1 else f"number_{year - 1}"]
        tac = numbers * rows["fishing_mortality"] * share * weight / 1000
        frame = pd.DataFrame(
            {
                t("Age"): [*map(str, rows["age"]), t("Total")],
                t("N a year before, thousands"): [*numbers, numbers.sum()],
                "φF": [*rows["fishing_mortality"], None],
                t("Share fished"): [*share, None],
                t("Mean weight, g"): [*weight, None],
                t("TAC (t)"): [*tac, tac.sum()],
            }
        )
        caption = t("The TAC by age: {year}.", year=year_name(result, year, t))
        places = 1 + max(0, 2 - int(np.log10(max(tac.sum(), 1e-3))))
        decimals = dict(zip(frame.columns[1:], (places, 4, 2, 1, places), strict=True))
        yield Table("working", caption, frame, decimals, marked=[len(rows)])


METHOD = Described(
    "The method of Mosiyash and Shashulovsky (2003) projects the surveyed numbers at age. It "
    "chooses the shares that die and that are caught at each age so that the last year's catch is "
    "the largest that the constraints allow.",
    [
        Equation(
            "The survivors of each age make the next age a year later:",
            r"N_{a+1,y+1} = N_{a,y} (1 − φ_{M,a} − φ_{F,a})",
            {
                "N_{a,y}": "numbers of age a in year y, in thousands",
                "φ_{M,a}, φ_{F,a}": "the annual shares that die naturally and that are caught",
            },
        ),
        Equation(
            "The catch in tonnes is summed over the ages:",
            r"Y_{y+1} = \sum_a{k_a N_{a,y} φ_{F,a} \frac{W_a + W_{a+1}}{2 · 1000}}",
            {
                "W_a": "the mean weight of a fish, in grams",
                "k_a": "the share that is fished, which is 1 but for the first age",
            },
        ),
        Equation(
            "The biomass, which a constraint keeps up, is:",
            r"B_y = \sum_a{\frac{N_{a,y} W_a}{1000}}",
            {"B_y": "the biomass in tonnes"},
        ),
    ],
    [
        (
            "Mosiyash, S. S., and V. A. Shashulovsky. 2003. Use of iterative modeling "
            "to predict the allowable industrial exploitation of fish populations. In "
            "Russian."
        )
    ],
    working,
)
