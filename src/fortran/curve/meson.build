kernel_sources += files(
  'affine.f90',
  'bounds.f90',
  'bspline.f90',
  'closest.f90',
  'differential.f90',
  'dispatch.f90',
  'flatten.f90',
  'frame.f90',
  'hodograph.f90',
  'homogeneous.f90',
  'length.f90',
  'parts.f90',
  'points.f90',
  'reduction.f90',
  'subcurves.f90',
)
binding_sources += files('../bindings/f2py/curve.f90')
