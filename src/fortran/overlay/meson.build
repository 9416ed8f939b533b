kernel_sources += files(
  'arcs.f90',
  'cells.f90',
  'edges.f90',
  'slabs.f90',
)
