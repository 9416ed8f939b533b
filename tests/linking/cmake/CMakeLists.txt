# A project that knows nothing of Fortran finds the library in every way, and only at a version that will do.
cmake_minimum_required(VERSION 3.19)
project(only_c LANGUAGES C)

foreach(version 999 0.1...<0.2 "0.1;EXACT")
  find_package(casteljau ${version} QUIET)
  if(casteljau_FOUND)
    message(FATAL_ERROR "${casteljau_VERSION} was taken for ${version}")
  endif()
endforeach()
find_package(casteljau 0.1...999 REQUIRED)
find_package(casteljau ${casteljau_VERSION} EXACT REQUIRED)

find_package(PkgConfig REQUIRED)
pkg_check_modules(CASTELJAU REQUIRED IMPORTED_TARGET casteljau)

enable_testing()
foreach(library casteljau::casteljau casteljau::static PkgConfig::CASTELJAU)
  string(MAKE_C_IDENTIFIER ${library} program)
  add_executable(${program} ../../../examples/c/crossing_curves.c)
  target_link_libraries(${program} ${library} m)
  add_test(NAME ${program} COMMAND ${program})
endforeach()
