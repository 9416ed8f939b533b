kernel_sources += files(
  'area.f90',
  'dispatch.f90',
  'evaluation.f90',
  'inverse.f90',
  'jacobian.f90',
  'lattice.f90',
  'location.f90',
  'nets.f90',
  'standard_nodes.f90',
)
binding_sources += files('../bindings/f2py/triangle.f90')
