kernel_sources += files(
  'cell_integrals.f90',
  'dense.f90',
  'dispatch.f90',
  'elements.f90',
)
