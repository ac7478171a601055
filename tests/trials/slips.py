"""Tenfold slips in the last year of any data, found from its fields and not from what it lists."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from functools import partial

import numpy as np

from baranov.data.fleet import Fleet
from baranov.data.table import AgeTable
from baranov.errors import InputError

FACTORS = (10, 0.1)
NO_AMOUNTS = {
    "origin",
    "timing",
    "cv",
    "time",
    "length",
    "lengths",
    "sd_factor",
    "prop_f",
    "prop_m",
}
"""They say when and how well something was measured."""


def inputs(value, years=(), name=""):
    """Each one's name, its last year, and a function from a factor to the slipped whole."""
    if isinstance(value, AgeTable):
        for _, year, slipped in inputs(value.values, value.years):
            yield name, year, partial(_through, value.with_values, slipped)
    elif isinstance(value, np.ndarray) and value.ndim and len(value) == len(years):
        known = np.asarray(years)[(value.reshape(len(value), -1) > 0).any(axis=1)]
        if len(set(known)) > 1:
            yield name, int(known.max()), partial(_times, value, np.equal(years, known.max()))
    else:
        if is_dataclass(value):
            years = getattr(value, "year", getattr(value, "years", ()))
        for key, part, put in _parts(value):
            label = f"{name}.{getattr(part, 'name', key)}".lstrip(".")
            for inner, year, slipped in inputs(part, years, label):
                yield inner, year, partial(_through, put, slipped)


def _parts(whole):
    if is_dataclass(whole):
        skipped = NO_AMOUNTS | ({"weights"} if isinstance(whole, Fleet) else set())
        for key in (field.name for field in fields(whole) if field.name not in skipped):
            yield key, getattr(whole, key), lambda part, key=key: replace(whole, **{key: part})
    elif isinstance(whole, Mapping):
        for key in whole:
            yield key, whole[key], lambda part, key=key: {**whole, key: part}
    elif isinstance(whole, tuple):
        for i, member in enumerate(whole):
            yield i, member, lambda part, i=i: (*whole[:i], part, *whole[i + 1 :])


def _times(values, rows, factor):
    slipped = values.astype(float)
    slipped[rows] *= factor
    return slipped


def _through(put, slipped, factor):
    return put(slipped(factor))


def new_warnings(sound, year, make):
    """Those of the slipped data that name the year; None if it is refused."""
    try:
        return [text for text in make().warnings() if text not in sound and str(year) in text]
    except InputError:
        return None
