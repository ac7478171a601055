"""Random numbers by name, so that no step's draws depend on another's."""

import zlib

import numpy as np


def generator(seed: int, purpose: str) -> np.random.Generator:
    """The same seed and purpose give the same stream."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
