from . import simulate as simulate
from .core.status import FlaggedSeriesWarning as FlaggedSeriesWarning
from .io.series import from_series as from_series
from .io.store import open_zarr as open_zarr
from .io.store import to_zarr as to_zarr
from .io.strides import read_strides as read_strides
from .kernels.status import Status as Status
from .measures.arfima import arfima as arfima
from .measures.chhabra_jensen import chhabra_jensen as chhabra_jensen
from .measures.dfa import dfa as dfa
from .measures.ergodicity_breaking import ergodicity_breaking as ergodicity_breaking
from .measures.problems import problems as problems
from .measures.summary import summary as summary
from .measures.variability import variability as variability
from .prepare.drop_outliers import drop_outliers as drop_outliers

__version__: str
