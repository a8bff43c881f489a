"""Decorators that make a function a public method: seed, provenance and one warning."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import xarray as xr

from xgait.core import checks, provenance, units
from xgait.core.status import status_variables, warn_of_flags, without_echo

Function = TypeVar("Function", bound=Callable[..., Any])

MEASURES: dict[str, Callable[..., xr.Dataset]] = {}
"""Every imported measure. The tests hold each of them to the contract."""

# Set while a method runs. Inner calls then hold back their warnings, for the outer one to report.
_remarks: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


def remark(message: str) -> None:
    """Add a cause that no status code can spell out to the running method's one warning."""
    remarks = _remarks.get()
    if remarks is not None and message not in remarks:
        remarks.append(message)


def measure(function: Function) -> Function:
    """Register a measure: a `recorded` function that turns each series into results."""
    MEASURES[function.__name__] = wrapped = recorded(function)
    return wrapped


def recorded(function: Function) -> Function:
    """For a function that makes a new result, whose attributes record the whole call.

    Attributes that the function sets itself are kept, and win over an argument of the same name.
    """

    def attrs(arguments: dict[str, Any], earlier: Any, own: dict[str, Any]) -> dict[str, Any]:
        return {**provenance.record(function.__name__, arguments, earlier), **own}

    return _method(function, attrs)


def preparation(function: Function) -> Function:
    """For a function that returns altered data: their history gains a line."""

    def attrs(arguments: dict[str, Any], earlier: Any, own: dict[str, Any]) -> dict[str, Any]:
        seed = {"seed": arguments["seed"]} if "seed" in arguments else {}
        return {**own, **seed, "history": provenance.history(function.__name__, arguments, earlier)}

    return _method(function, attrs)


def _method(function: Function, make_attrs: Callable[..., dict[str, Any]]) -> Function:
    signature = inspect.signature(function)

    @functools.wraps(function)
    def method(*args: Any, **kwargs: Any) -> Any:
        call = _bind(function.__name__, signature, args, kwargs)
        if "seed" in call.arguments:
            call.arguments["seed"] = provenance.resolve_seed(call.arguments["seed"])
        outer = _remarks.get()
        remarks = [] if outer is None else outer
        token = _remarks.set(remarks)
        try:
            result = function(*call.args, **call.kwargs)
        finally:
            _remarks.reset(token)

        arguments = _flattened(call)
        source = arguments.pop("obj", None)
        earlier = None if source is None else source.attrs.get("history")
        result.attrs = make_attrs(arguments, earlier, result.attrs)
        if outer is None:
            _warn_once(function.__name__, source, result, remarks)
            result = units.computable(result)
        return result

    return cast(Function, method)


def _warn_once(method: str, source: Any, result: Any, remarks: list[str]) -> None:
    """Warn of the flags that this call raised, not of those that the data came with."""
    statuses = status_variables(result)
    earlier = [
        statuses.pop(name)
        for name in (() if source is None else status_variables(source))
        if name in statuses and not str(name).endswith(f"{method}_status")
    ]
    own = {name: without_echo(status, earlier) for name, status in statuses.items()}
    warn_of_flags(method, own, remarks)


def _bind(
    name: str, signature: inspect.Signature, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> inspect.BoundArguments:
    try:
        call = signature.bind(*args, **kwargs)
    except TypeError as error:
        options = checks.listed(option for option in signature.parameters if option != "obj")
        raise TypeError(f"{name}(): {error}; it takes {options}") from None
    call.apply_defaults()
    return call


def _flattened(call: inspect.BoundArguments) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, value in call.arguments.items():
        variadic = call.signature.parameters[name].kind is inspect.Parameter.VAR_KEYWORD
        arguments.update(value if variadic else {name: value})
    return arguments
