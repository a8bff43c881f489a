"""How the contract suite calls each measure. One that needs no argument needs no entry here."""

import inspect
import warnings
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

import xgait
from xgait.core.units import is_numeric, numbers
from xgait.measures import all_measures

LENGTH = 400


@dataclass(frozen=True)
class Case:
    name: str
    options: dict = field(default_factory=dict)
    other: object = None
    """Makes the required argument, if there is one, from the data."""
    rhythm: float = 0.004
    """The amplitude of the rhythm in its data."""

    def walk(self, seed, n=LENGTH):
        return walk(seed, n, self.rhythm)

    @property
    def function(self):
        return getattr(xgait, self.name)

    @property
    def parameters(self):
        return inspect.signature(self.function).parameters

    def arguments(self, obj):
        return () if self.other is None else (self.other(obj),)

    def loud(self, obj, **options):
        seed = {"seed": 7} if "seed" in self.parameters else {}
        options = {"dim": "stride", **seed, **self.options, **options}
        return getattr(obj.gait, self.name)(*self.arguments(obj), **options)

    def __call__(self, obj, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return self.loud(obj, **options)

    def __str__(self):
        return "-".join([self.name, *self.options])


def companion(obj):
    """A second series, which a gain of any power of ten scales as it does the first."""
    if isinstance(obj, xr.Dataset):
        return xr.Dataset({name: companion(obj[name]) for name in obj if is_numeric(obj[name])})

    def distort(values):
        values = np.array(values, float, order="C")  # strided input can change a last bit
        phase = 60 * np.pi * np.log10(np.where(np.isfinite(values), values, 1.0))
        return values * (1 + 0.03 * np.sin(phase))

    bare = numbers(obj)
    distorted = xr.apply_ufunc(distort, bare, dask="parallelized", output_dtypes=[float])
    return xr.DataArray(distorted, obj.coords, attrs=bare.attrs)


# Settings that a measure needs, or that take it down another path.
_SPECIAL = [
    Case("arfima"),
    Case("arfima", {"p": 1, "q": 1}),
    Case("arfima", {"method": "exact", "p": 1}),
    Case("cadence", {"rate": 30}, rhythm=0.1),
    Case("dcca", other=companion),
    Case("dcca", {"order": 0}, other=companion),
    Case("dfa"),
    Case("dfa", {"order": 2, "tiling": "both"}),
    Case("dfa", {"bins": 8}),
    Case("divergence", {"samples_per_stride": 10}),
    Case("divergence", {"samples_per_stride": 7.5, "delay": 2, "full_horizon": True}),
    Case("embedding_dimension", {"threshold": 0.3, "max_dimension": 6}),
    Case("long_memory"),
    Case("long_memory", {"method": "exact", "max_p": 1, "max_q": 1}),
    Case("mfdfa"),
    Case("mfdfa", {"order": 2, "tiling": "both"}),
    Case("sample_entropy"),
    Case("sample_entropy", {"scales": [1, 2, 5]}),
]
CASES = _SPECIAL + [
    Case(name) for name in all_measures() if name not in {case.name for case in _SPECIAL}
]


def walk(seed, n=LENGTH, rhythm=Case.rhythm):
    """Stride times with a little memory and a slow rhythm, which every measure can take."""
    noise = np.random.default_rng(seed).normal(size=n + 3)
    smooth = np.convolve(noise, [1.0, 0.3, 0.15, 0.1], "valid")
    return 1.1 + 0.02 * smooth + rhythm * np.sin(np.arange(n) * 0.4)


def cohort(rhythm=Case.rhythm):
    """Eleven subjects, more than fill one vector, in two conditions and of unequal lengths."""
    values = np.full((11, 2, LENGTH), np.nan)
    for number, index in enumerate(np.ndindex(11, 2)):
        n = LENGTH - 37 * number % 101
        values[index][:n] = walk(number, n, rhythm)
    coords = {
        "subject": [f"S{number}" for number in range(11)],
        "condition": ["walk", "run [fast]"],
        "age": ("subject", 20 + np.arange(11)),
    }
    return xr.DataArray(
        values, coords, ("subject", "condition", "stride"), "stride_time", {"units": "s"}
    )


def assert_same(actual, expected):
    """Equal to the bit. An axis such as ``scale`` may run further in one, if only with NaN."""
    actual, expected = xr.align(actual, expected, join="outer")
    assert set(actual.data_vars) == set(expected.data_vars)
    for name, variable in expected.data_vars.items():
        np.testing.assert_array_equal(actual[name].transpose(*variable.dims), variable, name)
