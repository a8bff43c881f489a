import numpy as np

from tests.benchmarks.harness import Race, race, share_of, strides

# antropy's own grid for 1,000 values: from 4 to a tenth of the length, by a factor of 1.2.
SCALES = np.unique(np.floor(4 * 1.2 ** np.arange(18))).astype(int)


@race
def dfa(share):
    import antropy

    cube = strides(share_of(20_000, share))
    sample = cube.values[: share_of(1000, share)]
    return Race(
        "DFA, 17 scales",
        "antropy",
        lambda: cube.gait.dfa(scales=SCALES).alpha,
        lambda: [antropy.detrended_fluctuation(row) for row in sample],
        tolerance=1e-6,
        floor=20,
    )
