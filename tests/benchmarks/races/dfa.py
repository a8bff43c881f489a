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


@race
def dfa_ragged(share):
    import antropy

    # Lengths from 890 to 1,060 all have those 17 scales in antropy.
    lengths = np.random.default_rng(0).integers(890, 1061, share_of(20_000, share))
    cube = strides(lengths.size, 1060).where(np.arange(1060) < lengths[:, None])
    sample = [
        row[:n] for row, n in zip(cube.values, lengths[: share_of(1000, share)], strict=False)
    ]
    return Race(
        "DFA, 890 to 1,060 strides",
        "antropy",
        lambda: cube.gait.dfa(scales=SCALES).alpha,
        lambda: [antropy.detrended_fluctuation(row) for row in sample],
        tolerance=1e-6,
        floor=20,
    )
