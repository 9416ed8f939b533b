kernel_sources += files(
  'meshes.f90',
  'numbering.f90',
  'sampling.f90',
  'spaces.f90',
)
binding_sources += files('../bindings/f2py/mesh.f90')
