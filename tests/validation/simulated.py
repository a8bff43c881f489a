"""Bias, spread, coverage and error rates, on series whose truth is known."""

import zlib

import numpy as np

import xgait

LENGTHS = (100, 250, 500, 1000)
HURSTS = (0.5, 0.7, 0.9)


def draw(process, *parameters, count, **options):
    """Stride times with a CV of 3%. The seed follows from the process, so no two share noise."""
    seed = zlib.crc32(repr((process.__name__, parameters, options)).encode())
    return process(*parameters, size={"subject": count}, seed=seed, mean=1, sd=0.03, **options)


def fgn(hurst, n, count):
    return draw(xgait.simulate.fgn, hurst, n, count=count)


def fractional_noise(hurst, n, count):
    return draw(xgait.simulate.arfima, round(hurst - 0.5, 6), n, count=count)


def percent(share):
    return f"{100 * float(share):.1f}%"


def cell(values, describe):
    """`describe` the series that have a value, and add the share that were flagged instead."""
    kept = values.dropna("subject").values
    if kept.size < 2:
        return "–"
    flagged = 1 - kept.size / values.size
    return describe(kept) + (f" [{percent(flagged)}]" if flagged else "")


def by_length(title, cases, describe, count):
    """A row for each case and H, and a column for each length."""
    return [
        {title: name, "H": hurst}
        | {
            f"{n:,} strides": cell(measure(process(hurst, n, count), hurst), describe)
            for n in LENGTHS
        }
        for name, (process, measure) in cases.items()
        for hurst in HURSTS
    ]


def arfima_error(method):
    return lambda x, h: x.gait.arfima(method=method).d + 0.5 - h


def exponents(count=2000):
    cases = {
        "`dfa`": (fgn, lambda x, h: x.gait.dfa().alpha - h),
        "`hurst`": (fgn, lambda x, h: x.gait.hurst().hurst - h),
        "`mfdfa`, h(2)": (fgn, lambda x, h: x.gait.mfdfa().hurst.sel(q=2) - h),
        "`wavelet_leaders`, c1": (fgn, lambda x, h: x.gait.wavelet_leaders().c1 - h),
        "`arfima`, Whittle": (fractional_noise, arfima_error("whittle")),
        "`arfima`, exact": (fractional_noise, arfima_error("exact")),
        "`arfima`, Whittle, on fGn": (fgn, arfima_error("whittle")),
        "`arfima`, exact, on fGn": (fgn, arfima_error("exact")),
    }
    return by_length("Estimator", cases, lambda v: f"{v.mean():+z.3f} ({v.std(ddof=1):.3f})", count)


def widths(count=2000):
    cases = {
        "`mfdfa` width": (fgn, lambda x, _: x.gait.mfdfa().width),
        "`wavelet_leaders` width": (fgn, lambda x, _: x.gait.wavelet_leaders().width),
        "`chhabra_jensen` width × 1,000": (fgn, lambda x, _: 1000 * x.gait.chhabra_jensen().width),
        "E_B exponent": (fgn, lambda x, _: x.gait.ergodicity_breaking().exponent),
    }
    return by_length("Result", cases, lambda v: f"{v.mean():.2f} ({v.std(ddof=1):.2f})", count)


def hurst_covers(x, hurst):
    fit = x.gait.hurst()
    return ((fit.low <= hurst) & (hurst <= fit.high)).where(fit.hurst.notnull())


def arfima_covers(method):
    def covers(x, hurst):
        fit = x.gait.arfima(method=method)
        return (abs(fit.d + 0.5 - hurst) <= 1.96 * fit.d_se).where(fit.d.notnull())

    return covers


def coverage(count=2000):
    cases = {
        "`hurst`": (fgn, hurst_covers),
        "`arfima`, Whittle": (fractional_noise, arfima_covers("whittle")),
        "`arfima`, exact": (fractional_noise, arfima_covers("exact")),
    }
    return by_length("Interval", cases, lambda v: percent(v.mean()), count)


def nonlinearity(count=2000):
    rows = []
    for measure in ("chhabra_jensen", "mfdfa", "wavelet_leaders"):
        for hurst in (0.5, 0.9):
            result = fgn(hurst, 256, count).gait.nonlinearity(measure=measure, seed=1)
            rules = {"p ≤ 0.05": result.p <= 0.05, "t_MF > 1.98": result.t_mf > 1.98}
            rows.append(
                {"Spectrum": f"`{measure}`", "H": hurst}
                | {
                    rule: cell(fires.where(result.p.notnull()), lambda v: percent(np.mean(v)))
                    for rule, fires in rules.items()
                }
            )
    return rows


def long_memory(count=500):
    models = [(f"ARFIMA(0, {d}, 0)", d, ()) for d in (0.2, 0.4)]
    models += [(f"AR(1) at {ar}", 0, (ar,)) for ar in (0.3, 0.6, 0.9)]
    rows = []
    for name, d, ar in models:
        row = {"Process": name, "Error": "missed" if d else "falsely detected"}
        for n in LENGTHS:
            detected = (
                draw(xgait.simulate.arfima, d, n, ar, count=count).gait.long_memory().detected
            )
            wrong = 1 - detected if d else detected
            row[f"{n:,} strides"] = cell(wrong, lambda v: percent(v.mean()))
        rows.append(row)
    return rows


TABLES = (exponents, widths, coverage, nonlinearity, long_memory)
