"""SAM's settings from R's files: a ``model.cfg``, or a saved fit."""

import math

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.stock import Stock
from baranov.io.rfit import is_r_file
from baranov.io.text import Location, Log
from baranov.models.sam.cfg_file import Conf, Rows
from baranov.models.sam.cfg_reader import read_cfg, settings_from_conf
from baranov.models.sam.settings import Constraint, SamSettings


def read_settings(path: Location, stock: Stock, log: Log) -> SamSettings:
    return (_of_fit if is_r_file(path) else read_cfg)(path, stock, log)


def _of_fit(path: Location, stock: Stock, log: Log) -> SamSettings:
    """Its configuration, fixed parameters and bounds, for ``stock``, usually its own data."""
    from baranov.io.rfit.fit import read_rfit

    fit = read_rfit(path)
    log.checksums |= fit.stock.origin.checksums
    if fit.nll is not None and stock.fleets == fit.stock.fleets:
        log.notice(msg.note("r-likelihood", nll=fit.nll), path)
    conf = Conf({key: _rows(value) for key, value in fit.conf.items()}, path)
    constraints = [Constraint(name=name, index=i, value=v) for (name, i), v in fit.fixed.items()]
    for (name, index), bounds in fit.bounds.items():
        lower, upper = (bound if math.isfinite(bound) else None for bound in bounds)
        constraints.append(Constraint(name=name, index=index, lower=lower, upper=upper))
    return settings_from_conf(conf, stock, log).changed(constraints=constraints)


def _rows(value: Floats | list[str]) -> Rows:
    if isinstance(value, list):
        return [[None if word == "NA" else word for word in value]]
    rows = np.atleast_2d(value).tolist() if value.size else []
    return [[None if math.isnan(entry) else entry for entry in row] for row in rows]
