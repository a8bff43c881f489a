import pytest

from tests.benchmarks.harness import all_figures, all_races, machine, markdown, run


@pytest.mark.parametrize("name", all_races())
def test_each_race_runs_and_its_sides_agree(name):
    contest = all_races()[name](0.001)
    assert contest.job in markdown([run(contest, repeats=1)])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", all_figures())
def test_each_figure_can_be_measured(name):
    for _what, measured, _target in all_figures()[name](0.001):
        assert any(character.isdigit() for character in measured)


def test_the_machine_is_described():
    assert "cores" in machine()
