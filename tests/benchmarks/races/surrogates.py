import numpy as np

from tests.benchmarks.harness import Race, race, share_of, strides


def amplitude_error(original, surrogate):
    wanted, found = (np.abs(np.fft.rfft(each))[1:] for each in (original, surrogate))
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


class Errors:
    """Each surrogate's amplitude error, worked out only when the answers are compared."""

    def __init__(self, originals, surrogates):
        self.originals, self.surrogates = originals, surrogates

    def __len__(self):
        return sum(map(len, self.surrogates))

    def __array__(self, dtype=None, copy=None):
        errors = [
            amplitude_error(original, surrogate[: len(original)])
            for original, own in zip(self.originals, self.surrogates, strict=True)
            for surrogate in own
        ]
        return np.array(errors, dtype)


def iaaft_race(job, lengths):
    from neurokit2 import signal_surrogate

    cube = strides(len(lengths), max(lengths))
    cube = cube.where(np.arange(max(lengths)) < np.array(lengths)[:, None])
    rows = [row[:n] for row, n in zip(cube.values, lengths, strict=True)]
    return Race(
        job,
        "NeuroKit2",
        lambda: Errors(rows, cube.gait.surrogates(32, seed=1).values),
        lambda: Errors(
            rows,
            [[signal_surrogate(row, "IAAFT", random_state=k) for k in range(3)] for row in rows],
        ),
        tolerance=0.005,  # between two random surrogates' errors, each about 0.006
        floor=8,
    )


@race
def iaaft(share):
    return iaaft_race("IAAFT, 624 strides, per surrogate", [624] * share_of(100, share))


@race
def iaaft_prime(share):
    return iaaft_race("IAAFT, 619 strides (a prime)", [619] * share_of(50, share))


@race
def iaaft_ragged(share):
    return iaaft_race("IAAFT, 575 to 674 strides", range(575, 575 + share_of(100, share)))
