"""The data and configuration in R's files: a SAM fit, SAM's data list, or FLR's objects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from baranov import messages as msg
from baranov.data.assessed import AssessedStock
from baranov.data.fleet import Fleet
from baranov.data.stock import Stock
from baranov.errors import InputError, refusal
from baranov.io.formats.flr import control
from baranov.io.formats.flr.choose import one_of
from baranov.io.formats.flr.estimates import FITS, assessed_stock, holds_n
from baranov.io.formats.flr.inputs import INDICES, flr_stock
from baranov.io.formats.readings import stock_readings
from baranov.io.formats.rfit.conf import conf_of, is_conf
from baranov.io.formats.rfit.data import is_data, stock_of
from baranov.io.formats.rfit.files import companions, r_files
from baranov.io.formats.rfit.fit import RFit, fit_in, is_fit
from baranov.io.formats.rfit.values import read_r_objects
from baranov.io.formats.rfit.workspace import Saved, Workspace, reading
from baranov.io.text.files import Log

_INDEX_NAMES = ("idx", "index", "indices", "tun", "tuning")
_CONF_NAMES = ("conf", "ctrl", "control", "model", "fit")


def workspace_of(
    path: Path, log: Log, surveys: Path | None = None, *, for_a_fit: bool = True
) -> Workspace:
    """A folder's files; or one file, and those named like it if it is not a whole input."""
    if path.is_dir():
        return Workspace.of(_readable(r_files(path), log), log)
    workspace = Workspace.of([path, *([surveys] if surveys else [])], log)
    if holds_fit(workspace):
        return workspace
    needs = (_holds_catches, *((_holds_indices, _configurations) if for_a_fit else (holds_n,)))
    lacking = [has for has in needs if not has(workspace)]
    lacking += [_holds_other_runs] if lacking and for_a_fit else []
    for file in _readable(companions(path), log) if lacking else ():
        other = Workspace.of([file], Log())
        if any(has(other) for has in lacking) and not holds_fit(other):
            workspace.add_beside(file)
            log.notice(msg.note("r-file-beside", name=path.name), file)
    near = companions(path, *_INDEX_NAMES) if for_a_fit and not _holds_indices(workspace) else []
    if len(near) == 1:
        workspace.add_beside(near[0])
        log.notice(msg.caveat("r-indices-beside", name=path.name), near[0])
    return workspace


def _readable(files: list[Path], log: Log) -> Iterator[Path]:
    """A damaged file that the user did not name need not stop the run."""
    for file in files:
        try:
            read_r_objects(file, Log())
        except InputError as error:
            log.notice(msg.warning("r-file-passed-over", cause=error.cause), file)
        else:
            yield file


def holds_fit(workspace: Workspace) -> bool:
    return any(is_fit(saved.value) for saved in workspace.objects)


def is_fit_of_sam(path: Path) -> bool:
    with reading(path):
        return holds_fit(workspace_of(path, Log(), for_a_fit=False))


def read_r_assessed(path: Path, log: Log) -> AssessedStock:
    with reading(path):
        if holds_fit(workspace := workspace_of(path, log, for_a_fit=False)):
            raise refusal("imported-sam-fit")
        return assessed_stock(workspace)


def holds_configuration(path: Path) -> bool:
    with reading(path):
        workspace = workspace_of(path, Log())
        return holds_fit(workspace) or bool(_configurations(workspace))


def read_xsa_control(path: Path, log: Log) -> dict[str, float] | None:
    """The slots of the ``FLXSA.control`` here, if there is one."""
    with reading(path):
        workspace = workspace_of(path, Log())
        if (saved := _xsa_control(workspace)) is None:
            return None
        log.checksums |= workspace.log.checksums
        slots = control.control_of(saved).value.attributes()
        return {key: slot.array().item() for key, slot in slots.items() if not slot.is_text}


def read_r_stock(path: Path, log: Log, surveys: Path | None, tuning: Sequence[Fleet]) -> Stock:
    with reading(path):
        workspace = replace(workspace_of(path, log, surveys), tuning=tuning)
        stock = fit_in(workspace).stock if holds_fit(workspace) else _unfitted(workspace, path)
        if not log.readings:
            log.readings += stock_readings(workspace.used[-1].file, stock)
        workspace.name_the_rest()
    return replace(stock, origin=log.origin())


def read_r_configuration(path: Path, stock: Stock, log: Log) -> RFit:
    """For ``stock``, which is usually the data beside it. ``nll`` is None if it is not."""
    with reading(path):
        workspace = workspace_of(path, Log())
        log.checksums |= workspace.log.checksums
        if holds_fit(workspace):
            fit = fit_in(workspace)
            fitted, given = ([f.observations for f in s.fleets] for s in (fit.stock, stock))
            return fit if fitted == given else replace(fit, nll=None)
        if (saved := _configuration(workspace)) is None:
            raise refusal("r-no-configuration")
        if not saved.kind:
            return RFit(stock, conf_of(saved.value), {}, {}, None)
        conf, nll = control.conf_for(saved, stock, log), control.likelihood(workspace, saved)
        came_with = set(workspace.log.checksums.values()) & set(stock.origin.checksums.values())
        return RFit(stock, conf, {}, {}, nll if came_with else None)


def _unfitted(workspace: Workspace, path: Path) -> Stock:
    chosen = _configuration(workspace)
    if _xsa_control(workspace) is None and chosen is None and path.is_file():
        for file in companions(path, *_CONF_NAMES):
            workspace.log.notice(msg.caveat("r-configuration-unused"), file)
    lists = [saved for saved in workspace.objects if is_data(saved.value)]
    if workspace.all("FLStock") or not lists:
        return flr_stock(workspace, chosen)
    data = one_of(workspace, lists, near="")
    assert data is not None
    first_age = chosen.value.entries().get("minAge") if chosen else None
    age = int(first_age.array().item()) if first_age else None
    return stock_of(data.file.stem, data.value, age, workspace.log)


def _configuration(workspace: Workspace) -> Saved | None:
    return _for_the_stock(workspace, _configurations(workspace))


def _xsa_control(workspace: Workspace) -> Saved | None:
    return _for_the_stock(workspace, workspace.all("FLXSA.control") or workspace.all("FLXSA"))


def _for_the_stock(workspace: Workspace, found: list[Saved]) -> Saved | None:
    stocks = workspace.all("FLStock")
    return one_of(workspace, found, near=stocks[0].name if len(stocks) == 1 else "")


def _configurations(workspace: Workspace) -> list[Saved]:
    """Those that stand alone, or else those that FLSAM's results were made with."""
    alone = [s for s in workspace.objects if s.kind == control.KIND or is_conf(s.value)]
    return alone or workspace.all("FLSAM")


def _holds_catches(workspace: Workspace) -> bool:
    return any(saved.kind == "FLStock" or is_data(saved.value) for saved in workspace.objects)


def _holds_indices(workspace: Workspace) -> bool:
    return any(saved.kind in INDICES or is_data(saved.value) for saved in workspace.objects)


def _holds_other_runs(workspace: Workspace) -> bool:
    return bool(workspace.all(*FITS, "FLXSA.control"))
