# The library for Fortran and C programs: how it is linked, installed and found.
exports = meson.current_source_dir() / 'exports.map'
# Apart from the libraries, so that its module files do not hide the one that is installed from programs in the build.
contents = static_library(
  'casteljau_contents', library_sources,
  include_directories: simd_modules,
  fortran_args: no_lto,
  link_whole: kernels,
  pic: true,
)
libraries = both_libraries(
  'casteljau',
  link_whole: contents,
  link_language: 'fortran',
  link_args: c.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  version: meson.project_version(),
  install: true,
)

# One module file is all that a program needs. It gets a folder of its own, because pkg-config leaves out
# -I/usr/include and gfortran does not look for modules there.
shared = libraries.get_shared_lib()
script = import('python').find_installation()
# A module file of flang's refers to those that it uses, unless it is told to hold them.
self_contained = gnu ? [] : ['-fhermetic-module-files']
module_file = custom_target(
  input: [kernel_sources, library_sources],
  output: 'casteljau.mod',
  command: [
    script, files('write_module.py'), '@OUTPUT@', '@INPUT@', '--',
    fortran.cmd_array(), standalone_fortran_args, '--', self_contained,
  ],
  install: true,
  install_dir: get_option('includedir') / 'casteljau',
  install_tag: 'devel',
)
header = files('../bindings/c/casteljau.h')
install_headers(header)

# A C program that links the static library needs the Fortran runtime, which has a second part on some processors.
if gnu
  runtime = ['-lgfortran'] + (fortran.find_library('quadmath', required: false).found() ? ['-lquadmath'] : [])
else
  # Its names and its folder change with the version, so take them from the command by which flang would link.
  runtime = []
  foreach word : run_command(fortran.cmd_array(), '-###', '-lm', check: true).stderr().split('"')
    if word.startswith('-L') or word.startswith('-lflang') or word.startswith('-lFortran')
      runtime += word
    endif
  endforeach
endif
runtime += '-lm'
import('pkgconfig').generate(
  name: 'casteljau',
  description: 'Bezier curves, triangles and regions, and conservative transfer between curved meshes',
  subdirs: ['.', 'casteljau'],
  # Outside /usr, a program would not otherwise find the library when it starts.
  libraries: ['-L${libdir}', '-lcasteljau'] + (get_option('prefix') == '/usr' ? [] : ['-Wl,-rpath,${libdir}']),
  libraries_private: runtime,
  install_dir: get_option('libdir') / 'pkgconfig',
)

library_dir = get_option('prefix') / get_option('libdir')
cmake_dir = get_option('libdir') / 'cmake' / 'casteljau'
shared_dir = host_machine.system() in ['windows', 'cygwin'] ? get_option('prefix') / get_option('bindir') : library_dir
foreach name : ['casteljau-config.cmake', 'casteljau-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'VERSION': meson.project_version(),
      'POINTER_SIZE': c.sizeof('void *'),
      'CMAKE_DIR': get_option('prefix') / cmake_dir,
      'INCLUDE_DIR': get_option('prefix') / get_option('includedir'),
      'LIB_DIR': library_dir,
      'SHARED': shared_dir / fs.name(shared.full_path()),
      'STATIC': library_dir / fs.name(libraries.get_static_lib().full_path()),
      'RUNTIME': ';'.join(runtime),
    },
    install_dir: cmake_dir,
    install_tag: 'devel',
  )
endforeach

static = get_option('default_library') == 'static'
# A later Meson shows programs the module files of every layer, and flang then wants those of the vector path too.
casteljau_dep = declare_dependency(
  link_with: static ? libraries.get_static_lib() : shared,
  link_args: static ? runtime : [],
  include_directories: [include_directories('.', '../bindings/c'), gnu ? [] : simd_modules],
  sources: module_file,
)
meson.override_dependency('casteljau', casteljau_dep)
