# What the lanes may use; it is compiled again with them for each instruction set.
lane_support = files('kinds.f90', 'error_free.f90')
fma_source = files('fused_multiply_add.c')

kernel_sources += lane_support + fma_source + files(
  'box_tree.f90',
  'disjoint_sets.f90',
  'gauss.f90',
  'growth.f90',
  'simd.f90',
  'simd_level.c',
  'sorting.f90',
  'status.f90',
)
binding_sources += files('../f2py/base.f90')
