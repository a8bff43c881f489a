from tests.benchmarks.harness import Race, race, share_of, strides


@race
def sample_entropy(share):
    import antropy

    cube = strides(share_of(5000, share))
    sample = cube.values[: share_of(200, share)]
    return Race(
        "sample entropy",
        "antropy",
        lambda: cube.gait.sample_entropy().entropy,
        lambda: [antropy.sample_entropy(row) for row in sample],
        tolerance=1e-12,
        floor=8,
    )
