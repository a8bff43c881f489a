"""What every figure shares: its inputs, layout, labels and refusals."""

import inspect
import subprocess
import sys

import dask.array
import matplotlib.pyplot as plt
import numpy as np
import pint_xarray  # noqa: F401
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import xgait


def drawn(figure):
    return np.vstack([line.get_xydata() for line in figure.axes[0].lines])


@pytest.mark.parametrize("form", ["lazy", "quantified", "stored", "prefixed"])
def test_every_form_of_a_result_gives_the_same_figure(strides, scaling, form, tmp_path):
    if form == "stored":
        scaling.gait.to_zarr(tmp_path / "result.zarr")
    result = {
        "lazy": lambda: strides.chunk(subject=3).gait.dfa(),
        "quantified": lambda: strides.pint.quantify().gait.dfa(),
        "stored": lambda: xgait.open_zarr(tmp_path / "result.zarr"),
        "prefixed": lambda: strides.to_dataset().gait.dfa(),
    }[form]()
    figure = result.gait.plot.dfa(hue="condition")
    assert_allclose(drawn(figure), drawn(scaling.gait.plot.dfa(hue="condition")))
    assert figure.axes[0].get_ylabel().endswith("(s)")


def test_one_of_several_variables_must_be_named(strides):
    result = xr.Dataset({"left": strides[0, 0], "right": 2 * strides[0, 0]}).gait.dfa()
    line = result.gait.plot.dfa(variable="right").axes[0].lines[0]
    assert_allclose(line.get_ydata(), result.right_fluctuation)
    with pytest.raises(ValueError, match="one of 'left', 'right' as variable="):
        result.gait.plot.dfa()


def test_each_panel_holds_the_series_that_its_title_names(strides):
    figure = strides[:2].T.gait.plot.series(row="subject", col="condition")
    assert figure.axes[1].get_title() == f"subject = {strides.subject[0].item()}, condition = paced"
    assert_allclose(
        [ax.lines[0].get_ydata() for ax in figure.axes], strides[:2].values.reshape(4, -1)
    )


def test_flagged_series_are_left_out_and_counted(strides):
    gapped = strides.copy()
    gapped[0, 1, 50] = np.nan
    with pytest.warns(xgait.FlaggedSeriesWarning):
        result = gapped.gait.dfa()
    (ax,) = result.gait.plot.dfa(hue="condition").axes
    assert "Left out as flagged: 1 of 6 in paced." in ax.texts[0].get_text().replace("\n", " ")
    assert ax.get_legend().get_texts()[1].get_text().endswith("(5 series)")
    with pytest.raises(ValueError, match=r"every series is flagged; \.gait\.problems"):
        result.isel(subject=0, condition=1).gait.plot.dfa()


def test_labels_stay_text_and_settings_stay_as_they_were(strides):
    before, (figure, ax) = dict(plt.rcParams), plt.subplots()
    walks = strides[0].assign_coords(condition=["_first", r"$\no$"])
    assert walks.gait.plot.series(ax=ax) is figure
    figure.canvas.draw()  # raises if the label is read as mathematics
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_first", r"\$\no\$"]
    assert dict(plt.rcParams) == before


@pytest.mark.parametrize("kind", ["series", "dfa", "conditions"])
def test_a_huge_lazy_cube_is_not_loaded(kind):
    cube = xr.DataArray(dask.array.ones((10**5, 2, 64)), dims=("subject", "condition", "stride"))
    obj = {"series": cube, "dfa": cube.gait.dfa(), "conditions": cube.mean("stride")}[kind]
    with pytest.raises(ValueError, match="would load 200,000 lazy series"):
        getattr(obj.gait.plot, kind)()


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("dfa", {}, r"call \.gait\.dfa\(\) on the series first"),
        ("ergodicity", {}, r"call \.gait\.ergodicity_breaking\(\)"),
        ("conditions", {}, "measure them first"),
        ("power", {}, "needs powers"),
        ("series", {"hue": "group"}, "hue='group' does not label these series"),
        ("series", {"hue": "true_hurst"}, "12 levels, and only 8 colours"),
        ("series", {"hue": "subject", "col": "subject"}, "must differ"),
        ("series", {"ax": "left"}, "one matplotlib Axes"),
    ],
)
def test_a_mistake_names_the_way_out_and_leaves_no_figure(strides, kind, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(strides.gait.plot, kind)(**options)
    assert not plt.get_fignums()


@pytest.mark.parametrize("kind", xgait.plot.__all__)
def test_the_accessor_shows_the_function_signature(strides, kind):
    method = getattr(strides.gait.plot, kind)
    assert {"hue", "row", "col", "ax"} < set(inspect.signature(method).parameters)
    assert method.__doc__ == getattr(xgait.plot, kind).__doc__


def test_a_missing_matplotlib_gives_the_install_command(strides, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        strides.gait.plot.series()


def test_importing_xgait_leaves_matplotlib_alone():
    code = "import sys, xgait.plot; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
