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
