! Drill an exact circle through a plate, and find the area and the second moment of what is left.
program drilled_plate
   use, intrinsic :: iso_fortran_env, only: dp => real64
   use casteljau, only: region_type, region_create, region_combine, region_area, region_quadrature, &
                        boolean_difference, status_ok, status_message
   implicit none

   real(dp), parameter :: pi = acos(-1.0_dp), w = sqrt(0.5_dp)
   ! Edge after edge: four lines, and four rational quadratics.
   real(dp), parameter :: sides(2, 8) = reshape([-3, -2, 3, -2, 3, -2, 3, 2, 3, 2, -3, 2, -3, 2, -3, -2], [2, 8])
   real(dp), parameter :: arcs(2, 12) = reshape([1, 0, 1, 1, 0, 1, 0, 1, -1, 1, -1, 0, &
                                                 -1, 0, -1, -1, 0, -1, 0, -1, 1, -1, 1, 0], [2, 12])
   integer :: status, i

   block
      type(region_type) :: plate, hole, part
      real(dp), allocatable :: points(:, :), weights(:)
      real(dp) :: area, moment

      call region_create(sides, [1, 1, 1, 1], [4], plate, status)
      if (status == status_ok) call region_create(arcs, [2, 2, 2, 2], [4], hole, status, [(1.0_dp, w, 1.0_dp, i=1, 4)])
      if (status == status_ok) call region_combine(plate, hole, boolean_difference, part, status)
      if (status == status_ok) call region_area(part, area, status)
      if (status == status_ok) call region_quadrature(part, 2, points, weights, status)
      if (status /= status_ok) then
         print "(a)", trim(status_message(status))
         error stop 1
      end if

      moment = sum(weights*points(2, :)**2)
      print "(2(a, f18.14))", "area", area, ", integral of y**2", moment
      if (abs(area - (24 - pi)) > 1e-13_dp .or. abs(moment - (32 - pi/4)) > 1e-12_dp) error stop "an integral is wrong"
   end block
end program drilled_plate
