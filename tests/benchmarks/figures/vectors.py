"""Whether the compiled kernels use vector instructions, from their x86 assembly."""

import platform
import re
from importlib import import_module

import numba

from xgait.kernels.jit import COMPILE_OPTIONS, kernel_signature

_KERNELS = {
    "screen": "screen",
    "dfa": "dfa",
    "chhabra_jensen": "chhabra_jensen",
    "ergodicity_breaking": "epoch_ergodicity",
    "mfdfa": "mfdfa",
    "wavelet_leaders": "wavelet_leaders",
    "periodogram": "periodogram",
    "fractional_noise": "fit_fractional_noise",
    "hurst": "_log_likelihoods",
    "sample_entropy": "_entropies",
    "surrogates": "iaaft",
    "divergence": "divergence",
}
_ARITHMETIC = r"^\s+v?(?:add|sub|mul|div|min|max|cmp\w*?|fn?m(?:add|sub)\d+)pd\s.*%[yz]mm"


def vector_instructions(module, name):
    """Compile afresh, since code from the disk cache has no assembly to show."""
    body = getattr(import_module(f"xgait.kernels.{module}"), name).body
    signature = kernel_signature(body)
    assembly = numba.njit(signature, **COMPILE_OPTIONS)(body).inspect_asm(signature)
    return len(re.findall(_ARITHMETIC, assembly, re.M))


def figures(share):
    if platform.machine().lower() in ("x86_64", "amd64"):
        chosen = _KERNELS if share == 1 else {"variability": "variability"}
        counts = ", ".join(
            f"{key} {vector_instructions(key, name)}" for key, name in chosen.items()
        )
        yield "arithmetic instructions on 256 or 512 bits", counts, "some in each"
