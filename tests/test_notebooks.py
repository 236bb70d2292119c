"""The notebooks run, and their own asserts hold."""

import os
import re
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "docs" / "notebooks"
NAMES = ["raw-export", "heuristic-gap", "closure", "replanning", "extensions"]


def notebook(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_runs(name, tmp_path, monkeypatch):
    # Its shell cells must find this environment's runway-mip, even if that is not activated.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / ".ipython"))
    NotebookClient(
        notebook(name), timeout=600, resources={"metadata": {"path": tmp_path}}
    ).execute()


def test_the_saved_notebooks_show_their_outputs_and_no_path():
    assert {path.stem for path in FOLDER.glob("*.ipynb")} == set(NAMES)
    for name in NAMES:
        cells = [cell for cell in notebook(name).cells if cell.cell_type == "code"]
        assert all(cell.execution_count for cell in cells), name
        for output in (output for cell in cells for output in cell.outputs):
            assert output.output_type != "error", name
            text = output.get("text") or output.data["text/plain"]
            assert not re.search(r"(?<![\w.])/\w+/", text), name
