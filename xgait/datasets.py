"""Public recordings to try xgait on."""

from __future__ import annotations

import hashlib
import io
import os
import string
from importlib import resources
from pathlib import Path

import numpy as np
import xarray as xr

from xgait.core import provenance
from xgait.core.extras import require
from xgait.io.series import from_series
from xgait.io.tables.selection import listing

__all__ = ["gaitndd"]

_PHYSIONET = "https://physionet.org/files/gaitndd/1.0.0/"
_SUBJECT_TABLE = "subject-description.txt"
# A copy of the subject table circulates that does not have the published checksum.
_MIRRORED_SUBJECT_TABLE = "8a9121adb95e024778f68f64e279e40bc4b948a9620ee966cf6e1eb96be3e1b4"

# The left and right columns of a record, or its one column for both feet; the unit; the meaning.
_VARIABLES = {
    "stride_time": ([1, 2], "s", "stride time"),
    "swing_time": ([3, 4], "s", "swing time"),
    "swing_percent": ([5, 6], "percent", "swing as a share of the stride"),
    "stance_time": ([7, 8], "s", "stance time"),
    "stance_percent": ([9, 10], "percent", "stance as a share of the stride"),
    "double_support_time": ([11], "s", "double support time"),
    "double_support_percent": ([12], "percent", "double support as a share of the stride"),
}
_BODY_MEASURES = {"age": "year", "height": "m", "weight": "kg", "speed": "m s-1"}
# The subject table's last column means something else in each group.
_SEVERITIES = {
    "hoehn_yahr": ("park", "1", "Hoehn and Yahr stage"),
    "functional_capacity": ("hunt", "1", "total functional capacity"),
    "time_since_diagnosis": ("als", "month", "time since diagnosis"),
}
_CREDIT = {
    "title": "Gait in Neurodegenerative Disease Database 1.0.0",
    "source": "PhysioNet, https://doi.org/10.13026/C27G6C",
    "license": "Open Data Commons Attribution License 1.0, "
    "https://opendatacommons.org/licenses/by/1-0/",
    "references": "Hausdorff et al. (2000), J Appl Physiol 88:2045-2053; "
    "Hausdorff et al. (1997), J Appl Physiol 82:262-269; "
    "Goldberger et al. (2000), Circulation 101:e215-e220",
}


def gaitndd(
    path: str | os.PathLike[str] | None = None,
    *,
    mask_invalid: bool = True,
    url: str | None = None,
    cache: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """PhysioNet's Gait in Neurodegenerative Disease Database: five minutes' walk by 64 people.

    The groups are ``control`` (16), ``hunt`` (20 with Huntington's disease), ``park`` (15 with
    Parkinson's disease) and ``als`` (13 with amyotrophic lateral sclerosis). The strides are not
    filtered: every walk has turns, stops or missed contacts, of up to 55 s, so start with
    ``drop_outliers``. Times are multiples of 1/300 s.

    Parameters
    ----------
    path
        A folder with the database's ``.ts`` files and ``subject-description.txt``. With None they
        are downloaded once, about 1 MB. Either way each is checked against its SHA-256 checksum.
    mask_invalid
        Whether values that cannot be true become NaN: all that rest on the right foot of
        ``hunt20``, whose median stride is 43 s, and the negative double support in two strides of
        ``park14``. False gives every value as published.
    url
        The address of a mirror to download from, in place of PhysioNet.
    cache
        The folder to keep downloads in, in place of the user's cache folder.

    Returns
    -------
    xarray.Dataset
        ``stride_time``, ``swing_time``, ``swing_percent``, ``stance_time`` and ``stance_percent``
        by ``subject``, ``side`` and ``stride``; ``double_support_time`` and
        ``double_support_percent`` without ``side``. The coordinate ``elapsed_time`` is the end of
        each left stride. On ``subject`` lie ``group``, ``gender``, ``age``, ``height``, ``weight``
        and ``speed``, and for one group each ``hoehn_yahr``, ``functional_capacity`` and
        ``time_since_diagnosis``. The attributes hold the licence, and the papers to cite.

    Notes
    -----
    A mirrored copy of the subject table, which does not have the published checksum, is accepted
    too. The attribute ``subject_table`` says which of the two was read.

    Examples
    --------
    >>> cohort = xgait.datasets.gaitndd()  # doctest: +SKIP
    >>> left = cohort.stride_time.sel(side="left").gait.drop_outliers()  # doctest: +SKIP
    >>> left.gait.dfa().alpha.groupby("group").mean()  # doctest: +SKIP
    """
    if path is not None and (url is not None or cache is not None):
        raise ValueError("url= and cache= are for a download; pass them or path=, not both")
    checksums = _checksums()
    folder = _download(checksums, url, cache) if path is None else Path(path).expanduser()
    files = _read_checked(folder, checksums)

    table = files.pop(_SUBJECT_TABLE)
    cohort = _strides({name.removesuffix(".ts"): raw for name, raw in files.items()})
    cohort = cohort.assign_coords(_subject_coords(table.decode(), list(cohort.subject.values)))
    if mask_invalid:
        cohort = _without_invalid(cohort)
    history = provenance.history("datasets.gaitndd", {"mask_invalid": mask_invalid})
    for variable in cohort.data_vars.values():
        variable.attrs["history"] = history
    published = _sha256(table) == checksums[_SUBJECT_TABLE][0]
    return cohort.assign_attrs(
        _CREDIT,
        subject_table="as published" if published else "a mirrored copy, not as published",
        history=history,
    )


def _checksums() -> dict[str, list[str]]:
    """The checksums that each file may have, the published one first."""
    lines = resources.files("xgait").joinpath("gaitndd.sha256").read_text().splitlines()
    checksums = {name: [checksum] for checksum, name in map(str.split, lines)}
    checksums[_SUBJECT_TABLE].append(_MIRRORED_SUBJECT_TABLE)
    return checksums


def _sha256(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()


def _download(
    checksums: dict[str, list[str]], url: str | None, cache: str | os.PathLike[str] | None
) -> Path:
    """The folder that holds the files, after fetching those that are absent or damaged."""
    pooch = require("pooch", "io")
    base = _PHYSIONET if url is None else url.rstrip("/") + "/"
    folder = Path(pooch.os_cache("xgait") if cache is None else cache).expanduser() / "gaitndd"
    for name, accepted in checksums.items():
        if (folder / name).is_file() and _sha256((folder / name).read_bytes()) in accepted:
            continue
        for checksum in accepted:
            try:
                pooch.retrieve(base + name, f"sha256:{checksum}", fname=name, path=folder)
                break
            except OSError as error:
                raise OSError(
                    f"could not download {name} ({type(error).__name__}); try again, pass url= "
                    "for a mirror or cache= for another folder, or pass path= for a copy on disk"
                ) from error
            except ValueError as error:
                if "SHA256" not in str(error):
                    raise
        else:
            raise ValueError(
                f"the downloaded {name} does not have its checksum, and was not kept; try again, "
                "or pass url= for another mirror"
            )
    return folder


def _read_checked(folder: Path, checksums: dict[str, list[str]]) -> dict[str, bytes]:
    if absent := [name for name in checksums if not (folder / name).is_file()]:
        raise FileNotFoundError(
            f"{str(folder)!r} lacks {listing(absent, 5)}; pass the folder that holds the .ts "
            "files, or leave out path= to download them"
        )
    files, altered = {}, []
    for name, accepted in checksums.items():
        raw = (folder / name).read_bytes()
        # Git changes line ends on Windows, which alters no value.
        intact = [text for text in (raw, raw.replace(b"\r\n", b"\n")) if _sha256(text) in accepted]
        if intact:
            files[name] = intact[0]
        else:
            altered.append(name)
    if altered:
        raise ValueError(
            f"the checksum is wrong for {listing(altered, 5)}; leave out path= to download the "
            "originals, or read edited files with xgait.read_strides"
        )
    return files


def _strides(files: dict[str, bytes]) -> xr.Dataset:
    records = {subject: np.loadtxt(io.BytesIO(raw), ndmin=2) for subject, raw in files.items()}

    def cube(columns: list[int], units: str, long_name: str) -> xr.DataArray:
        series = {
            (subject, side): record[:, column]
            for subject, record in records.items()
            for side, column in zip(("left", "right"), columns, strict=False)
        }
        values = from_series(series, ("subject", "side"), units=units)
        values.attrs = {"units": units, "long_name": long_name}
        return values if len(columns) == 2 else values.squeeze("side", drop=True)

    cohort = xr.Dataset({name: cube(*entry) for name, entry in _VARIABLES.items()})
    return cohort.assign_coords(elapsed_time=cube([0], "s", "time at the end of the left stride"))


def _subject_coords(table: str, subjects: list[str]) -> dict[str, xr.Variable]:
    # Split at any white space, since one row has a space where a tab belongs.
    rows = {
        row[0]: row for row in map(str.split, table.replace("MISSING", "nan").splitlines()) if row
    }
    _, _, age, height, weight, gender, speed, severity = zip(
        *map(rows.__getitem__, subjects), strict=True
    )
    # Not the table's own groups, in which ALS is called 'subjects'.
    groups = np.array([subject.rstrip(string.digits) for subject in subjects], dtype=object)
    coords = {
        "group": xr.Variable("subject", groups),
        "gender": xr.Variable("subject", np.array(gender, dtype=object)),
    }
    for (name, units), cells in zip(
        _BODY_MEASURES.items(), (age, height, weight, speed), strict=True
    ):
        coords[name] = xr.Variable("subject", np.array(cells, dtype=float), {"units": units})
    for name, (group, units, long_name) in _SEVERITIES.items():
        values = np.where(groups == group, np.array(severity, dtype=float), np.nan)
        coords[name] = xr.Variable("subject", values, {"units": units, "long_name": long_name})
    return coords


def _without_invalid(cohort: xr.Dataset) -> xr.Dataset:
    masked = {}
    for name, values in cohort.data_vars.items():
        needs_right_foot = values.side == "right" if "side" in values.dims else True
        invalid = (values < 0) | ((values.subject == "hunt20") & needs_right_foot)
        masked[name] = values.copy(data=values.where(~invalid).data)
    return cohort.assign(masked)
