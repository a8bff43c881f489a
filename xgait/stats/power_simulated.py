"""Power by Monte Carlo: draw each subject's trials, average them, and count significant t-tests.

Subjects join one at a time, and a random number depends only on the seed, the subject, the trial
and the replication. So a cell does not depend on the rest of the grid, and cells share the work.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import stats

from xgait.kernels.draws import fill_normal, position_keys
from xgait.stats.power_grid import Counts, Floats, Studies

_VALUES_AT_ONCE = 1_000_000


def simulated_power(studies: Studies, subjects: Counts, replications: int, seed: int) -> Floats:
    power = np.empty(subjects.shape)
    for experiments in _batches(studies, replications, seed):
        cells = experiments.cells
        for count in np.unique(subjects[cells]):
            experiments.recruit_up_to(count)
            due = cells[subjects[cells] == count]
            power[due] = experiments.power(due)
    return power


def simulated_sample_size(
    studies: Studies, target: Floats, most: int, replications: int, seed: int
) -> Counts:
    """The fewest subjects that reach each target, or ``most + 1``.

    Every count is tried, since by chance the simulated power can fall when a subject joins.
    """
    enough = np.full(target.shape, most + 1)
    for experiments in _batches(studies, replications, seed):
        waiting = experiments.cells
        for count in range(2, most + 1):
            experiments.recruit_up_to(count)
            reached = experiments.power(waiting) >= target[waiting]
            enough[waiting[reached]] = count
            waiting = waiting[~reached]
            if not waiting.size:
                break
    return enough


def _batches(studies: Studies, replications: int, seed: int) -> Iterator[_Experiments]:
    """Cells with the same sources of variance share a model. Memory holds so many models."""
    sources = ("trials", "subject_sd", "correlation", "trial_sd", "error_sd")
    table = np.column_stack([getattr(studies, name) for name in sources])
    models, model_of = np.unique(table, axis=0, return_inverse=True)
    step = max(1, _VALUES_AT_ONCE // replications)
    for first in range(0, len(models), step):
        batch = models[first : first + step]
        yield _Experiments(studies, batch, model_of.reshape(-1) - first, replications, seed)


class _Experiments:
    """Running sums over the subjects so far, for each model, sample and replication.

    A paired test has one sample, of differences, and an unpaired test has two. The effect only
    shifts a mean, so it is added when the test is made.
    """

    def __init__(
        self, studies: Studies, models: Floats, model_of: Counts, replications: int, seed: int
    ) -> None:
        self.studies, self.models, self.model_of = studies, models, model_of
        self.replications, self.seed = replications, seed
        self.cells = np.flatnonzero((model_of >= 0) & (model_of < len(models)))
        self.subjects = 0
        shape = (len(models), 1 if studies.paired else 2, replications)
        self.sums, self.squares = np.zeros(shape), np.zeros(shape)

    def recruit_up_to(self, count: int) -> None:
        for subject in range(self.subjects, count):
            for model, alphas in enumerate(self._mean_alphas(subject)):
                samples = alphas[1] - alphas[0] if self.studies.paired else alphas
                self.sums[model] += samples
                self.squares[model] += samples**2
        self.subjects = count

    def _mean_alphas(self, subject: int) -> Iterator[Floats]:
        """For each model, a subject's deviation from the group, by condition and replication."""
        most_trials = int(self.models[:, 0].max())
        first, independent = self._normal("subject", subject, 1)[0]
        noise = self._normal("noise", subject, most_trials).cumsum(axis=0)
        error = self._normal("error", subject, most_trials).cumsum(axis=0)
        for trials, subject_sd, correlation, trial_sd, error_sd in self.models:
            last = int(trials) - 1
            alphas = (trial_sd / trials) * noise[last] + (error_sd / trials) * error[last]
            alphas[0] += subject_sd * first
            alphas[1] += subject_sd * (
                correlation * first + (1 - correlation**2) ** 0.5 * independent
            )
            yield alphas

    def _normal(self, source: str, subject: int, trials: int) -> Floats:
        """Standard normal numbers for each trial, condition and replication."""
        rows = np.arange(2 * trials)
        keys = position_keys(self.seed, rows.size, {source: rows, "recruit": subject})
        values = np.empty((rows.size, self.replications))
        fill_normal(keys, values)
        return values.reshape(trials, 2, -1)

    def power(self, cells: Counts) -> Floats:
        """The share of replications whose t-test is significant, in each of some cells."""
        studies, n = self.studies, self.subjects
        critical = stats.t.isf(studies.significance[cells] / 2, studies.degrees_of_freedom(n))
        power = np.empty(cells.size)
        for model in np.unique(self.model_of[cells]):
            means = self.sums[model] / n
            variances = np.maximum(self.squares[model] - n * means**2, 0) / (n - 1)
            difference = means[0] if studies.paired else means[1] - means[0]
            standard_error = np.sqrt(variances.sum(axis=0) / n)
            for index in np.flatnonzero(self.model_of[cells] == model):
                distance = abs(difference + abs(studies.effect[cells[index]]))
                significant = distance > critical[index] * standard_error
                power[index] = np.count_nonzero(significant) / self.replications
        return power
