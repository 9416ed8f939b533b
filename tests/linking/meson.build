test('interface', script, args: files('../../tools/library_interface.py'), suite: 'linking')

linux = host_machine.system() == 'linux'
nm = find_program('nm', required: false)
objdump = find_program('objdump', required: false)

lister = linux ? nm : objdump
if lister.found() and host_machine.system() in ['linux', 'windows']
  test('exports', script, args: [files('check_exports.py'), lister.full_path(), shared, header], suite: 'linking')
endif

if not meson.is_cross_build()
  test('null arguments', script, args: [files('check_null_arguments.py'), shared, header], suite: 'linking')
endif

# These two know the code that gfortran makes.
if gnu and linux and nm.found()
  test('symbols', script, args: [files('check_symbols.py'), nm.full_path(), libraries.get_static_lib()], suite: 'linking')
endif
if gnu and linux and objdump.found() and get_option('debug') and get_option('optimization') in ['2', '3']
  test(
    'allocations', script,
    args: [files('check_allocations.py'), objdump.full_path(), libraries.get_static_lib()],
    suite: 'linking',
    timeout: 120,
  )
endif
