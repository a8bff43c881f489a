"""The event detectors against the references that come with public recordings."""

from itertools import product

import numpy as np
import scipy.io
import xarray as xr

import xgait

MATCH = 0.15  # seconds; under half a step, so that a strike has one partner


def match(found, reference, per_stride=1):
    """Counts and errors for one bout. A reference of NaN is a contact whose time is unknown."""
    found = found[np.isfinite(found)]
    known = reference[np.isfinite(reference)]
    partners = found[abs(found[:, None] - reference).argmin(axis=0)]
    errors = np.where(abs(partners - reference) <= MATCH, partners - reference, np.nan)
    during = np.sum((found >= known[0] - MATCH) & (found <= known[-1] + MATCH))
    unknown = np.ptp(np.flatnonzero(np.isfinite(reference))) + 1 - known.size
    extra = max(0, during - np.isfinite(errors).sum() - unknown)
    return known.size, extra, errors, errors[per_stride:] - errors[:-per_stride]


def scores(name, bouts):
    counts, extras, errors, stride_errors = zip(*bouts, strict=True)
    errors, stride_errors = 1000 * np.concatenate(errors), 1000 * abs(np.concatenate(stride_errors))
    return {
        "Recordings": name,
        "Reference strikes": sum(counts),
        "Found": f"{np.isfinite(errors).sum() / sum(counts):.1%}",
        "Extra": sum(extras),
        "Offset (ms)": f"{np.nanmedian(errors):+z.0f}",
        "Stride error (ms)": "{:.1f}, {:.0f}".format(*np.nanpercentile(stride_errors, [50, 95])),
    }


def strikes(signal, kind, rate):
    return xr.DataArray(signal, dims="time").gait.heel_strikes(kind, rate=rate).values


def gaitndd(folder):
    for group in ("control", "hunt", "park", "als"):
        bouts = []
        for header in sorted(folder.glob(f"{group}[12].hea")):
            left = xgait.read_signals(header).squeeze(drop=True).left_foot
            reference = np.loadtxt(header.with_suffix(".ts"), usecols=0)
            bouts.append(match(left.gait.heel_strikes("force").values, reference))
        yield scores(f"gaitndd, {group}", bouts)


def crossings(force, newtons=50):
    """Where the force rises through a level, in samples, by linear interpolation."""
    before = np.flatnonzero((force[:-1] < newtons) & (force[1:] >= newtons))
    return before + (newtons - force[before]) / (force[before + 1] - force[before])


def gaitpdb(folder):
    for group, code in {"control": "Co", "Parkinson's": "Pt"}.items():
        bouts = [
            match(strikes(force, "force", 100), crossings(force) / 100)
            for file in sorted(folder.glob(f"??{code}*_01.txt"))
            for force in np.loadtxt(file, usecols=(17, 18), unpack=True)
        ]
        yield scores(f"gaitpdb, {group}", bouts)


def contacts(trial, system):
    """The initial contacts of each walking bout, by one reference system."""
    periods = np.atleast_1d(trial["Standards"][system]["ContinuousWalkingPeriod"])
    return [period["InitialContact_Event"] for period in periods]


def from_lower_back(trial):
    return strikes(trial["SU"]["LowerBack"]["Acc"][:, 0], "acceleration", 100)


def from_indip(trial):
    return np.concatenate(contacts(trial, "INDIP"))


def mobilise_d(folder):
    people = [
        scipy.io.loadmat(folder / person / "001/data.mat", simplify_cells=True)["data"]
        for person in ("HA", "MS")
    ]
    comparisons = [
        ("xgait against Stereophoto", from_lower_back, "Stereophoto"),
        ("xgait against INDIP", from_lower_back, "INDIP"),
        ("INDIP against Stereophoto", from_indip, "Stereophoto"),
    ]
    for test, (name, detect, system) in product(("Test5", "Test11"), comparisons):
        bouts = []
        for trial in (each for one in people for each in one["TimeMeasure1"][test].values()):
            found = detect(trial)
            bouts += [match(found, reference, 2) for reference in contacts(trial, system)]
        yield scores(f"Mobilise-D {test}, {name}", bouts)


def events(data):
    return [
        *gaitndd(data / "gaitndd"),
        *gaitpdb(data / "gaitpdb"),
        *mobilise_d(data / "mobilise-d-lab"),
    ]
