library_sources = files(
  '../casteljau.f90',
  'checks.f90',
  'curves.f90',
  'interrupts.c',
  'intersections.f90',
  'polynomials.f90',
  'regions.f90',
  'spaces.f90',
  'transfers.f90',
  'triangles.f90',
)
