import numpy as np
import pytest
from scipy import io, stats

import xgait


def test_huntingtons_disease_lowers_persistence_and_every_disease_raises_variability(data):
    sizes = {"control": 16, "hunt": 20, "park": 15, "als": 13}
    groups = {f"{group}{i + 1}": group for group, n in sizes.items() for i in range(n)}
    tables = {name: np.loadtxt(data / "gaitndd" / f"{name}.ts", usecols=1) for name in groups}
    strides = xgait.from_series(tables, dims="subject", units="s").sel(subject=list(groups))
    strides = strides.assign_coords(group=("subject", list(groups.values()))).gait.drop_outliers()

    alpha = strides.gait.dfa(min_scale=10).alpha
    found = alpha.gait.compare("group").sel(pair="control - hunt")
    welch = stats.ttest_ind(alpha[:16], alpha[16:36], equal_var=False)
    assert (found.t.item(), found.p.item()) == pytest.approx((welch.statistic, welch.pvalue))
    assert (found.n_first, found.n_second) == (16, 20)
    assert found.low > 0.1
    assert found.p_holm < 0.001
    assert found.posterior_odds > 100

    variability = np.log(strides.gait.variability().cv).gait.compare("group")
    against_controls = variability.where(variability["first"] == "control", drop=True)
    assert against_controls["second"].values.tolist() == ["hunt", "park", "als"]
    assert (against_controls.high < 0).all()


def test_on_a_treadmill_stride_time_persists_while_stride_speed_is_corrected(data):
    walks = {
        (path.stem, name[:4], name[4:], variable): table[:, column]
        for path in sorted((data / "dingwell-treadmill").glob("YH*.mat"))
        for name, table in io.loadmat(path).items()
        if name.startswith("SPD") and len(table) > 1  # a missing trial is one row of 9999
        for variable, column in {"time": 1, "speed": 2}.items()
    }
    strides = xgait.from_series(walks, dims=("subject", "belt", "trial", "series"))
    with pytest.warns(UserWarning, match="8 empty"):
        alpha = strides.sel(series=["time", "speed"]).gait.dfa(min_scale=10).alpha
    repeats = ["belt", "trial"]
    time, speed = alpha.mean(repeats).transpose("series", "subject").values

    found = alpha.gait.compare("series", repeats=repeats).sel(pair="time - speed")
    assert (found.n, found.df) == (17, 16)
    assert found.t == pytest.approx(stats.ttest_rel(time, speed).statistic)
    assert found.low > 0.3
    assert (alpha.gait.compare("series", repeats="trial").bf10 > 100).all()
    assert alpha.gait.observed_power("series", 5, repeats=repeats, seed=0).power > 0.99

    related = alpha.sel(series="time").gait.correlate(alpha.sel(series="speed"), repeats=repeats)
    assert (related.r.item(), related.p.item()) == pytest.approx(tuple(stats.pearsonr(time, speed)))
