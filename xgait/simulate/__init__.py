"""Labelled synthetic data whose true properties are known."""

from xgait.simulate._acceleration import acceleration
from xgait.simulate._arfima import arfima
from xgait.simulate._cascade import cascade
from xgait.simulate._cohort import cohort
from xgait.simulate._fgn import fgn
from xgait.simulate._pacing import pacing

__all__ = ["acceleration", "arfima", "cascade", "cohort", "fgn", "pacing"]
