# tools/test_platforms.py compares what this prints on each platform.
digest_sources = files(
  'digest.c',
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

# The same with the C library's fma in place of ours, which the comparison must notice on Windows.
executable(
  'digest_with_library_fma', 'library_fma.c',
  objects: digest.extract_all_objects(recursive: false),
  link_with: libraries.get_static_lib(),
  link_args: runtime,
  c_args: '-fno-builtin',
  build_by_default: false,
)
