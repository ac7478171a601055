"""Which of a workspace's objects belong to the assessment."""

from collections.abc import Sequence

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.formats.flr.quant import Slots
from baranov.io.formats.flr.stock import FlStock
from baranov.io.formats.rfit.files import stem
from baranov.io.formats.rfit.workspace import Saved, Workspace, described, listing
from baranov.io.text.stated import IGNORE, line_to_write

_USE = "use"
_STATED = ("FLStock", "FLIndices")
"""The classes among whose objects ``[inputs]`` can choose."""


def the_stock(workspace: Workspace, more: Sequence[str] = ()) -> FlStock:
    """Of several, the one that is named like the indices or the fit.

    ``more`` are further slots, and an object that holds them comes first.
    FLSAM keeps the years with catches by fleet as ``residual``, and the others as ``sum``.
    """
    stocks = workspace.all("FLStock")
    by_ending = {saved.name.rpartition("$")[2]: saved for saved in stocks if "$" in saved.name}
    if len(stocks) == 2 and by_ending.keys() == {"residual", "sum"}:
        fleets, total = (
            FlStock.of(Slots(workspace.use(by_ending[key]), workspace.log), more)
            for key in ("residual", "sum")
        )
        return fleets.joined(total)
    if more:
        stocks = [saved for saved in stocks if Slots(saved, workspace.log).holds(more[0])] or stocks
    partners = workspace.all("FLSAM", "FLXSA", "FLSAM.control", "FLIndices")
    stems = {stem(saved.name) for saved in partners}
    stock = one_of(workspace, stocks, stems.pop() if len(stems) == 1 else "")
    if stock is None:
        cause = msg.note("flr-no-stock")
        names = described(s for s in workspace.objects if s.file not in workspace.beside)
        raise refusal("r-holds-only", cause=cause, names=names) if names else refusal(cause)
    return FlStock.of(Slots(stock, workspace.log), more)


def one_of(workspace: Workspace, objects: Sequence[Saved], near: str) -> Saved | None:
    """The one that ``[inputs]`` states, the only one, or the only one named like ``near``."""
    can_be_stated = all(saved.kind in _STATED for saved in objects)
    if can_be_stated:
        roles = {saved: workspace.log.stated.role(saved.name) for saved in objects}
        for saved, role in roles.items():
            if role not in (None, _USE, IGNORE):
                raise refusal("flr-role", workspace.log.stated.file, name=saved.name, role=role)
        kept = [saved for saved in objects if roles[saved] != IGNORE]
        objects = [saved for saved in kept if roles[saved]] or kept
    objects = [saved for saved in objects if saved.file not in workspace.beside] or objects
    if len(objects) < 2:
        return workspace.use(objects[0]) if objects else None
    named = [saved for saved in objects if stem(saved.name) == stem(near)]
    first = (named or objects)[0]
    remedy = line_to_write("roles", first.name, _USE) if can_be_stated else msg.note("flr-own-file")
    names = listing([saved.name for saved in objects])
    several = {"kind": first.kind or "list", "names": names, "remedy": remedy}
    if len(named) != 1:
        raise refusal("flr-several", **several)
    workspace.log.notice(msg.warning("flr-one-chosen", name=first.name, **several), first.file)
    return workspace.use(first)
