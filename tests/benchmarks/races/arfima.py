from tests.benchmarks.harness import Race, race, share_of, strides


@race
def whittle(share):
    import whittlehurst

    cube = strides(share_of(20_000, share))
    sample = cube.values[: share_of(500, share)]
    return Race(
        "ARFIMA(0,d,0), Whittle",
        "whittlehurst",
        lambda: cube.gait.arfima().d,
        lambda: [whittlehurst.whittle(row, "arfima") - 0.5 for row in sample],
        tolerance=0.01,  # the peer drops the sum of the log spectrum, which is worth 0.004 here
        floor=20,
    )
