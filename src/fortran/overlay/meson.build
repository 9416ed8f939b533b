kernel_sources += files(
  'active_list.f90',
  'arcs.f90',
  'arrangement.f90',
  'boolean.f90',
  'cells.f90',
  'containment.f90',
  'cuts.f90',
  'edges.f90',
  'integrals.f90',
  'loop_set.f90',
  'near_coincidence.f90',
  'operands.f90',
  'slabs.f90',
  'sweep.f90',
  'tracing.f90',
)
binding_sources += files('../bindings/f2py/overlay.f90')
