"""Progress bars for loops and for dask computations.

``progress=None`` shows a bar in a terminal or a notebook once the work has lasted a moment, unless
the environment has ``XGAIT_PROGRESS=0``. True and False override all of that.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeVar

from xgait.core import checks

Item = TypeVar("Item")

_DELAY_SECONDS = 1.0


def is_shown(progress: bool | None) -> bool:
    if progress is not None:
        return checks.flag("progress", progress)
    if os.environ.get("XGAIT_PROGRESS") == "0":
        return False
    return _in_notebook() or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def bar(description: str, progress: bool | None = None, **options: Any) -> Any:
    """A tqdm bar to ``update`` inside a ``with`` block. ``options`` go to tqdm."""
    if _in_notebook() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    return tqdm(
        desc=description,
        disable=not is_shown(progress),
        delay=0 if progress else _DELAY_SECONDS,
        leave=False,
        **options,
    )


def track(
    items: Iterable[Item], description: str, progress: bool | None = None, **options: Any
) -> Iterator[Item]:
    """Loop over ``items`` under a bar. ``options``, such as ``total`` and ``unit``, go to tqdm.

    Examples
    --------
    >>> list(track(["a.csv", "b.csv"], "reading", unit="file"))
    ['a.csv', 'b.csv']
    """
    return iter(bar(description, progress, iterable=items, **options))


def compute(work: Any, description: str, progress: bool | None = None) -> Any:
    """Compute a dask collection on the current scheduler, under a bar of its tasks.

    Examples
    --------
    >>> import dask.array
    >>> int(compute(dask.array.arange(5, chunks=2).sum(), "adding"))
    10
    """
    import dask.base
    import dask.threaded

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # `bar` does without widgets
        from tqdm.dask import TqdmCallback

    shown, new_bar = is_shown(progress), partial(bar, description, progress, unit="task")
    scheduler = dask.base.get_scheduler(collections=[work])
    client = getattr(scheduler, "__self__", None)
    distributed = sys.modules.get("distributed")  # whoever has a cluster has imported it
    if shown and distributed and isinstance(client, distributed.Client):
        return _compute_on_cluster(work, client, new_bar())
    with TqdmCallback(tqdm_class=new_bar) if shown else nullcontext():
        if scheduler is dask.threaded.get and dask.config.get("pool", None) is None:
            return _compute_on_threads(work)
        return work.compute()


def _compute_on_threads(work: Any) -> Any:
    """Like dask's own pool, except that no task is still running when an error is raised."""
    import dask.system

    pool = ThreadPoolExecutor(dask.config.get("num_workers", None) or dask.system.CPU_COUNT)
    try:
        return work.compute(pool=pool)
    except Exception:
        pool.shutdown(cancel_futures=True)
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C does not wait


def _compute_on_cluster(work: Any, client: Any, tasks: Any) -> Any:
    from distributed.diagnostics.progressbar import TextProgressBar

    class Relay(TextProgressBar):
        """Passes the scheduler's counts to tqdm. Making one blocks until the work ends."""

        def _draw_bar(self, remaining: int, all: int, **_: Any) -> None:
            tasks.total = all
            tasks.update(all - remaining - tasks.n)

        def _draw_stop(self, **_: Any) -> None:
            tasks.close()

    future = client.compute(work)
    try:
        with tasks:
            Relay([future])
        return future.result()
    finally:
        future.cancel()  # a traceback would otherwise keep the work alive after Ctrl-C
