# The library for Fortran and C programs: how it is linked, installed and found.
exports = meson.current_source_dir() / 'exports.map'
libraries = both_libraries(
  'casteljau', library_sources,
  link_whole: kernels,
  link_args: fortran.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  version: meson.project_version(),
  install: true,
)

# One module file is all that a program needs. It gets a folder of its own, because pkg-config leaves out
# -I/usr/include and gfortran does not look for modules there.
shared = libraries.get_shared_lib()
module_file = custom_target(
  input: shared,
  output: 'casteljau.mod',
  command: ['cp', shared.full_path() + '.p/casteljau.mod', '@OUTPUT@'],
  install: true,
  install_dir: get_option('includedir') / 'casteljau',
  install_tag: 'devel',
)
header = files('../bindings/c/casteljau.h')
install_headers(header)

# A C program that links the static library needs the Fortran runtime, which has a second part on some processors.
runtime = ['-lgfortran'] + (fortran.find_library('quadmath', required: false).found() ? ['-lquadmath'] : []) + ['-lm']
import('pkgconfig').generate(
  name: 'casteljau',
  description: 'Bezier curves, triangles and regions, and conservative transfer between curved meshes',
  subdirs: ['.', 'casteljau'],
  # Outside /usr, a program would not otherwise find the library when it starts.
  libraries: ['-L${libdir}', '-lcasteljau'] + (get_option('prefix') == '/usr' ? [] : ['-Wl,-rpath,${libdir}']),
  libraries_private: runtime,
  install_dir: get_option('libdir') / 'pkgconfig',
)

static = get_option('default_library') == 'static'
casteljau_dep = declare_dependency(
  link_with: static ? libraries.get_static_lib() : shared,
  link_args: static ? runtime : [],
  include_directories: include_directories('.', '../bindings/c'),
  sources: module_file,
)
meson.override_dependency('casteljau', casteljau_dep)
