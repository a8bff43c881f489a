"""Many files as one Dataset: their labels, their units, and all their faults in one message."""

from __future__ import annotations

import posixpath
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import xarray as xr

from xgait.core import checks
from xgait.core.conversion import common_unit, convert
from xgait.core.progress import bar
from xgait.core.status import warn
from xgait.io.cohorts.cube import Key, fill_cube, label_array, refuse_oversize
from xgait.io.cohorts.files import IN_MEMORY, File
from xgait.io.cohorts.pattern import NamePattern, natural_key
from xgait.io.tables.cells import Series
from xgait.io.tables.table import Unreadable

Labels = Mapping[str, str]


class Cohort:
    """The trials in files, labelled by the files' names and by what stands inside them.

    ``coords`` maps the labels that are not dimensions to the one they describe. ``inner`` names
    the labels that are found inside a file, which can then hold many trials.
    """

    def __init__(
        self,
        files: Sequence[File],
        pattern: NamePattern,
        coords: Mapping[str, str],
        dim: str,
        inner: Sequence[str] = (),
    ) -> None:
        self._dims = [field for field in (*pattern.fields, *inner) if field not in coords]
        self._dim, self._coords, self._inner = dim, coords, inner
        self._folder = posixpath.dirname(posixpath.commonprefix([file.path for file in files]))
        self._faults: dict[str, list[str]] = defaultdict(list)
        self._matched: list[tuple[File, Labels]] = []
        self._files: dict[Key, File] = {}
        self._labels: dict[str, set[str]] = {along: set() for along in self._dims}
        self._described: dict[str, dict[str, tuple[str, File]]] = {field: {} for field in coords}
        self._trials: dict[Key, dict[str, Series]] = {}

        unmatched = []
        for file in files:
            with self._collecting(file):
                if (labels := pattern.labels(file.path)) is not None:
                    if not inner:  # so that too large a cube is refused before any file is read
                        self._add(file, labels)
                    self._matched.append((file, labels))
                elif file.named:
                    raise Unreadable("its name does not match; change pattern=, or leave it out")
                else:
                    unmatched.append(self.name(file))
        if len(unmatched) == len(files):
            raise ValueError(
                f"pattern= matches none of {some(unmatched)}; "
                "it must cover a file's whole name, with its extension"
            )
        if unmatched:
            warn(
                f"left out {len(unmatched)} of {len(files)} files, whose names do not match the "
                f"pattern: {some(unmatched)}; if that is meant, name them in exclude=",
            )

    def name(self, file: File) -> str:
        return file.path.removeprefix(self._folder).lstrip("/")

    @contextmanager
    def _collecting(self, file: File) -> Iterator[None]:
        try:
            yield
        except Unreadable as fault:
            self._faults[str(fault)].append(self.name(file))

    def _key(self, labels: Labels) -> Key:
        return tuple(labels[along] for along in self._dims)

    def _add(self, file: File, labels: Labels) -> None:
        for field, along in self._coords.items():
            value = labels[field]
            known, source = self._described[field].setdefault(labels[along], (value, file))
            if known != value:
                remedy = f"make it part of the label, as in pattern='{{{along}:{{{field}}}{{:d}}}}'"
                raise Unreadable(
                    f"gives {along} {labels[along]!r} the {field} {value!r}, but another "
                    f"{'row' if source is file else 'file'} gives {known!r}; correct it, take "
                    f"{field!r} out of coords=, or "
                    + ("name it in dims=" if field in self._inner else remedy)
                )
        key = self._key(labels)
        if key in self._files:
            raise Unreadable(
                f"has the same labels {key} as {self.name(self._files[key])}; add a field to "
                "pattern= that tells them apart, or leave one out with exclude="
            )
        self._files[key] = file
        for along in self._dims:
            self._labels[along].add(labels[along])

    def read(
        self, read_trial: Callable[[File], dict[str, Series]], progress: bool | None = None
    ) -> None:
        """Read the one trial of each file."""
        self.read_many(lambda file: [({}, read_trial(file))], progress)

    def read_many(
        self,
        read_trials: Callable[[File], Iterable[tuple[Labels, dict[str, Series]]]],
        progress: bool | None = None,
    ) -> None:
        """Read each file's trials, and stop as soon as the cube would be too large."""
        self._refuse_oversize({})
        longest = 0
        with bar("reading", progress, iterable=self._matched, unit="file") as files:
            for file, outer in files:
                with self._collecting(file):
                    for inner, trial in read_trials(file):
                        labels = {**outer, **inner}
                        if self._inner:
                            self._add(file, labels)
                        self._trials[self._key(labels)] = trial
                        longest = max(longest, *(values.size for values, _ in trial.values()))
                        self._refuse_oversize({self._dim: longest, "variables": len(trial)})

    def _refuse_oversize(self, others: Mapping[str, int]) -> None:
        sizes = {along: len(labels) for along, labels in self._labels.items()}
        advice = "name in coords= the labels that only describe another, or read fewer files"
        refuse_oversize({**sizes, **others}, advice)

    def dataset(self, units: str | Mapping[str, str] | None) -> xr.Dataset:
        """The cube of what was read, or an error that lists every bad file."""
        names = self._shared_variables()
        if isinstance(units, Mapping) and names and (unknown := set(units) - set(names)):
            raise ValueError(
                f"units= names {checks.listed(sorted(unknown))}, but the variables are "
                f"{checks.listed(names)}"
            )
        wanted = units if isinstance(units, Mapping) else dict.fromkeys(names, units)
        unit_of = {name: self._unify(name, wanted.get(name)) for name in names}
        self._raise_faults()

        length = max(trial[name].values.size for trial in self._trials.values() for name in names)
        ordered = {along: sorted(self._labels[along], key=natural_key) for along in self._dims}
        variables = {}
        for name, unit in unit_of.items():
            series = {key: trial[name].values for key, trial in self._trials.items()}
            variables[name] = xr.Variable(
                (*self._dims, self._dim),
                fill_cube(series, list(ordered.values()), length),
                {"long_name": name.replace("_", " "), **({"units": unit} if unit else {})},
            )
        coords = {along: (along, label_array(labels)) for along, labels in ordered.items()}
        for field, along in self._coords.items():
            described = [self._described[field][label][0] for label in ordered[along]]
            coords[field] = (along, label_array(described))
        return xr.Dataset(variables, coords)

    def _shared_variables(self) -> list[str]:
        """The variables that most files hold. Any other file is at fault."""
        counts = Counter(frozenset(trial) for trial in self._trials.values())
        usual = max(counts, key=counts.__getitem__, default=frozenset())
        names = next((list(trial) for trial in self._trials.values() if set(trial) == usual), [])
        for key in [key for key, trial in self._trials.items() if set(trial) != usual]:
            with self._collecting(self._files[key]):
                raise Unreadable(
                    f"holds {checks.listed(self._trials.pop(key))} where other files hold "
                    f"{checks.listed(names)}; choose with columns="
                )
        return names

    def _unify(self, name: str, wanted: str | None) -> str | None:
        """Bring a variable to one unit in every file, and return that unit."""
        stated = [unit for trial in self._trials.values() if (unit := trial[name].unit)]
        target = wanted or (common_unit(stated) if stated else None)
        if target is None:
            return None
        for key, trial in self._trials.items():
            values, unit = trial[name]
            with self._collecting(self._files[key]):
                if not (unit or wanted):
                    raise Unreadable(
                        f"states no unit for {name}, while other files do; say which it is, "
                        f"as in units={{{name!r}: {target!r}}}"
                    )
                try:
                    trial[name] = Series(convert(values, unit or target, target), target)
                except ValueError as error:
                    raise Unreadable(f"{name}: {error}; check columns= and units=") from None
        return target

    def _raise_faults(self) -> None:
        if self._faults:
            count = len({name for names in self._faults.values() for name in names})
            lines = [
                f"  {', '.join(dict.fromkeys(names))}: {fault}"
                for fault, names in self._faults.items()
            ]
            heading = f"cannot read {count} file{'s' * (count > 1)} in {self._folder or '/'}:"
            if self._matched and self._matched[0][0] is IN_MEMORY:
                heading = "cannot read the table, whose lines count from 1:"
            raise ValueError("\n".join([heading, *lines]))


def some(names: Sequence[str], most: int = 30) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
