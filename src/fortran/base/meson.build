# What the vector loops may use; it is compiled again with them for each instruction set.
simd_support = files('kinds.f90', 'constants.f90', 'error_free.f90')
fma_source = files('fused_multiply_add.c')

kernel_sources += simd_support + fma_source + files(
  'assertions.F90',
  'box_tree.f90',
  'disjoint_sets.f90',
  'gauss.f90',
  'interrupts.f90',
  'memory.f90',
  'simd.f90',
  'simd_level.c',
  'sorting.f90',
  'status.f90',
)
if get_option('checked')
  kernel_sources += files('failed_assertion.c')
endif
binding_sources += files('../bindings/f2py/base.f90')
