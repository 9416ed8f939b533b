library_sources += files(
  'curves.f90',
  'fields.f90',
  'matrices.f90',
  'messages.f90',
  'polynomials.f90',
  'regions.f90',
  'results.f90',
  'triangles.f90',
  'views.f90',
)
