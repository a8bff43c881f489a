import pytest

from tests.contract.cases import CASES, cohort


@pytest.fixture(scope="session", params=CASES, ids=str)
def case(request):
    return request.param


@pytest.fixture
def cube(case):
    return cohort(case.rhythm)


@pytest.fixture(scope="session")
def expected(case):
    """The result on the cohort, which must be a real one for comparisons to mean anything."""
    result = case(cohort(case.rhythm))
    assert (result.status == 1).mean() > 0.5
    return result
