cmake_minimum_required(VERSION 3.18)
project(my_solver LANGUAGES Fortran C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(CASTELJAU REQUIRED IMPORTED_TARGET casteljau)

add_executable(plate ../fortran/drilled_plate.f90)
target_link_libraries(plate PkgConfig::CASTELJAU)
add_executable(curves ../c/crossing_curves.c)
target_link_libraries(curves PkgConfig::CASTELJAU m)
