cmake_minimum_required(VERSION 3.18)
project(my_solver LANGUAGES Fortran C)

find_package(casteljau 0.2 REQUIRED)

add_executable(plate ../fortran/drilled_plate.f90)
target_link_libraries(plate casteljau::casteljau)
add_executable(curves ../c/crossing_curves.c)
target_link_libraries(curves casteljau::casteljau m)
