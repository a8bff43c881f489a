import numpy as np

from tests.benchmarks.harness import Race, race, share_of, strides

LAG = 4


def exponents(values, lengths):
    walks = np.cumsum(values - values.mean(axis=1, keepdims=True), axis=1)
    squares = np.cumsum(np.pad((walks[:, LAG:] - walks[:, :-LAG]) ** 2, [(0, 0), (1, 0)]), axis=1)
    curve = []
    for length in lengths:
        starts = np.arange(values.shape[1] // length) * length
        epochs = squares[:, starts + length - LAG] - squares[:, starts]
        curve.append(epochs.var(axis=1, ddof=1) / epochs.mean(axis=1) ** 2)
    return -np.polyfit(np.log(lengths), np.log(curve), 1)[0]


@race
def ergodicity_breaking(share):
    cube = strides(share_of(20_000, share))
    sample = cube.values[: share_of(1000, share)]
    lengths = cube[0].gait.ergodicity_breaking().length.values

    def theirs():
        exponents(np.random.default_rng(0).permuted(sample, axis=1), lengths)  # the baseline
        return exponents(sample, lengths)

    return Race(
        "E_B with its shuffled baseline",
        "vectorised NumPy",
        lambda: cube.gait.ergodicity_breaking().exponent,
        theirs,
        tolerance=1e-8,
    )
