import sys

import pytest

import casteljau as cj
from casteljau.cli import main


@pytest.mark.parametrize("matplotlib", [True, False])
def test_demo(tmp_path, monkeypatch, capsys, matplotlib):
    monkeypatch.chdir(tmp_path)
    for name in () if matplotlib else ("matplotlib", "matplotlib.figure"):
        monkeypatch.setitem(sys.modules, name, None)
    assert main(["demo"]) == 0
    out = capsys.readouterr().out
    before, after = (cj.Mesh.read(f"demo-output/{name}").fields["temperature"] for name in ("donor.msh", "result.vtu"))
    mass = before.space.integrate(before.values)
    assert after.space.integrate(after.values) == pytest.approx(mass, rel=1e-13)
    assert f"{mass:.15f}"[:-3] in out
    assert cj.simd_level() in out
    assert (tmp_path / "demo-output" / "demo.png").exists() == matplotlib
    assert ("pip install matplotlib" in out) != matplotlib
