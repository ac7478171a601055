"""Compiled code on its way from a process to those that help it.

It stands between the map and the Laplace engine, so that neither imports the other.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

Parcel: TypeAlias = Mapping[bytes, bytes]
"""Pickles, each under a digest of all that it was compiled from."""

latest: list[Callable[[], Parcel]] = []
"""What packs each part of the model that this process set up last."""
received: dict[bytes, bytes] = {}


def packed() -> Parcel:
    """Call it on the thread that fits, since CasADi's expressions are not safe from two."""
    return {key: code for pack in list(latest) for key, code in pack().items()}


def receive(parcel: Parcel) -> None:
    """It replaces the one before, and is unpickled only where a model needs it."""
    if parcel:
        received.clear()
        received.update(parcel)
