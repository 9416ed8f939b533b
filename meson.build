project(
  'casteljau', 'fortran', 'c',
  version: '0.2.0',
  license: 'Apache-2.0',
  meson_version: '>=1.1',
  default_options: ['buildtype=release', 'c_std=c11', 'warning_level=0'],
)

fortran = meson.get_compiler('fortran')
c = meson.get_compiler('c')
# What is not gfortran is flang. Meson's checks of options fail on flang whatever the option, so it is asked nothing.
gnu = fortran.get_id() == 'gcc'
if not gnu and fortran.get_id() != 'llvm-flang'
  error('Casteljau needs gfortran or flang: it must tell the compiler to round every operation as written.')
endif

# Error-free transformations need every operation rounded as written: no contraction, and
# never -ffast-math. C and Fortran get the same flags, or link-time inlining between them fails.
arithmetic_args = ['-ffp-contract=off']
if gnu
  arithmetic_args += ['-fno-semantic-interposition', '-fno-math-errno', '-fno-trapping-math', '-fcx-fortran-rules']
endif

fortran_args = get_option('checked') ? ['-g', '-DCASTELJAU_CHECKED'] : []
if gnu
  # -frecursive keeps every local array off static storage, which makes the kernels re-entrant; flang does so unasked.
  # Exact comparison of reals is deliberate throughout.
  # Meson's own option for the standard would stop flang, and with one dash Meson would ask for that option.
  fortran_args += ['--std=f2008', '-frecursive', '-Wno-compare-reals']
  if get_option('strict')
    # After `allocate (..., stat=)`, gfortran doubts the bounds of every array. The tests run under valgrind instead.
    fortran_args += ['-Wall', '-Wextra', '-Werror', '-Wno-maybe-uninitialized']
    fortran_args += fortran.version().version_compare('>=13') ? ['-Wno-uninitialized'] : []
  endif
  if get_option('checked')
    fortran_args += ['-fcheck=all', '-fno-check-array-temporaries']
  endif
endif
# Inlining across modules merges their stack frames, until a small thread's stack no longer holds them, and gains only
# about 5%. Distributions ask for it unprompted, so each target ends its flags with this.
no_lto = ['-fno-lto']
# For the commands that call the compiler themselves.
standalone_fortran_args = fortran_args + get_option('fortran_args') + no_lto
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
  subdir('tests/platforms')
endif
