"""Build and test the library for other platforms, and compare the bits of its results with the native build's.

    python tools/test_platforms.py BUILD_FOLDER [PLATFORM...] [-DOPTION=VALUE...]

A platform is a Meson machine file in tests/platforms. `make test-platforms` installs what they need.
"""

import os
import platform
import shutil
import subprocess
import sys
from ast import literal_eval
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from configparser import ConfigParser
from contextlib import contextmanager, nullcontext
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryFile

ROOT = Path(__file__).resolve().parent.parent
MACHINES = ROOT / "tests" / "platforms"
LEVELS = ["baseline", "avx2", "avx512"]
# Processors that qemu imitates, and the instruction set that the library must choose on each.
OLDER_PROCESSORS = {"Nehalem": "baseline", "IvyBridge": "baseline", "Haswell": "avx2"}

Word = str | Path


def run(*command: Word, **environment: str) -> str:
    """What a command prints. It goes through files, because Wine's server would keep a pipe open."""
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        status = subprocess.call(command, stdout=output, stderr=errors, env=os.environ | environment, timeout=1800)
        output.seek(0)
        errors.seek(0)
        if status:
            print(f"{output.read()}{errors.read()}failed: {' '.join(map(str, command))}")
            sys.exit(1)
        return output.read()


def digest(command: list[Word], level: str) -> tuple[str, list[str]]:
    """The instruction set that the program chose, with `level` as its ceiling, and the lines of its digest."""
    chosen, *lines = run(*command, CASTELJAU_SIMD=level).splitlines()
    return chosen, lines


def differences(lines: list[str], expected: list[str]) -> list[str]:
    return [(theirs or ours).partition(":")[0] for ours, theirs in zip_longest(lines, expected) if ours != theirs]


def compare(name: str, command: list[Word], expected: list[str], best: str) -> bool:
    """Whether the digest is as expected at every instruction set up to `best`, which the program must reach."""
    same = True
    for level in [*LEVELS[: LEVELS.index(best)], ""]:
        chosen, lines = digest(command, level)
        faults = differences(lines, expected) + [f"{level or best} was not chosen"] * (chosen != (level or best))
        print("\n    ".join([f"{name}, {chosen}: {'DIFFERS' if faults else 'the same bits'}", *faults]))
        same &= not faults
    return same


@contextmanager
def wine(build: Path) -> Iterator[None]:
    """A Windows of our own, which finds the library and the compiler's runtime, and is shut down afterwards."""
    runtime = ["libgfortran-5.dll", "libwinpthread-1.dll"]
    folders = [Path(run("x86_64-w64-mingw32-gcc-posix", f"-print-file-name={dll}")).parent for dll in runtime]
    os.environ.update(
        WINEPREFIX=str(build / "wine"),
        WINEPATH=";".join(f"Z:{folder.resolve()}" for folder in [*folders, build / "src" / "fortran" / "library"]),
        WINEDEBUG="-all",
        WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=",
    )
    (build / "wine").mkdir(parents=True, exist_ok=True)
    run("wineserver", "--persistent")
    try:
        run("wineboot")
        yield
    finally:
        run("wineserver", "--kill")


def check_library_fma_is_noticed(build: Path, expected: list[str]) -> None:
    """MinGW's fma rounds wrongly and passes every other test, so it shows whether the comparison can fail."""
    program = "tests/platforms/digest_with_library_fma.exe"
    run("ninja", "-C", build, program)
    _, lines = digest(["wine", build / program, "roots"], "baseline")
    if not set(lines) - set(expected):
        sys.exit("the digest does not notice MinGW's fma")
    print("windows, with MinGW's fma: the roots differ, as they must")


def check_installation(build: Path, machine: dict[str, str], wrapper: list[Word], suffix: str) -> None:
    """CMake builds the examples, in Fortran and in C, with what is installed."""
    stage = build / "stage"
    shutil.rmtree(stage, ignore_errors=True)
    run("meson", "install", "-C", build, "--destdir", stage)
    settings = {"C_COMPILER": machine["c"], "Fortran_COMPILER": machine["fortran"], "PREFIX_PATH": stage / "usr/local"}
    if "system" in machine:
        settings["SYSTEM_NAME"] = machine["system"].title()
    definitions = [f"-DCMAKE_{name}={value}" for name, value in settings.items()]
    run("cmake", "-S", ROOT / "examples" / "cmake", "-B", stage / "user", "-G", "Ninja", *definitions)
    run("cmake", "--build", stage / "user")
    for example in ["plate", "curves"]:
        run(*wrapper, stage / "user" / f"{example}{suffix}")


def check_platform(build: Path, options: list[str], expected: list[str], best: str) -> bool:
    name = build.name
    path, sections = MACHINES / f"{name}.ini", ConfigParser()
    sections.read(path)
    machine = {key: literal_eval(value) for section in sections.values() for key, value in section.items()}
    windows = machine.get("system") == "windows"
    wrapper, suffix = machine.get("exe_wrapper", []), ".exe" * windows
    program = f"tests/platforms/digest{suffix}"
    if machine.get("cpu_family", "x86_64") != "x86_64":
        best = "baseline"

    with wine(build) if windows else nullcontext():
        kind = "--cross-file" if wrapper else "--native-file"
        run("meson", "setup", "--reconfigure", build, ROOT, kind, path, "-Dpython=false", "--libdir=lib", *options)
        run("ninja", "-C", build, "all", "meson-test-prereq", program)
        run("meson", "test", "-C", build, "--print-errorlogs", "--timeout-multiplier", "5")
        check_installation(build, machine, wrapper, suffix)
        if windows:
            check_library_fma_is_noticed(build, expected)
        return compare(name, [*wrapper, build / program], expected, best)


def main(folder: str, *arguments: str) -> str | None:
    options = [word for word in arguments if word.startswith("-")]
    # The slowest build starts first.
    known = sorted((path.stem for path in MACHINES.glob("*.ini")), key=lambda name: (name != "flang", name))
    names = [word for word in arguments if word not in options] or known
    if unknown := set(names) - set(known):
        return f"no platform {min(unknown)}; there are {', '.join(known)}"

    if platform.machine() != "x86_64":
        return "the other platforms are tested from x86-64"

    # The build of `make test-library`.
    builds = Path(folder).resolve()
    native = builds / "library"
    run("meson", "setup", "--reconfigure", native, ROOT, "-Dpython=false", "-Ddebug=true", *options)
    run("ninja", "-C", native, "tests/platforms/digest")
    program = native / "tests" / "platforms" / "digest"
    best, expected = digest([program], "")
    same = {"native": compare("native", [program], expected, best)}
    for processor, level in OLDER_PROCESSORS.items():
        # The whole digest would take minutes there.
        if digest(["qemu-x86_64", "-cpu", processor, program, "no topic"], "")[0] != level:
            return f"{level} was not chosen on {processor}"

    # Two at a time, because much of a Fortran build waits for one module.
    with ThreadPoolExecutor(2) as pool:
        verdicts = pool.map(lambda name: check_platform(builds / "platforms" / name, options, expected, best), names)
        same.update(zip(names, verdicts, strict=True))
    return None if all(same.values()) else "results differ on " + ", ".join(name for name in same if not same[name])


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
