import numpy as np

from tests.benchmarks.harness import Race, race, share_of, strides
from tests.benchmarks.races.dfa import SCALES


@race
def dcca(share):
    import fathon

    cube = strides(share_of(10_000, share))
    other = cube + cube.roll(subject=1)
    count = share_of(50, share)

    def with_fathon(x, y):
        profiles = np.cumsum(x - x.mean()), np.cumsum(y - y.mean())
        return fathon.DCCA(*profiles).computeRho(SCALES)[1]

    return Race(
        "DCCA, 17 scales",
        "fathon",
        lambda: cube.gait.dcca(other, scales=SCALES).rho,
        lambda: list(map(with_fathon, cube.values[:count], other.values[:count])),
        tolerance=1e-9,
    )
