kernel_sources += files(
  'adaptive_products.f90',
  'convex_clip.f90',
  'limiter.f90',
  'mixed_mass.f90',
  'moment_rules.f90',
  'overlap_integrals.f90',
  'pair_products.f90',
  'pair_search.f90',
  'patch_orders.f90',
  'patch_rules.f90',
  'projection.f90',
  'straight_overlaps.f90',
  'whole_transfer.f90',
)
binding_sources += files('../bindings/f2py/transfer.f90')
