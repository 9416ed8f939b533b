#!/bin/sh
# Build an sdist of the committed tree and, from it, a wheel that carries its Fortran runtime.
# Then try that wheel in a clean environment outside the checkout.
#
# Usage: tools/build_wheel.sh OUTPUT_FOLDER
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tools=$(cd "$(dirname "$0")" && pwd)

# Meson makes an sdist only from a repository. A tree without one gives just the wheel.
only_wheel=
git -C "$tools/.." ls-files --error-unmatch meson.build >/dev/null 2>&1 || only_wheel=--wheel
python -m build $only_wheel --outdir "$scratch/plain" "$tools/.."
if [ "$(uname)" = Darwin ]; then
    delocate-wheel --wheel-dir "$scratch/repaired" "$scratch"/plain/*.whl
else
    auditwheel repair --strip --wheel-dir "$scratch/repaired" "$scratch"/plain/*.whl
fi

python -m venv "$scratch/clean"
"$scratch/clean/bin/python" -m pip install --quiet --disable-pip-version-check --only-binary :all: "$scratch"/repaired/*.whl
(cd "$scratch" && env -u PYTHONPATH -u LD_LIBRARY_PATH clean/bin/python "$tools/check_wheel.py")

mkdir -p "$1"
cp "$scratch"/repaired/*.whl "$1"
[ -n "$only_wheel" ] || cp "$scratch"/plain/*.tar.gz "$1"
ls "$1"
