"""Exit statuses and messages of the command line as a whole."""

import os
import signal
import subprocess
import sys

import pytest

import casteljau as cj
from casteljau.cli import main
from sample_meshes import SQUARE

COMMAND = [sys.executable, "-m", "casteljau"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")


def test_version():
    assert subprocess.check_output([*COMMAND, "--version"], text=True) == f"casteljau {cj.__version__}\n"


@pytest.mark.parametrize(
    "line",
    [
        "",
        "frobnicate",
        "check",
        "transfer a b",
        "transfer a b -o c.vtu --workers 0",
        "transfer a b -o c.msh --compress",
    ],
)
def test_bad_usage(capsys, line):
    assert main(line.split()) == 2
    assert capsys.readouterr().err.startswith("usage: casteljau")


@pytest.mark.parametrize("command", ["demo", "transfer", "check", "intersect", "boolean"])
def test_help(capsys, command):
    assert main([command, "--help"]) == 0
    assert capsys.readouterr().out.startswith(f"usage: casteljau {command}")


def test_bad_input_is_one_line(tmp_path, capsys):
    assert main(["check", str(tmp_path / "absent.msh")]) == 1
    assert capsys.readouterr() == ("", f"casteljau: error: {tmp_path / 'absent.msh'}: No such file or directory\n")


@posix_only
def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "mesh.msh").write_text(SQUARE, "utf-8")
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMMAND, "check", tmp_path / "mesh.msh"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@posix_only
def test_ctrl_c(tmp_path):
    os.mkfifo(tmp_path / "donor.msh")
    (tmp_path / "out.vtu").write_text("old")
    with subprocess.Popen(
        [*COMMAND, "transfer", "donor.msh", "donor.msh", "-o", "out.vtu"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with open(tmp_path / "donor.msh", "wb"):  # returns once the command is reading
            process.send_signal(signal.SIGINT)
        assert process.stderr.read() == b"casteljau: interrupted\n"
    assert process.returncode == 130
    assert (tmp_path / "out.vtu").read_text() == "old"
