kernel_sources += files(
  'mesh_cells.f90',
  'sampling.f90',
)
binding_sources += files('../bindings/f2py/mesh.f90')
