import numpy as np
from scipy.interpolate import CubicSpline

from tests.benchmarks.harness import Race, race, share_of, strides


def with_numpy(values):
    """Durbin-Levinson at 32 values of H for all series at once, then a spline through them."""
    n, nodes = values.shape[1], np.linspace(0.001, 0.999, 32)
    powers = abs(np.arange(-1.0, n + 1)) ** (2 * nodes[:, None])
    correlations = np.diff(powers, 2) / 2
    backwards = (values - values.mean(axis=1, keepdims=True)).T[::-1].copy()
    weights, variance = np.zeros((nodes.size, n)), np.ones((nodes.size, 1))
    log_determinant = a = b = c = 0.0
    for t in range(n):
        if t:
            earlier = weights[:, : t - 1]
            explained = np.vecdot(earlier, correlations[:, t - 1 : 0 : -1])
            weights[:, t - 1] = (correlations[:, t] - explained) / variance[:, 0]
            earlier -= weights[:, t - 1 : t] * earlier[:, ::-1]
            variance = variance * (1 - weights[:, t - 1 : t] ** 2)
        errors = backwards[n - 1 - t] - weights[:, :t] @ backwards[n - t :]
        ones = 1 - weights[:, :t].sum(axis=1, keepdims=True)
        a, b, c = a + ones**2 / variance, b + ones / variance * errors, c + errors**2 / variance
        log_determinant += np.log(variance)
    at_nodes = -(log_determinant + np.log(a) + (n - 1) * np.log(c - b * b / a)) / 2

    edges = np.linspace(0.001, 0.999, 1001)
    log_density = CubicSpline(nodes, at_nodes)((edges[1:] + edges[:-1]) / 2)
    cumulative = np.cumsum(np.exp(log_density - log_density.max(axis=0)), axis=0)
    return [np.interp(column[-1] / 2, column, edges[1:]) for column in cumulative.T]


@race
def hurst(share):
    cube = strides(share_of(2000, share))
    sample = cube.values[: share_of(500, share)]
    return Race(
        "Bayesian Hurst exponent",
        "vectorised NumPy",
        lambda: cube.gait.hurst().hurst,
        lambda: with_numpy(sample),
        tolerance=1e-4,
    )
