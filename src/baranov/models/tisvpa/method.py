"""TISVPA as the Word report sets it out."""

from baranov.report.method import AT_AGE, CAUGHT, FISHING, SPAWNING_BIOMASS, Described, Equation

METHOD = Described(
    "TISVPA (Vasilyev 2005) splits the share of the stock that is caught into factors of year, "
    "age and year class. The catch is taken at mid-year. The last year's factor minimises a "
    "weighted sum of the losses of the catch and the indices.",
    [
        Equation(
            "The share that is caught is a product:",
            r"φ_{a,y} = f_y s_a g_{y−a}",
            {
                "f_y": "the factor of year y",
                "s_a": "the selection at age a",
                "g_{y−a}": "the factor of the year class",
            },
        ),
        Equation(
            "The predicted catch is:", r"C_{a,y} = φ_{a,y} N_{a,y} e^{−M_{a,y}/2}", CAUGHT | AT_AGE
        ),
        Equation(
            "Numbers are worked back from the observed catch, from the share, or from both:",
            r"N_{a,y} = λ (N_{a+1,y+1} e^{M_{a,y}} + C_{a,y} e^{M_{a,y}/2})"
            r" + (1 − λ) \frac{N_{a+1,y+1} e^{M_{a,y}}}{1 − φ_{a,y}}",
            {"λ": "the trust in the catch, from 0 to 1"},
        ),
        Equation(
            "Fishing mortality follows from the share:", r"F_{a,y} = −\ln (1 − φ_{a,y})", FISHING
        ),
        SPAWNING_BIOMASS,
    ],
    ["Vasilyev, D. 2005. Key aspects of robust fish stock assessment. Moscow: VNIRO. 105 pp."],
)
