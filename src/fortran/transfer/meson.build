kernel_sources += files(
  'cell_integrals.f90',
  'dense.f90',
  'elements.f90',
  'mesh_cells.f90',
  'sampling.f90',
  'vector_path.f90',
)
binding_sources += files('../f2py/mesh.f90')
