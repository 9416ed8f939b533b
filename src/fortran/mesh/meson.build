kernel_sources += files(
  'boundaries.f90',
  'common_cells.f90',
  'meshes.f90',
  'numbering.f90',
  'partitions.f90',
  'refinement.f90',
  'sampling.f90',
  'spaces.f90',
)
binding_sources += files('../bindings/f2py/mesh.f90')
