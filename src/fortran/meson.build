# Each layer adds to these lists, and uses only the layers named before it.
kernel_sources = []
binding_sources = []

subdir('base')
subdir('simd')
subdir('bernstein')
subdir('curve')
subdir('intersection')
subdir('triangle')
subdir('overlay')
subdir('path')
subdir('cell')
subdir('mesh')
subdir('transfer')

math_library = c.find_library('m', required: false)
simd_modules = include_directories('simd')
kernels = static_library(
  'casteljau_kernels', kernel_sources,
  include_directories: simd_modules,
  fortran_args: simd_stamp + no_lto,
  dependencies: math_library,
  pic: true,
)
