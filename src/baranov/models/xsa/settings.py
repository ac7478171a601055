"""The settings of XSA, under the names and with the defaults that FLR users know."""

from typing import Self

from pydantic import Field, model_validator

from baranov.errors import refusal
from baranov.models.vpa.settings import VpaSettings


class XsaSettings(VpaSettings):
    """Attributes:
    rage: Oldest age whose index is a power of abundance; below the first age for none.
    qage: Catchability is the same from this age on.
    min_nse: Floor on the standard error of log survivors from one observation.
    shk_f: Shrink survivors towards those that a mean F gives.
    fse: Standard error given to that mean.
    shk_yrs: Years in the mean F for the last year.
    shk_ages: Ages in the mean F for the oldest age.
    shk_n: Shrink survivors of ages up to ``rage`` towards the mean of earlier year classes.
    tsrange: Years of indices that carry weight, counted back from the last catch year.
    tspower: Shape of the taper over those years: 0 none, 1 linear, 2 bisquare, 3 tricubic.
    maxit: Most iterations.
    tol: Largest mean squared change of the last year's F over two iterations.
    """

    rage: int = 0
    qage: int = 10
    min_nse: float = Field(default=0.3, ge=0)
    shk_f: bool = True
    fse: float = Field(default=0.5, ge=1e-6, le=1e6)
    shk_yrs: int = Field(default=5, ge=1)
    shk_ages: int = Field(default=5, ge=1)
    shk_n: bool = True
    tsrange: int = Field(default=20, ge=2)
    tspower: int = Field(default=3, ge=0, le=10)
    maxit: int = Field(default=2000, ge=1, le=100_000)
    tol: float = Field(default=1e-9, gt=0)

    @model_validator(mode="after")
    def _plateau_above_power(self) -> Self:
        if self.qage <= self.rage:
            raise refusal("xsa-qage")
        return self
