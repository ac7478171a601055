"""SAM's settings from R's files: a ``model.cfg``, a saved fit, or an ``FLSAM.control``."""

import math
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fits import Likelihood
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.io.readers.settings import settings_file
from baranov.io.readers.stock.foreign import r_input
from baranov.io.text.files import Location, Log
from baranov.messages import Message
from baranov.models.sam.cfg_file import Conf, Rows
from baranov.models.sam.cfg_reader import read_cfg, settings_from_conf
from baranov.models.sam.settings import Constraint, SamSettings

_SECTION = "sam"
_SAME_OPTIMUM = 0.5
"""A difference in log-likelihood that two optimisers may leave at a kink or on a flat ridge."""


def holds_settings(source: Path) -> bool:
    """Whether the input is R's, with its configuration. A TOML input's own section comes first."""
    if (path := r_input(source, unless=_SECTION)) is None:
        return False
    from baranov.io.formats.r_input import holds_configuration

    return holds_configuration(path)


def read_settings(path: Location, stock: Stock, log: Log) -> SamSettings:
    saved = r_input(Path(path))
    return _of_saved(saved, stock, log) if saved else read_cfg(path, stock, log)


def _of_saved(path: Path, stock: Stock, log: Log) -> SamSettings:
    """Its configuration, fixed parameters and bounds, for ``stock``, usually its own data."""
    from baranov.io.formats.r_input import read_r_configuration

    fit = read_r_configuration(path, stock, log)
    if fit.nll is not None:
        log.notice(msg.note("r-likelihood", nll=fit.nll), path)
    is_the_input = path.is_dir() or path.name in stock.origin.checksums
    if is_the_input and (beside := settings_file(path, _SECTION)):
        log.notice(msg.warning("r-settings-beside-unused", name=path.name), beside)
    conf = Conf({key: _rows(value) for key, value in fit.conf.items()}, path)
    constraints = [Constraint(name=name, index=i, value=v) for (name, i), v in fit.fixed.items()]
    for (name, index), bounds in fit.bounds.items():
        lower, upper = (bound if math.isfinite(bound) else None for bound in bounds)
        constraints.append(Constraint(name=name, index=index, lower=lower, upper=upper))
    return settings_from_conf(conf, stock, log).changed(constraints=constraints)


def compared_with_r(result: Result) -> Result:
    """With a warning if the input came with R's likelihood, and this fit has another."""
    our_nll = Likelihood.of(result).nll
    for notice in map(msg.verbatim, result.data.origin.notices):
        inner = notice.arguments.get("message")
        if isinstance(inner, Message) and inner.code == "r-likelihood":
            theirs = float(str(inner.arguments["nll"]))
            if result.converged and abs(our_nll - theirs) > _SAME_OPTIMUM:
                warning = msg.warning("r-likelihood-differs", own=our_nll, theirs=theirs)
                return result.extended(warnings=[warning])
    return result


def _rows(value: Floats | list[str]) -> Rows:
    if isinstance(value, list):
        return [[None if word == "NA" else word for word in value]]
    rows = value.reshape(len(np.atleast_2d(value)), -1).tolist() if value.size else []
    return [[None if math.isnan(entry) else entry for entry in row] for row in rows]
