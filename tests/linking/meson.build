# Meson's own interpreter will do: these need only the standard library.
script = import('python').find_installation()
test('interface', script, args: files('../../tools/library_interface.py'), suite: 'linking')

nm = find_program('nm', required: false)
if nm.found() and host_machine.system() == 'linux'
  test(
    'symbols', script,
    args: [files('check_symbols.py'), nm.full_path(), shared, libraries.get_static_lib(), header],
    suite: 'linking',
  )
endif

objdump = find_program('objdump', required: false)
if objdump.found() and host_machine.system() == 'linux' and get_option('debug') and get_option('optimization') in ['2', '3']
  test(
    'allocations', script,
    args: [files('check_allocations.py'), objdump.full_path(), libraries.get_static_lib()],
    suite: 'linking',
    timeout: 120,
  )
endif
