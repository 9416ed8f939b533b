openmp = dependency('openmp', language: 'fortran', required: false, disabler: true)
support = static_library(
  'support', 'expectations.f90', 'samples.f90',
  dependencies: casteljau_dep,
  override_options: 'optimization=0',
  build_by_default: false,
)

foreach name : ['polynomials', 'curves', 'triangles', 'regions', 'paths', 'transfer', 'flat_fields', 'embedding', 'threads']
  program = executable(
    'test_' + name, f'test_@name@.f90',
    dependencies: [casteljau_dep, name == 'threads' ? openmp : []],
    link_with: support,
    override_options: 'optimization=0',
    build_by_default: false,
  )
  test(name, program, suite: 'fortran')
endforeach
