#!/bin/sh
# Test the Fortran and C library as its users get it: tools/test_library.sh BUILD_DIR [MESON_OPTIONS...]
# Needs meson, ninja, gfortran, a C and a C++ compiler, pkg-config, cmake, fpm and, on Linux, valgrind.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:?usage: $0 BUILD_DIR [MESON_OPTIONS...]}"
build=$(cd "$1" && pwd)
shift
scratch=$build/scratch
rm -rf "$scratch"
mkdir "$scratch"
unset LD_LIBRARY_PATH DESTDIR

step() { printf '== %s\n' "$1"; }

quietly() {
    "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log"; echo "failed: $*"; exit 1; }
}

# Build and run every example with these flags, which are split into words.
run_examples() {
    for source in "$root"/examples/fortran/*.f90; do
        quietly "${FC:-gfortran}" -std=f2008 -Wall -Wextra -Werror "$source" -o "$scratch/example" $1 -fopenmp
        quietly "$scratch/example"
    done
    for source in "$root"/examples/c/*.c; do
        quietly "${CC:-cc}" -std=c99 -Wall -Wextra -Wpedantic -Werror "$source" -o "$scratch/example" $1 -fopenmp -lm
        quietly "$scratch/example"
    done
}

step "meson test"
# The check of allocations needs line numbers. It and the small stacks must also hold with a distribution's -flto.
quietly meson setup --reconfigure "$build" "$root" -Dpython=false -Ddebug=true -Dfortran_args=-flto \
    --prefix "$scratch/prefix" --libdir lib "$@"
quietly meson test -C "$build" --print-errorlogs

if [ "$(uname)" = Linux ]; then
    step "the same tests under valgrind"
    # OpenMP keeps its threads to the end, which counts as "possibly lost".
    export OMP_WAIT_POLICY=passive
    # The long sweep of scarce memory counts its own leaks, and runs with -fcheck=all below.
    quietly meson test -C "$build" --print-errorlogs --no-suite linking --no-suite long --timeout-multiplier 5 \
        --wrapper "valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect"
fi

step "the examples, with the installed shared library"
quietly meson install -C "$build"
export PKG_CONFIG_PATH="$scratch/prefix/lib/pkgconfig"
run_examples "$(pkg-config --cflags --libs casteljau)"

if [ "$(uname)" = Linux ]; then
    step "a C program built against release 0.1"
    # The linker takes only names from a shared library, so empty functions stand in for that release's.
    released=$root/tests/linking/release_0.1
    grep -o 'casteljau_[a-z_]*(' "$released/casteljau.h" | sort -u | sed 's/.*/void &void) {}/' >"$scratch/released.c"
    quietly "${CC:-cc}" -shared -fPIC -Wl,-soname,libcasteljau.so.0 "$scratch/released.c" -o "$scratch/released.so"
    quietly "${CC:-cc}" -I"$released" "$released/test_results.c" "$scratch/released.so" -lm -o "$scratch/released"
    quietly env LD_BIND_NOW=1 LD_LIBRARY_PATH="$scratch/prefix/lib" "$scratch/released"
fi

step "fpm"
cp -Rp "$root/examples/fpm" "$scratch"
(cd "$scratch/fpm" && quietly ./run.sh)

step "CMake, from C alone"
quietly cmake -S "$root/tests/linking/cmake" -B "$scratch/only_c" -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix"
quietly cmake --build "$scratch/only_c"
quietly ctest --test-dir "$scratch/only_c" --output-on-failure --no-tests=error

step "CMake, with the installation moved"
mv "$scratch/prefix" "$scratch/moved prefix"
quietly cmake -S "$root/examples/cmake" -B "$scratch/cmake" -G Ninja -DCMAKE_PREFIX_PATH="$scratch/moved prefix"
quietly cmake --build "$scratch/cmake"
quietly "$scratch/cmake/plate"
quietly "$scratch/cmake/curves"
mv "$scratch/moved prefix" "$scratch/prefix"

step "the examples, with the static library"
find "$scratch/prefix/lib" -name 'libcasteljau*' ! -name '*.a' -delete
# The prefix is treated as pkg-config treats /usr: it leaves out the folder of headers that C searches anyway.
export C_INCLUDE_PATH="$scratch/prefix/include" PKG_CONFIG_SYSTEM_INCLUDE_PATH="$scratch/prefix/include"
run_examples "$(pkg-config --static --cflags --libs casteljau)"
unset C_INCLUDE_PATH PKG_CONFIG_SYSTEM_INCLUDE_PATH PKG_CONFIG_PATH

step "a Meson subproject, and the tests with -fcheck=all"
mkdir -p "$build/user/meson/subprojects"
cp -Rp "$root/examples/meson" "$root/examples/fortran" "$root/examples/c" "$build/user"
ln -sfn "$root" "$build/user/meson/subprojects/casteljau"
quietly meson setup --reconfigure "$build/user/build" "$build/user/meson" --wrap-mode=forcefallback \
    --buildtype=plain -Dcasteljau:checked=true -Dcasteljau:optimization=0
quietly meson test -C "$build/user/build" --print-errorlogs --no-suite linking
