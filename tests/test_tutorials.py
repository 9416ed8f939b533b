"""Each tutorial runs as a reader would run it, without a warning of ours, and leaves no file behind."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.filterwarnings("error::casteljau.DrawingWarning")
@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("plot_*.py")), ids=lambda script: script.stem)
def test_a_tutorial_runs_and_is_listed(script, tmp_path, monkeypatch):
    assert f"``{script.stem}``" in (EXAMPLES / "README.rst").read_text("utf-8")
    if "import skfem" in script.read_text("utf-8"):
        pytest.importorskip("skfem")
    shown = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: shown.extend(plt.get_fignums()))
    try:
        runpy.run_path(str(script), run_name="__main__")
    finally:
        plt.close("all")
    assert shown
    assert list(tmp_path.iterdir()) == []
