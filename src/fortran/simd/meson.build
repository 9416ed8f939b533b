# The vector path. Each NAME.f90 here is a module casteljau_simd_NAME, compiled once for each
# instruction set into casteljau_simd_NAME_baseline, _avx2 and _avx512. Its caller picks one
# with simd_level().
#
# Each variant becomes one plain object, whose modules the preprocessor renames. Link-time optimisation inlines the C
# fused multiply-add, so that loops vectorise. Where that is not to be had, the loops call it, and give the same bits.
simd_units = ['bernstein', 'horner', 'intersection', 'triangle', 'transfer', 'basis', 'bulk', 'length', 'areas']

simd_levels = {'baseline': []}
# GCC for Windows keeps vectors on a stack that it has not aligned for them.
unaligned = host_machine.system() == 'windows' and gnu ? ['-Wa,-muse-unaligned-vector-move'] : []
wider_levels = {
  'avx2': ['-march=x86-64-v3'] + unaligned,
  'avx512': ['-march=x86-64-v4'] + unaligned + (gnu ? ['-mprefer-vector-width=512'] : []),
}

simd_args = ['-O3', '-fPIC'] + arithmetic_args + (get_option('debug') ? ['-g'] : [])
simd_fortran_args = ['-cpp', '-J@OUTDIR@'] + standalone_fortran_args
partial_link = ['-flto', '-r', '-nostdlib', '-flto-partition=one']
plain_output = '-flinker-output=nolto-rel'

# Try it: the Fortran compiler must compile C, and its partial link must give machine code.
inlining = false
if get_option('link_time_inlining').allowed()
  trial = meson.current_build_dir() / 'trial.o'
  if run_command(
    fortran.cmd_array(), simd_args, partial_link, plain_output, fma_source, '-o', trial, check: false,
  ).returncode() == 0
    inlining = fortran.links(
      '''
      subroutine level() bind(c, name="casteljau_simd_level")
      end
      interface
         subroutine fused() bind(c, name="casteljau_fma")
         end
      end interface
      call fused()
      end
      ''',
      args: [trial, '-fno-lto'],
      name: 'a partial link with link-time inlining',
    )
  endif
endif
get_option('link_time_inlining').require(inlining, error_message: 'this compiler or linker cannot do it')

foreach level, level_args : wider_levels
  if host_machine.cpu_family() == 'x86_64' and (not gnu or fortran.has_multi_arguments(level_args))
    simd_levels += {level: level_args}
  endif
endforeach
summary({'instruction sets': ', '.join(simd_levels.keys()), 'link-time inlining': inlining}, bool_yn: true)

# Meson orders the callers after these modules, but would not compile them again when one changes.
# So they get a flag that changes with the sources; reading each source makes Meson watch it.
fs = import('fs')
simd_stamp = []
whole_unit_template = files('variant.F90.in')

foreach unit : simd_units
  fs.read(unit + '.f90')
  simd_stamp += f'-DSIMD_@unit@=' + fs.hash(unit + '.f90', 'md5')
  whole_unit = configure_file(input: whole_unit_template, output: f'@unit@_whole.F90', configuration: {'UNIT': unit})

  foreach level, level_args : simd_levels
    variant = f'@unit@_@level@'
    module = f'casteljau_simd_@variant@'
    flags = simd_args + level_args + f'-Dcasteljau_simd_@unit@=@module@'
    foreach name : ['casteljau_kinds', 'casteljau_constants', 'casteljau_error_free']
      flags += f'-D@name@=@name@_@variant@'
    endforeach
    if inlining
      compiler = [fortran.cmd_array(), flags, f'-Dcasteljau_fma=casteljau_fma_@variant@']
      fused = custom_target(
        input: fma_source,
        output: f'fma_@variant@.lto',
        command: [compiler, '-flto', '-c', '@INPUT@', '-o', '@OUTPUT@'],
      )
      compiled = custom_target(
        input: [simd_support, unit + '.f90'],
        output: [variant + '.lto', module + '.mod'],
        command: [compiler, simd_fortran_args, partial_link, '@INPUT@', '-o', '@OUTPUT0@'],
      )
      object = custom_target(
        input: [compiled[0], fused],
        output: variant + '.o',
        command: [compiler, partial_link, plain_output, '@INPUT@', '-o', '@OUTPUT@'],
      )
    else
      compiled = custom_target(
        input: whole_unit,
        output: [variant + '.o', module + '.mod'],
        depend_files: [simd_support, unit + '.f90'],
        command: [
          fortran.cmd_array(), flags, simd_fortran_args, '-I@CURRENT_SOURCE_DIR@', '-I@CURRENT_SOURCE_DIR@/../base',
          '-c', '@INPUT@', '-o', '@OUTPUT0@',
        ],
      )
      object = compiled[0]
    endif
    kernel_sources += [compiled[1], object]
  endforeach

  foreach level, _ : wider_levels
    if level not in simd_levels
      kernel_sources += configure_file(
        input: 'alias.f90.in', output: f'@unit@_@level@.f90', configuration: {'UNIT': unit, 'LEVEL': level},
      )
    endif
  endforeach
endforeach
