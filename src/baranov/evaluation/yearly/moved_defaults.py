"""The defaults that have moved since an earlier release, as docs/upgrading.md lists them."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Moved:
    """``setting`` of ``section`` gives the behaviour of ``release`` when it is ``value``."""

    release: str
    section: str
    setting: str
    value: Any

    @property
    def line(self) -> str:
        value = f'"{self.value}"' if isinstance(self.value, str) else str(self.value).lower()
        return f"[{self.section}] {self.setting} = {value}"

    def nested(self) -> dict[str, Any]:
        value = self.value
        for key in reversed(self.setting.split(".")):
            value = {key: value}
        return dict(value)


MOVED = (
    Moved("1.1.0", "advice", "observe_intermediate", True),
    Moved("1.1.0", "empirical", "count_from_index", False),
    Moved("1.1.0", "cohorts", "at_age", False),
    Moved("1.1.0", "diagnostics", "backtest", 0),
    Moved("1.0.0", "advice", "least_ssb_sd", 0),
    Moved("1.0.0", "advice", "msy_btrigger", False),
    Moved("1.0.0", "advice", "long_run.resample_biology", False),
    Moved("1.0.0", "advice", "long_run.resample_selection", False),
    Moved("1.0.0", "advice", "long_run.flim", "advice-error"),
    Moved("1.0.0", "advice", "long_run.extrapolate", True),
    Moved("1.0.0", "advice", "plausible_range", False),
    Moved("1.0.0", "advice", "scale_fmsy_range", False),
    Moved("1.0.0", "production", "noise_prior", False),
    Moved("1.0.0", "diagnostics", "peeling", "each-fleet"),
)

BLIM = (Moved("1.0.0", "advice", "stock_type", 5), Moved("1.0.0", "advice", "stock_type", 2))
"""Release 1.0.0 chose between these two, and did not record which."""

OLD_POINTS = ("blim", "fmsy")
"""No setting restores how 1.0.0 estimated these in every case, but its value can be given."""
