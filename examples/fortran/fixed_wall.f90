!> Move cell averages from two triangles to a continuous field on quadrilaterals, which is 0 on the left wall.
program fixed_wall
   use, intrinsic :: iso_fortran_env, only: dp => real64
   use casteljau, only: space_type, transfer_type, status_ok, status_message, space_create, space_create_mixed, &
                        space_integrate, transfer_create_constrained, transfer_project
   implicit none

   ! Three points below and three above. The corners of a quadrilateral go row by row.
   real(dp), parameter :: points(2, 6) = reshape([0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1], [2, 6])
   integer, parameter :: triangles(3, 2) = reshape([1, 3, 4, 6, 4, 3], [3, 2])
   integer, parameter :: quads(4, 2) = reshape([1, 2, 4, 5, 2, 3, 5, 6], [4, 2])
   type(space_type) :: averages, nodal
   type(transfer_type) :: remap
   real(dp) :: moved(6), mass
   integer :: status

   call space_create(points, triangles, 0, averages, status)
   if (status == status_ok) call space_create_mixed(points, 1, nodal, status, quads=quads, continuous=.true.)
   if (status == status_ok) call transfer_create_constrained(averages, nodal, remap, status, fixed=[1, 4])
   if (status == status_ok) call transfer_project(remap, [1.0_dp, 3.0_dp], moved, status, fixed_values=[0.0_dp, 0.0_dp])
   if (status == status_ok) call space_integrate(nodal, moved, mass, status)
   print "(a)", trim(status_message(status))
   if (status /= status_ok) error stop 1

   print "(a, 6f8.4, a, f8.4)", "values", moved, "; mass", mass
   if (abs(mass - 4) > 1e-13_dp) error stop "the mass was not kept"
end program fixed_wall
