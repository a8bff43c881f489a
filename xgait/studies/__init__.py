"""Four papers' whole analyses, composed from xgait's public functions, to run on your own data."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
