kernel_sources += files(
  'inverse.f90',
  'jacobian.f90',
  'lattice.f90',
  'location.f90',
  'nets.f90',
  'standard_nodes.f90',
)
