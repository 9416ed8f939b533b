# Each layer adds to these lists, and uses only the layers named before it.
kernel_sources = []
binding_sources = []

subdir('base')
subdir('lanes')
subdir('bernstein')
subdir('curve')
subdir('intersection')
subdir('triangle')
subdir('overlay')
subdir('transfer')

math_library = meson.get_compiler('c').find_library('m', required: false)
kernels = static_library(
  'casteljau_kernels', kernel_sources,
  include_directories: include_directories('lanes'),
  fortran_args: lanes_stamp,
  dependencies: math_library,
  pic: true,
)
