"""What a second core gains, and what laziness costs."""

from functools import partial
from unittest.mock import patch

from tests.benchmarks.harness import share_of, strides, wall_ratio


def figures(share):
    cube = strides(share_of(40_000, share))
    chunked = cube.chunk(subject=4000)
    for name in "dfa", "summary":

        def eager(cores, name=name):
            with patch("xgait.core.mapping.available_cores", lambda: cores):
                getattr(cube.gait, name)()

        def lazy(cores, name=name):
            getattr(chunked.gait, name)().compute(num_workers=cores)

        for where, job in ("in memory", eager), ("under dask", lazy):
            gain = wall_ratio(partial(job, 1), partial(job, 2), share)
            yield f"`{name}`, speed of two cores over one, {where}", gain, "at least 1.7×"
        cost = wall_ratio(partial(lazy, 2), partial(eager, 2), share)
        yield f"`{name}`, lazy time over eager", cost, "at most 1.3×"
