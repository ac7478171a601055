"""Which of a workspace's objects belong to the assessment."""

from collections.abc import Sequence

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.flr.quant import Slots
from baranov.io.flr.stock import FlStock
from baranov.io.rfit.files import stem
from baranov.io.rfit.workspace import Saved, Workspace


def the_stock(workspace: Workspace, more: Sequence[str] = ()) -> FlStock:
    """Of several, the one that is named like the indices or the fit. ``more`` are further slots.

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
    partners = workspace.all("FLSAM", "FLXSA", "FLSAM.control", "FLIndices")
    stems = {stem(saved.name) for saved in partners}
    stock = one_of(workspace, stocks, stems.pop() if len(stems) == 1 else "")
    if stock is None:
        raise refusal("flr-no-stock")
    return FlStock.of(Slots(stock, workspace.log), more)


def one_of(workspace: Workspace, objects: Sequence[Saved], near: str) -> Saved | None:
    """The only one, or the only one that is named like ``near``; None if there are none."""
    objects = [saved for saved in objects if saved.file not in workspace.beside] or objects
    if len(objects) < 2:
        return workspace.use(objects[0]) if objects else None
    named = [saved for saved in objects if stem(saved.name) == stem(near)]
    names = ", ".join(saved.name for saved in objects)
    if len(named) != 1:
        raise refusal(
            "flr-several", kind=objects[0].kind or "list", names=names, first=objects[0].name
        )
    chosen = msg.warning(
        "flr-one-chosen", kind=named[0].kind or "list", names=names, name=named[0].name
    )
    workspace.log.notice(chosen, named[0].file)
    return workspace.use(named[0])
