kernel_sources += files(
  'adaptive_products.f90',
  'conjugate_gradients.f90',
  'convex_clip.f90',
  'kept_blocks.f90',
  'limiter.f90',
  'mixed_mass.f90',
  'moment_rules.f90',
  'nested_dissection.f90',
  'overlap_integrals.f90',
  'pair_products.f90',
  'pair_search.f90',
  'patch_orders.f90',
  'patch_rules.f90',
  'projection.f90',
  'straight_overlaps.f90',
  'target_system.f90',
)
binding_sources += files('../bindings/f2py/transfer.f90')
