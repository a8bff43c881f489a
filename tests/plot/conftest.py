import matplotlib
import matplotlib.pyplot as plt
import pytest

import xgait


@pytest.fixture(autouse=True)
def _figures_off_screen():
    matplotlib.use("Agg")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def strides():
    return xgait.simulate.cohort(6, {"free": 0.8, "paced": 0.4}, 400, seed=1)


@pytest.fixture(scope="module")
def scaling(strides):
    return strides.gait.dfa()
