"""The periodogram at a series' own Fourier frequencies, as fast for a prime length as for any.

With the chirp c(t) = exp(iπt²/n), |X(k)| is the modulus of the convolution of x·conj(c) with c
(Bluestein's identity), and a convolution can use transforms of a convenient size. Eight consecutive
values share a vector, so each lane transforms every eighth value and the lanes meet only in
`_filter`. A series thus fills the vectors by itself, and ragged cubes lose nothing.
"""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lane_fft import (
    Complex,
    fast_size,
    get,
    plan,
    put,
    root,
    times,
    transform,
    unit_circle,
)
from xgait.kernels.lanes import POSITIONS, WIDTH, Lanes, fma, load, rows, slide, splat, store, where
from xgait.kernels.variability import mean_and_sd

# Adding and subtracting this rounds a number to an even one.
_EVEN_ROUNDER = 1.5 * 2.0**53
_RESTART = 24


@inline
def _transform_size(n: int) -> int:
    """Frequency k is read at n + k, the first place where the convolution has not wrapped round."""
    return fast_size((n + n // 2) // WIDTH + 1)


@inline
def _phase(numerator: Lanes, n: int) -> Complex:
    """exp(iπ numerator/n). Whole turns come off exactly, so long series keep their digits."""
    turns = (numerator * (1 / n) + _EVEN_ROUNDER) - _EVEN_ROUNDER
    return unit_circle((numerator - turns * n) * (1 / n))


@step
def _fill_chirp(n: int, size: int, chirp: Matrix) -> None:
    """The phase is quadratic, so two products give the next row. Restarts limit the drift."""
    bend = _phase(splat(2.0 * WIDTH**2), n)
    for first in range(0, size, _RESTART):
        time = load(POSITIONS, 0) + WIDTH * first
        value, turn = _phase(time * time, n), _phase(WIDTH * (2.0 * time + WIDTH), n)
        for index in range(first, min(first + _RESTART, size)):
            put(chirp, index, value)
            value, turn = times(value, turn), times(turn, bend)


@inline
def _modulate(
    series: Vector, mean: float, gain: float, chirp: Matrix, places: Integers, out: Matrix
) -> None:
    """Standardise, multiply by the conjugate chirp and pad with zeros, ready to transform."""
    whole, tail = series.size // WIDTH, splat(0.0)
    for at in range(WIDTH * whole, series.size):
        tail = where(load(POSITIONS, 0) == at % WIDTH, series[at] - mean, tail)
    for index in range(whole + 1):
        value = (load(series, WIDTH * index) - mean if index < whole else tail) * gain
        cosine, sine = get(chirp, index)
        put(out, places[index], (value * cosine, -(value * sine)))
    for place in places[whole + 1 :]:
        put(out, place, (splat(0.0), splat(0.0)))


@inline
def _filter(
    spectrum: Matrix, response: Matrix, size: int, roots: Matrix, places: Integers, out: Matrix
) -> None:
    """Convolve across the lanes, and conjugate so that a forward transform serves as the inverse.

    To reach an earlier lane is to reach into the next vector, a delay that the root supplies.
    """
    for index in range(size):
        gain = get(response, index)
        delayed = times(gain, root(roots, index))
        real = real_rest = imag = imag_rest = splat(0.0)  # four sums, so that none waits long
        for source in range(WIDTH):
            a, b = spectrum[2 * index, source], spectrum[2 * index + 1, source]
            real, real_rest = fma(a, gain[0], real), fma(b, gain[1], real_rest)
            imag, imag_rest = fma(a, gain[1], imag), fma(b, gain[0], imag_rest)
            gain = slide(delayed[0], gain[0]), slide(delayed[1], gain[1])
            delayed = slide(delayed[0], delayed[0]), slide(delayed[1], delayed[1])
        put(out, places[index], (real - real_rest, -(imag + imag_rest)))


@kernel
def periodogram(values: Matrix, counts: Integers, sd: Vector) -> None:
    """Replace each series by |X(k)|² / n at k = 1 to n // 2, in units of its variance ``sd``².

    Zeros follow, up to a whole number of vectors. Series need 16 values and come shortest first.
    """
    most = _transform_size(counts[-1])
    chirp, spectrum, filtered = rows(2 * most), rows(2 * most), rows(2 * most)
    response, power = rows(2 * most), np.empty((most + 1) * WIDTH)
    places, roots = np.empty(most, np.int64), np.empty((most, 2))

    n = size = 0
    for row in range(counts.size):
        if counts[row] != n:
            n = counts[row]
            if _transform_size(n) != size:
                size = _transform_size(n)
                plan(size, places, roots)
            _fill_chirp(n, size, chirp)
            for index in range(size):
                put(response, places[index], get(chirp, index))
            transform(response, size, roots)

        series = values[row]
        mean, sd[row] = mean_and_sd(series[:n])
        _modulate(series[:n], mean, 1 / sd[row], chirp, places[:size], spectrum)
        transform(spectrum, size, roots)
        _filter(spectrum, response, size, roots, places, filtered)
        transform(filtered, size, roots)

        for index in range(n // WIDTH, size):
            real, imag = get(filtered, index)
            store(power, WIDTH * index, fma(real, real, imag * imag) * (1 / (n * float(size) ** 2)))
        for at in range(0, n // 2, WIDTH):
            store(series, at, load(power, n + 1 + at))
        store(series, n // 2, splat(0.0))
