project(
  'casteljau', 'fortran', 'c',
  version: '0.2.0',
  license: 'Apache-2.0',
  meson_version: '>=1.1',
  default_options: ['buildtype=release', 'fortran_std=f2008', 'c_std=c11', 'warning_level=0'],
)

fortran = meson.get_compiler('fortran')

# Error-free transformations need every operation rounded as written: no contraction, and
# never -ffast-math. C and Fortran get the same flags, or link-time inlining between them fails.
arithmetic_args = fortran.get_supported_arguments(
  '-ffp-contract=off',
  '-fno-semantic-interposition',
  '-fno-math-errno',
  '-fno-trapping-math',
  '-fcx-fortran-rules',
)

# -frecursive keeps every local array off static storage, which makes the kernels re-entrant.
# Exact comparison of reals is deliberate throughout.
fortran_args = ['-frecursive', '-Wno-compare-reals']
if get_option('strict')
  # After `allocate (..., stat=)`, gfortran doubts the bounds of every array. The tests run under valgrind instead.
  fortran_args += ['-Wall', '-Wextra', '-Werror', '-Wno-maybe-uninitialized']
endif
if get_option('checked')
  fortran_args += ['-fcheck=all', '-fno-check-array-temporaries', '-g', '-DCASTELJAU_CHECKED']
endif
add_project_arguments(arithmetic_args, fortran_args, language: 'fortran')
add_project_arguments('-ffp-contract=off', language: 'c')

subdir('src/fortran')
if get_option('python') and not meson.is_subproject()
  subdir('src/python')
else
  subdir('src/fortran/api')
  subdir('src/fortran/bindings/c')
  subdir('src/fortran/library')
  subdir('tests/fortran')
  subdir('tests/c')
  subdir('tests/linking')
endif
