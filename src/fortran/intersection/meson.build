kernel_sources += files(
  'contacts.f90',
  'curve_pair.f90',
  'curve_set.f90',
  'curves.f90',
  'gap.f90',
  'newton.f90',
  'passes.f90',
  'pieces.f90',
  'search.f90',
  'side_by_side.f90',
  'stops.f90',
  'stretches.f90',
  'turning_points.f90',
)
binding_sources += files('../bindings/f2py/intersection.f90')
