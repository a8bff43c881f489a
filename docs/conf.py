"""Build the manual with ``sphinx-build -W docs docs/_build``. It needs no network."""

import atexit
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.application import Sphinx

import xgait

project = "xgait"
release = xgait.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]

html_theme = "furo"
html_title = f"xgait {release}"
html_show_copyright = False
myst_heading_anchors = 3

default_role = "py:obj"  # so that `dfa` in a docstring is a link
autodoc_typehints = "none"
napoleon_use_param = False
napoleon_google_docstring = False
napoleon_use_rtype = False

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 900  # seconds for a cell, which may have several kernels to compile
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_merge_streams = True


def use_this_python() -> None:
    """Run the pages on this interpreter, whichever Jupyter kernels the user has installed."""
    folder = Path(tempfile.mkdtemp(prefix="xgait-docs-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python",
        "language": "python",
        "env": {
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "XGAIT_PROGRESS": "0",
        },
    }
    kernel = folder / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    os.environ["JUPYTER_PATH"] = str(folder)


def keep_outputs_in_the_build(app: Sphinx) -> None:
    """myst-nb would write beside the build folder, which is among the pages."""
    folder = str(Path(app.doctreedir, "executed"))
    app.env.mystnb_config = app.env.mystnb_config.copy(output_folder=folder)


def setup(app: Sphinx) -> None:
    use_this_python()
    app.connect("builder-inited", keep_outputs_in_the_build, priority=900)
