#!/bin/sh
# Install the system packages that a task needs and that are missing: on Debian and its relatives
# by apt-get, after saying so; elsewhere by printing the command to run.
#
# Usage: tools/system_packages.sh compilers|python|library|platforms|gmsh
set -eu

missing=
need_command() { command -v "$1" >/dev/null 2>&1 || missing="$missing $2"; }
need_library() { /sbin/ldconfig -p | grep -q "$1" || missing="$missing $2"; }

case $1 in
compilers)
    need_command "${FC:-gfortran}" gfortran
    need_command "${CC:-cc}" gcc
    ;;
python) missing=" python3-venv python3-dev" ;;
library)
    need_command pkg-config pkg-config
    need_command cmake cmake
    need_command c++ g++
    [ "$(uname)" != Linux ] || need_command valgrind valgrind
    ;;
platforms)
    need_command cmake cmake
    need_command aarch64-linux-gnu-gfortran "gfortran-aarch64-linux-gnu libc6-dev-arm64-cross"
    need_command qemu-aarch64 qemu-user
    need_command x86_64-w64-mingw32-gfortran-posix "gfortran-mingw-w64-x86-64-posix gcc-mingw-w64-x86-64-posix"
    need_command wine "wine wine64"
    for compiler in clang-14 clang-19 flang-22; do need_command $compiler $compiler; done
    if [ -n "$missing" ] && ! command -v apt-get >/dev/null 2>&1; then
        echo "The other platforms are tested from Debian 12, with its packages$missing." >&2
        exit 1
    fi
    ;;
gmsh)
    # What the gmsh package from PyPI loads. Elsewhere than on Debian, its own error names them.
    command -v apt-get >/dev/null 2>&1 || exit 0
    need_library libGLU.so.1 libglu1-mesa
    need_library libGL.so.1 libgl1
    need_library libXcursor.so.1 libxcursor1
    need_library libXinerama.so.1 libxinerama1
    need_library libXft.so.2 libxft2
    ;;
esac
if [ "$1" = compilers ] && [ -x /usr/bin/dpkg ] && [ -x .venv/bin/python ]; then
    .venv/bin/python -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
        missing="$missing python3-dev"
fi
[ -n "$missing" ] || exit 0

if command -v apt-get >/dev/null 2>&1; then
    as_root=
    [ "$(id -u)" = 0 ] || as_root=sudo
    echo "Missing:$missing. Installing with: ${as_root:+sudo }apt-get install$missing"
    $as_root apt-get update -qq
    # shellcheck disable=SC2086 # one word for each package
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >/dev/null
    exit 0
fi

if command -v dnf >/dev/null 2>&1; then
    command="sudo dnf install$(echo "$missing" | sed 's/gfortran/gcc-gfortran/; s/g++/gcc-c++/; s/ python3-venv//; s/-dev/-devel/')"
elif command -v pacman >/dev/null 2>&1; then
    command="sudo pacman -S$(echo "$missing" | sed 's/gfortran/gcc-fortran/; s/g++/gcc/; s/pkg-config/pkgconf/')"
elif command -v brew >/dev/null 2>&1; then
    command="brew install$(echo "$missing" | sed 's/gfortran/gcc/; s/g++/gcc/')"
else
    command="conda install -c conda-forge$(echo "$missing" | sed 's/g++/gxx/')"
fi
echo "Missing:$missing. Run this, and then make again:" >&2
echo "    $command" >&2
exit 1
