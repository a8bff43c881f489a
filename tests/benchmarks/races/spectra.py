import numpy as np

from tests.benchmarks.harness import Race, race, share_of, strides
from tests.benchmarks.races.dfa import SCALES

Q = np.array([-5.0, -4, -3, -2, -1, 1, 2, 3, 4, 5])  # the MFDFA package drops q = 0


def slopes(x, y):
    """Least-squares slopes along the first axis of y."""
    x = x - x.mean()
    return np.tensordot(x, y, 1) / (x @ x)


@race
def mfdfa(share):
    from MFDFA import MFDFA

    cube = strides(share_of(10_000, share))
    sample = cube.values[: share_of(60, share)]
    return Race(
        "MFDFA, 17 scales, 10 q",
        "MFDFA",
        lambda: cube.gait.mfdfa(q=Q, scales=SCALES, tiling="both").hurst,
        lambda: [slopes(np.log(SCALES), np.log(MFDFA(row, SCALES, q=Q)[1])) for row in sample],
        tolerance=1e-8,
        floor=100,
    )


def pymultifracs_zeta(values, q, levels):
    """zeta(q) of each row's profile, with db3.

    pymultifracs' own leaders halve the finer levels and add up the finest, so they are not the
    usual ones. Halving the coefficients at each level too makes up for it and takes q off zeta.
    The maximum over neighbours is taken here, which is less work than it would do itself.
    """
    from pymultifracs import mfa, wavelet_analysis

    profiles = np.cumsum(values - values.mean(axis=1, keepdims=True), axis=1)
    leaders = wavelet_analysis(profiles.T, "db3").integrate(-1).get_leaders(np.inf, interval_size=1)
    for level in range(levels[0], levels[1] + 1):
        peaks = leaders.values[level]
        peaks[1:-1] = np.maximum(np.maximum(peaks[:-2], peaks[1:-1]), peaks[2:])
        peaks[[0, -1]] = np.nan
    fit = mfa(leaders, [levels], q=q, estimates="sm", check_regularity=False)
    return np.asarray(fit.structure.zeta).reshape(q.size, -1).T + q


@race
def wavelet_leaders(share):
    cube = strides(share_of(20_000, share))
    sample = cube.values[: share_of(2000, share)]

    def ours():
        return cube.gait.wavelet_leaders(q=Q, wavelet="db3", levels=(3, 6)).zeta.values / Q

    return Race(
        "wavelet leaders, db3, 10 q",
        "pymultifracs, all series at once",
        ours,
        lambda: pymultifracs_zeta(sample, Q, (3, 6)) / Q,
        tolerance=1e-8,
        floor=10,
    )


def numpy_chhabra_jensen(values, q, scales):
    """alpha(q) and f(q) of all rows at once, side by side."""
    sums = []
    for size in scales:
        bins = values[:, : values.shape[1] // size * size].reshape(len(values), -1, size).sum(-1)
        logs = np.log(bins / bins.sum(-1, keepdims=True))
        weights = np.exp(q[:, None] * logs[:, None])
        totals = weights.sum(-1)
        mean_log = np.einsum("sqb,sb->sq", weights, logs) / totals
        sums.append(np.hstack([mean_log, q * mean_log - np.log(totals)]))
    return slopes(np.log(scales), np.array(sums))


@race
def chhabra_jensen(share):
    cube = strides(share_of(20_000, share))
    sample, scales = cube.values[: share_of(500, share)], [4, 8, 16, 32, 64]

    def ours():
        result = cube.gait.chhabra_jensen(q=Q, scales=scales)
        return np.hstack([result.alpha, result.f])

    return Race(
        "Chhabra–Jensen, 5 scales, 10 q",
        "vectorised NumPy",
        ours,
        lambda: numpy_chhabra_jensen(sample, Q, scales),
        tolerance=1e-10,
    )
