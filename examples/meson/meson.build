project('my_solver', 'fortran', 'c')

# An installed library if there is one, and else the source tree in subprojects/casteljau.
casteljau = dependency('casteljau', allow_fallback: true)
math = meson.get_compiler('c').find_library('m')

test('plate', executable('plate', '../fortran/drilled_plate.f90', dependencies: casteljau))
test('curves', executable('curves', '../c/crossing_curves.c', dependencies: [casteljau, math]))
