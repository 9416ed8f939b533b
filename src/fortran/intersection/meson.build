kernel_sources += files(
  'approaches.f90',
  'bisection.f90',
  'contacts.f90',
  'curve_pair.f90',
  'curve_set.f90',
  'curves.f90',
  'gap.f90',
  'near_parallel.f90',
  'newton.f90',
  'overlaps.f90',
  'pieces.f90',
  'search.f90',
  'stationary_points.f90',
  'stretches.f90',
)
binding_sources += files('../bindings/f2py/intersection.f90')
