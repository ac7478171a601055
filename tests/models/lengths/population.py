"""A stock followed by age in short steps, which shares nothing with the length-based model."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Population:
    """Von Bertalanffy growth from length zero, with L∞ normal among fish, in equilibrium."""

    linf: float = 100
    k: float = 0.2
    m: float = 0.3
    f: float = 0.3
    sl50: float = 50
    sl95: float = 62
    l50: float = 60
    l95: float = 68
    cv: float = 0.1

    def _by_age(self, f):
        """Lengths, numbers, selection and own L∞ over the mean, by kind of fish and age."""
        step = 0.01 / self.k
        ages = np.arange(step / 2, 14 / self.m, step)
        deviates = np.linspace(-3, 3, 61)[:, None]
        relative = 1 + self.cv * deviates
        lengths = self.linf * relative * (1 - np.exp(-self.k * ages))
        selected = _ogive(lengths, self.sl50, self.sl95)
        deaths = (self.m + f * selected) * step
        numbers = np.exp(-(deviates**2) / 2 - deaths.cumsum(axis=1) + deaths / 2)
        return lengths, numbers, selected, relative

    def _eggs(self, f):
        lengths, numbers, _, relative = self._by_age(f)
        return (numbers * _ogive(lengths / relative, self.l50, self.l95) * lengths**3).sum()

    @property
    def spr(self):
        return self._eggs(self.f) / self._eggs(0)

    def catch(self, width):
        """The midpoints of the classes, and the share of the catch in each."""
        lengths, numbers, selected, _ = self._by_age(self.f)
        edges = np.arange(0, lengths.max() + width, width)
        caught = np.histogram(lengths, edges, weights=numbers * selected)[0]
        return edges[:-1] + width / 2, caught / caught.sum()


def _ogive(lengths, l50, l95):
    return 1 / (1 + 19.0 ** ((l50 - lengths) / (l95 - l50)))
