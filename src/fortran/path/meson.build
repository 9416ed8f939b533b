kernel_sources += files(
  'chain_set.f90',
  'joints.f90',
)
binding_sources += files('../bindings/f2py/path.f90')
