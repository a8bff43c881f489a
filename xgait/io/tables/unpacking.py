"""Guards around the libraries that unpack binary files."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from xgait.io.tables.table import Unreadable

MAX_UNPACKED_BYTES = 2**30


def refuse_expansion(size: int) -> None:
    """Refuse a file by the bytes that it would take, before any are set aside for it."""
    if size > MAX_UNPACKED_BYTES:
        raise Unreadable(
            f"unpacks to {size / 2**20:,.0f} MiB or more, over the limit of "
            f"{MAX_UNPACKED_BYTES >> 20:,} MiB; split it, or leave it out with exclude="
        )


@contextmanager
def unpacking(what: str) -> Iterator[None]:
    """Report a library's failure as a fault of the file.

    Damage surfaces as nearly any exception, and in Rust as a panic, which is no ``Exception``.
    """
    try:
        yield
    except (Unreadable, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        reason = str(error).partition("\n")[0][:100] or type(error).__name__
        raise Unreadable(
            f"cannot be read as {what} ({reason}); it may be cut short or damaged; "
            "copy or save it again, or leave it out with exclude="
        ) from error
