openmp = dependency('openmp', language: 'c', required: false, disabler: true)
warnings = get_option('strict') ? ['-Wall', '-Wextra', '-Wpedantic', '-Werror'] : []

sources = {}
foreach name : ['results', 'refusals', 'new_curves', 'paths', 'fields', 'threads']
  sources += {name: f'test_@name@.c'}
endforeach
if add_languages('cpp', required: false, native: false)
  sources += {'from_cpp': 'test_from_cpp.cpp'}
endif

foreach name, source : sources
  program = executable(
    'test_' + name, source,
    dependencies: [casteljau_dep, math_library, name == 'threads' ? openmp : []],
    c_args: warnings,
    cpp_args: warnings,
    override_options: 'optimization=0',
    build_by_default: false,
  )
  test(name, program, suite: 'c')
  if name == 'results'
    test('results on the baseline', program, env: {'CASTELJAU_SIMD': 'baseline'}, suite: 'c')
  endif
endforeach

wrapped = ['-Wl,--wrap=malloc', '-Wl,--wrap=calloc', '-Wl,--wrap=free']
# flang makes temporary arrays of its own, and does not check that it got their memory.
if gnu and c.has_link_argument('-Wl,--wrap=unused')
  foreach name : [
    'polynomials',
    'shapes',
    'regions',
    'paths',
    'fields',
  ]
    program = executable(
      'test_memory_' + name, f'test_memory_@name@.c',
      include_directories: include_directories('../../src/fortran/bindings/c'),
      link_with: libraries.get_static_lib(),
      link_args: wrapped + runtime,
      c_args: warnings,
      build_by_default: false,
    )
    test('scarce memory, ' + name, program, suite: name == 'paths' ? ['c', 'long'] : 'c', timeout: 60)
  endforeach
endif

if c.has_header_symbol('features.h', '__GLIBC__')
  program = executable(
    'test_fused_multiply_add', 'test_fused_multiply_add.c',
    link_with: libraries.get_static_lib(),
    link_args: runtime,
    dependencies: math_library,
    c_args: warnings,
    build_by_default: false,
  )
  test('fused multiply-add', program, env: {'CASTELJAU_SIMD': 'baseline'}, suite: 'linking')
endif
