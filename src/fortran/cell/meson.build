kernel_sources += files(
  'cell_integrals.f90',
  'cell_location.f90',
  'cell_nets.f90',
  'charts.f90',
  'dense.f90',
  'dispatch.f90',
  'elements.f90',
  'reference_cell.f90',
  'validity.f90',
)
