"""The cohort model as the Word report sets it out."""

from baranov.report.method import AT_AGE, CAUGHT, FISHING, Described, Equation

METHOD = Described(
    "The model of Shevchenko (2023) has two stages. The first fits mortality by age and year to "
    "the abundance and the catch. The second takes the distributions of its residuals as those of "
    "the errors, and finds the posterior abundance of each year class.",
    [
        Equation(
            "Fishing mortality is a product:",
            r"F_{a,y} = f_y s_a",
            FISHING | {"f_y": "the factor of year y", "s_a": "the selection at age a"},
        ),
        Equation(
            "A year class declines by its total mortality:",
            r"\ln N_{a+1,y+1} = \ln N_{a,y} − F_{a,y} − M_{a,y} + ω",
            AT_AGE | {"ω": "the error of survival"},
        ),
        Equation(
            "The catch follows Baranov's equation:",
            r"C_{a,y} = \frac{F_{a,y}}{Z_{a,y}} (1 − e^{−Z_{a,y}}) N_{a,y} e^ν",
            CAUGHT | {"Z_{a,y}": "total mortality, F + M", "ν": "the error of the catch"},
        ),
    ],
    [
        "Shevchenko, I. I. 2023. Using sequential particle methods and non-parametric "
        "distributions in Bayesian evaluations of abundance and catch at age time series. Voprosy "
        "Rybolovstva 24(1)."
    ],
)
