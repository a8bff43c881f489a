import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from xgait.stats.jzs import log_bayes_factor


@pytest.mark.parametrize(
    ("t", "df", "n", "scale"),
    [(0, 1, 2, 0.7), (2.5, 11, 12, 0.05), (-4, 28, 6.3, 1), (1, 59, 60, 3), (9, 4, 5, 0.7)],
)
def test_equals_the_noncentral_t_averaged_over_the_cauchy_prior(t, df, n, scale):
    def density(shift):
        return stats.nct.pdf(t, df, shift) * stats.cauchy.pdf(shift, scale=scale * np.sqrt(n))

    reach = 3 * abs(t) + 8
    marginal, _ = integrate.quad(density, -reach, reach, points=[0, t], epsabs=0, epsrel=1e-10)
    expected = np.log(marginal / stats.t.pdf(t, df))
    assert log_bayes_factor(t, df, n, scale) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("d", [0, 0.01, 1, 1e3, 1e9])
def test_a_huge_sample_reaches_laplaces_approximation(d):
    n = 10**6
    fit = n / 2 * np.log1p(n * d**2 / (n - 1))
    expected = fit + stats.cauchy.logpdf(d) + 0.5 * np.log(2 * np.pi / n)
    assert log_bayes_factor(d * n**0.5, n - 1, n, 1) == pytest.approx(expected, abs=10 / n)


@given(st.floats(0.01, 1e12), st.integers(2, 10**6), st.floats(0.01, 100))
def test_evidence_is_finite_and_grows_with_t_of_either_sign(t, n, scale):
    weaker, stronger = (log_bayes_factor(value, n - 1, n, scale) for value in (t, -2 * t))
    assert -np.inf < weaker < stronger < np.inf
