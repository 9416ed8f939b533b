# The vector path. Each NAME.f90 here is a module casteljau_simd_NAME, compiled once for each
# instruction set into casteljau_simd_NAME_baseline, _avx2 and _avx512. Its caller picks one
# with simd_level().
#
# Each variant is linked into one plain object. The preprocessor renames the
# modules, and link-time optimisation inlines the C fused multiply-add, so that loops vectorise.
simd_units = ['bernstein', 'horner', 'intersection', 'triangle', 'transfer', 'basis', 'bulk', 'length', 'areas']

x86 = host_machine.cpu_family() == 'x86_64'
simd_levels = {
  'baseline': [],
  'avx2': x86 ? ['-march=x86-64-v3'] : [],
  'avx512': x86 ? ['-march=x86-64-v4', '-mprefer-vector-width=512'] : [],
}

simd_args = ['-O3', '-fPIC', '-flto'] + arithmetic_args
if get_option('debug')
  simd_args += '-g'
endif
simd_fortran_args = ['-cpp', '-std=f2008'] + fortran_args + get_option('fortran_args')
partial_link = ['-r', '-nostdlib', '-flto-partition=one']

# Meson orders the callers after these modules, but would not compile them again when one changes.
# So they get a flag that changes with the sources; reading each source makes Meson watch it.
fs = import('fs')
simd_stamp = []

foreach unit : simd_units
  fs.read(unit + '.f90')
  simd_stamp += f'-DSIMD_@unit@=' + fs.hash(unit + '.f90', 'md5')
  foreach level, level_args : simd_levels
    variant = f'@unit@_@level@'
    flags = simd_args + level_args + f'-Dcasteljau_simd_@unit@=casteljau_simd_@variant@'
    foreach name : ['casteljau_kinds', 'casteljau_constants', 'casteljau_error_free', 'casteljau_fma']
      flags += f'-D@name@=@name@_@variant@'
    endforeach
    fused = custom_target(
      input: fma_source,
      output: f'fma_@variant@.lto',
      command: [fortran.cmd_array(), flags, '-c', '@INPUT@', '-o', '@OUTPUT@'],
    )
    compiled = custom_target(
      input: [simd_support, unit + '.f90'],
      output: [variant + '.lto', f'casteljau_simd_@variant@.mod'],
      command: [fortran.cmd_array(), flags, simd_fortran_args, partial_link, '-J@OUTDIR@', '@INPUT@', '-o', '@OUTPUT0@'],
    )
    linked = custom_target(
      input: [compiled[0], fused],
      output: variant + '.o',
      command: [fortran.cmd_array(), flags, partial_link, '-flinker-output=nolto-rel', '@INPUT@', '-o', '@OUTPUT@'],
    )
    kernel_sources += [compiled[1], linked]
  endforeach
endforeach
