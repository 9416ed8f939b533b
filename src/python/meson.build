python = import('python').find_installation(pure: false)

includes = run_command(
  python, '-c', 'import numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().split('\n')
fortranobject = configure_file(input: includes[1] / 'fortranobject.c', output: 'fortranobject.c', copy: true)

wrapper = custom_target(
  input: binding_sources,
  output: '_kernelsmodule.c',
  command: [
    python, '-m', 'numpy.f2py', '@INPUT@', '-m', '_kernels', '--lower', '--quiet',
    '--f2cmap', files('../fortran/bindings/f2py/kinds.f2cmap'), '--build-dir', '@OUTDIR@',
  ],
)

support_sources = []
foreach name : ['chain_buffers.f90', 'handles.f90', 'interrupts.c', 'loop_buffers.f90', 'result_buffers.f90']
  support_sources += files('../fortran/bindings/f2py/support' / name)
endforeach

exports = meson.current_source_dir() / 'exports.map'
python.extension_module(
  '_kernels', wrapper, fortranobject, binding_sources,
  support_sources,
  c_args: ['-I' + includes[0], '-I' + includes[1], '-O1', '-DNPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION'],
  fortran_args: no_lto,
  link_with: kernels,
  link_language: 'fortran',
  link_args: c.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  subdir: 'casteljau',
  install: true,
)

custom_target(
  input: binding_sources,
  output: '_kernels.pyi',
  command: [python, files('../../tools/write_stub.py'), '@OUTPUT@', '@INPUT@'],
  install: true,
  install_dir: python.get_install_dir() / 'casteljau',
  install_tag: 'python-runtime',
)

caches = ['__pycache__']
foreach package : [
  '_core', '_overlay', '_path', 'bernstein', 'cli', 'curve', 'formats', 'formats/drawing', 'formats/dxf', 'formats/gmsh',
  'formats/mesh', 'formats/svg', 'formats/vtk', 'mesh', 'transfer', 'triangle',
]
  caches += package / '__pycache__'
endforeach

install_subdir(
  'casteljau',
  install_dir: python.get_install_dir(),
  install_tag: 'python-runtime',
  exclude_files: ['_kernels.pyi'],
  exclude_directories: caches,
)
