"""Keep the credentials in a URL or in storage options out of messages."""

from __future__ import annotations

import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

# A password may hold a slash, as AWS keys do; a path may hold an @.
_LOGIN = re.compile(r"(?<=://)([^/\s:]*:(?!:)\S*|[^/\s]+)@")
_QUERY = re.compile(r"(://[^\s?]*)\?([^\s'\"]+)")
_SECRET_OPTION = re.compile("key|secret|token|pass|credential|auth|cookie|connection_string", re.I)
_SHORTEST_TOKEN = 6  # a query's "sp=r" is no secret, and hiding each "r" would garble a message


def redact(text: str) -> str:
    """The text without the login and the query of any URL in it.

    Examples
    --------
    >>> redact("https://ann:hunter2@lab.example/walks.zarr?sig=abc")
    'https://***@lab.example/walks.zarr?***'
    """
    return _LOGIN.sub("***@", _QUERY.sub(r"\1?***", text))


def secrets_in(value: Any, is_secret: bool = False) -> frozenset[str]:
    """The credentials in a URL, or anywhere in nested storage options."""
    found: set[str] = set()
    if isinstance(value, Mapping):
        for name, item in value.items():
            found |= secrets_in(item, is_secret or bool(_SECRET_OPTION.search(str(name))))
    elif isinstance(value, list | tuple):
        found.update(*(secrets_in(item, is_secret) for item in value))
    elif isinstance(value, str):
        tokens = [token for _, query in _QUERY.findall(value) for token in re.split("[&=]", query)]
        for login in _LOGIN.findall(value):
            found.update(login.split(":", 1))
            tokens += re.split("[:/]", login)  # a library may cut the URL at a slash
        found.update(token for token in tokens if len(token) >= _SHORTEST_TOKEN)
        if is_secret:
            found.add(value)
    return frozenset(form for secret in found if secret for form in (secret, unquote(secret)))


@contextmanager
def hiding(secrets: frozenset[str]) -> Iterator[None]:
    """Replace an error that quotes a secret, or whose causes do, by one that does not."""
    try:
        yield
    except Exception as error:
        whole = "".join(traceback.format_exception(error, limit=0))
        if _without(secrets, whole) == whole:
            raise
        # Other libraries' errors build their text from fields that cannot be known here.
        kind: Any = next(kind for kind in type(error).__mro__ if kind.__module__ == "builtins")
        kind = ValueError if issubclass(kind, UnicodeError) else kind
        text = str(error) if kind is type(error) else f"{type(error).__name__}: {error}"
        clean = kind(_without(secrets, text))
        for note in getattr(error, "__notes__", ()):
            clean.add_note(_without(secrets, note))
        raise clean.with_traceback(error.__traceback__) from None


def _without(secrets: frozenset[str], text: str) -> str:
    for secret in sorted(secrets, key=len, reverse=True):
        alone = "{}" if len(secret) >= _SHORTEST_TOKEN else r"(?<!\w){}(?!\w)"
        text = re.sub(alone.format(re.escape(secret)), "***", text)
    return redact(text)
