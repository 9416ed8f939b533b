kernel_sources += files(
  'adaptive.f90',
  'algebra.f90',
  'binomials.f90',
  'dyadic.f90',
  'evaluation.f90',
  'exact_polynomials.f90',
  'k_fold.f90',
  'sign_changes.f90',
  'subdivision.f90',
)
binding_sources += files('../f2py/bernstein.f90')
