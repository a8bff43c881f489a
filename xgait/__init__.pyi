from . import simulate as simulate
from .core.status import FlaggedSeriesWarning as FlaggedSeriesWarning
from .io.series import from_series as from_series
from .io.store import open_zarr as open_zarr
from .io.store import to_zarr as to_zarr
from .io.strides import read_strides as read_strides
from .kernels.status import Status as Status
from .measures.arfima import arfima as arfima
from .measures.chhabra_jensen import chhabra_jensen as chhabra_jensen
from .measures.dcca import dcca as dcca
from .measures.dfa import dfa as dfa
from .measures.ergodicity_breaking import ergodicity_breaking as ergodicity_breaking
from .measures.hurst import hurst as hurst
from .measures.long_memory import long_memory as long_memory
from .measures.mfdfa import mfdfa as mfdfa
from .measures.nonlinearity import nonlinearity as nonlinearity
from .measures.problems import problems as problems
from .measures.sample_entropy import sample_entropy as sample_entropy
from .measures.summary import summary as summary
from .measures.variability import variability as variability
from .measures.wavelet_leaders import wavelet_leaders as wavelet_leaders
from .prepare.asynchrony import asynchrony as asynchrony
from .prepare.drop_outliers import drop_outliers as drop_outliers
from .prepare.surrogates import surrogates as surrogates
from .prepare.truncate import truncate as truncate
from .prepare.windows import windows as windows

__version__: str
