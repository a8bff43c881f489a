"""Figures of strides and of results. Each function is also ``obj.gait.plot.<kind>()``.

All take ``hue``, ``row``, ``col`` and ``ax``, and return the matplotlib Figure. matplotlib is
imported when the first one is drawn, and its settings are left as they are.
"""

from xgait.plot._conditions import conditions
from xgait.plot._dfa import dfa
from xgait.plot._divergence import divergence
from xgait.plot._ergodicity import ergodicity
from xgait.plot._power import power
from xgait.plot._series import series
from xgait.plot._spectrum import spectrum

__all__ = ["conditions", "dfa", "divergence", "ergodicity", "power", "series", "spectrum"]
