# tools/test_platforms.py compares what this prints on each platform.
digest_sources = files(
  'constraints.c',
  'digest.c',
  'paths.c',
  'polynomials.c',
  'regions.c',
  'shapes.c',
  'transfers.c',
)
digest = executable(
  'digest', digest_sources,
  dependencies: [casteljau_dep, math_library],
  c_args: warnings,
  override_options: 'optimization=0',
  build_by_default: false,
)

# The same with the C library's fma in place of ours, which the comparison must notice on Windows. The vector path
# has ours inlined, so the unit that finds roots is compiled again. The linker takes these before the static library's.
executable(
  'digest_with_library_fma', 'library_fma.c',
  configure_file(input: whole_unit_template, output: 'bernstein.F90', configuration: {'UNIT': 'bernstein'}),
  fortran_args: '-Dcasteljau_simd_bernstein=casteljau_simd_bernstein_baseline',
  include_directories: include_directories('../../src/fortran/base', '../../src/fortran/simd'),
  objects: digest.extract_all_objects(recursive: false),
  link_with: libraries.get_static_lib(),
  link_args: runtime,
  c_args: '-fno-builtin',
  build_by_default: false,
)
