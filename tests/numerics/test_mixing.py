import numpy as np
import pytest

from baranov.models.production.numerics.mixing import GROUPS, Mixing


def chains(correlation):
    states = np.random.default_rng(1).standard_normal((8, 2000, 1))
    for t in range(1, 8):
        states[t] = correlation * states[t - 1] + np.sqrt(1 - correlation**2) * states[t]
    return states


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9, 1])
def test_the_effective_size_is_that_of_an_autoregression(correlation):
    lags = np.abs(np.subtract.outer(range(8), range(8)))
    mixing = Mixing.of(np.exp(3 * chains(correlation)))
    assert mixing.ess == pytest.approx(2000 / np.mean(correlation**lags), rel=0.07)
    assert mixing.is_adequate == (correlation < 0.9)


@pytest.mark.parametrize("fault", ["drift", "apart", "narrow"])
def test_rhat_sees_a_drift_and_a_group_that_differs(fault):
    states = chains(0)
    assert Mixing.of(states).rhat < 1.001
    if fault == "drift":
        states += np.linspace(0, 1, 8)[:, None, None]
    else:
        states[:, ::GROUPS] = (
            states[:, ::GROUPS] + 0.5 if fault == "apart" else states[:, ::GROUPS] / 2
        )
    assert Mixing.of(states).rhat > 1.01
