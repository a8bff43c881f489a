"""Stride-to-stride variability of walking, measured over labelled xarray cubes.

Importing xgait registers ``.gait`` on DataArrays and Datasets.
"""

import lazy_loader

from xgait import accessor as _accessor  # noqa: F401
from xgait._version import __version__ as __version__

# The public names are listed in __init__.pyi and imported at first use, which keeps numba,
# scipy and pint out of `import xgait`.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
