"""An imported assessment as the Word report sets it out."""

from baranov.report.method import AT_AGE, FISHING, SPAWNING_BIOMASS, Described, Equation

METHOD = Described(
    "Numbers and fishing mortality at age were estimated by another program, and are taken as "
    "they are. The forecast and the reference points rest on them.",
    [
        Equation(
            "In the forecast, a year class declines by fishing and natural mortality:",
            r"N_{a+1,y+1} = N_{a,y} e^{−F_{a,y} − M_{a,y}}",
            AT_AGE | FISHING,
        ),
        SPAWNING_BIOMASS,
    ],
)
