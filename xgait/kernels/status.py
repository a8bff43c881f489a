"""What became of a series."""

from enum import IntEnum


class Status(IntEnum):
    """The codes of a result's ``status`` variable. A code never changes its meaning."""

    NOT_COMPUTED = 0  # so that a Zarr chunk that was never written cannot pass for success
    OK = 1
    EMPTY = 2
    TOO_SHORT = 3
    CONSTANT = 4
    GAPS = 5
    NON_FINITE = 6
    MIXED_SIGN = 7
    NO_SCALING = 8
    NOT_CONVERGED = 9
    AT_BOUND = 10
    UNDEFINED = 11
    FLAT_RUNS = 12
    NO_MATCHES = 13
    NO_MINIMUM = 14
    UNORDERED = 15
    NO_GAIT = 16
    UNPAIRED = 17
