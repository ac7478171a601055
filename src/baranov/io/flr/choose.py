"""Which of a workspace's objects belong to the assessment."""

import re
from collections.abc import Sequence

from baranov import messages as msg
from baranov.errors import refusal
from baranov.io.rfit.workspace import Saved, Workspace

_ROLES = re.compile(
    r"(?i)(?<![a-z])(fl)?(stk|stock|idx|inds?|index|indices|tun|tuning|surveys?"
    r"|ctrl|control|conf|sam|xsa|fit)(?![a-z])|[\W_]"
)


def stem(name: str) -> str:
    """A name without its role: ``TUR``, ``TUR.tun`` and ``tur_ctrl`` have the same."""
    return _ROLES.sub("", name).casefold()


def the_stock(workspace: Workspace) -> Saved:
    """Of several, the one that is named like the indices or the fit."""
    partners = workspace.all("FLSAM", "FLXSA", "FLSAM.control", "FLIndices")
    stems = {stem(saved.name) for saved in partners}
    stock = one_of(workspace, workspace.all("FLStock"), stems.pop() if len(stems) == 1 else "")
    if stock is None:
        raise refusal("flr-no-stock")
    return stock


def one_of(workspace: Workspace, objects: Sequence[Saved], near: str) -> Saved | None:
    """The only one, or the only one that is named like ``near``; None if there are none."""
    if len(objects) < 2:
        return workspace.use(objects[0]) if objects else None
    named = [saved for saved in objects if stem(saved.name) == stem(near)]
    names = ", ".join(saved.name for saved in objects)
    if len(named) != 1:
        raise refusal("flr-several", kind=objects[0].kind, names=names, first=objects[0].name)
    chosen = msg.warning("flr-one-chosen", kind=named[0].kind, names=names, name=named[0].name)
    workspace.log.notice(chosen, named[0].file)
    return workspace.use(named[0])
