"""A result holds its model, and users send results to processes of their own."""

import pickle

import pytest

from baranov.registry import MODELS, method_named


@pytest.mark.parametrize("name", MODELS)
def test_every_model_pickles(name):
    model = method_named(name)
    assert pickle.loads(pickle.dumps(model)).name == model.name
