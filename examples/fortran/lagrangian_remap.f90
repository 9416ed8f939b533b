! A small Lagrangian code. A vortex stirs a tracer in the unit square and then turns back. The mesh moves with the
! flow and carries the values; every few steps, before its cells fold, they are remapped onto the mesh at rest.
program lagrangian_remap
   use, intrinsic :: iso_fortran_env, only: dp => real64
   use casteljau, only: space_type, transfer_type, space_create, space_points, space_integrate, transfer_create, &
                        transfer_apply, uncovered_error, status_ok, status_message
   implicit none

   integer, parameter :: n = 10, steps = 24, steps_between_remaps = 4 ! n by n squares, each two quadratic cells
   real(dp), parameter :: pi = acos(-1.0_dp), dt = 0.025_dp

   call simulate()

contains

   subroutine simulate()
      type(space_type) :: at_rest
      real(dp) :: rest(2, (2*n + 1)**2), points(2, (2*n + 1)**2), places(2, 6, 2*n*n)
      real(dp) :: initial(6, 2*n*n), tracer(6, 2*n*n)
      integer :: cells(6, 2*n*n), step, status

      call square_mesh(rest, cells)
      call space_create(rest, cells, 2, at_rest, status)
      if (status == status_ok) call space_points(at_rest, places, status)
      call check(status)
      initial = exp(-20*((places(1, :, :) - 0.5_dp)**2 + (places(2, :, :) - 0.7_dp)**2))
      tracer = initial
      points = rest
      do step = 1, steps
         call advance(points, merge(dt, -dt, step <= steps/2))
         if (mod(step, steps_between_remaps) /= 0) cycle
         call remap_field(points, cells, at_rest, tracer)
         points = rest
      end do
      print "(a, es9.2)", "largest change after the round trip:", maxval(abs(tracer - initial))
      if (maxval(abs(tracer - initial)) > 0.02_dp) error stop "the tracer did not come back"
   end subroutine simulate

   subroutine remap_field(points, cells, at_rest, tracer)
      real(dp), intent(in) :: points(:, :)
      integer, intent(in) :: cells(:, :)
      type(space_type), intent(in) :: at_rest
      real(dp), intent(inout) :: tracer(:, :)

      type(space_type) :: moved
      type(transfer_type) :: remap
      real(dp) :: remapped(size(tracer, 1), size(tracer, 2)), before, after
      integer :: status

      call space_create(points, cells, 2, moved, status)
      if (status == status_ok) call transfer_create(moved, at_rest, remap, status, uncovered=uncovered_error)
      if (status == status_ok) call transfer_apply(remap, tracer, remapped, status)
      if (status == status_ok) call space_integrate(moved, tracer, before, status)
      if (status == status_ok) call space_integrate(at_rest, remapped, after, status)
      call check(status)
      print "(a, f18.15, a, es10.2)", "mass", before, ", changed in the remap by", after - before
      if (abs(after - before) > 1e-12_dp*before) error stop "the remap lost mass"
      tracer = remapped
   end subroutine remap_field

   ! One step of the midpoint rule.
   subroutine advance(points, time)
      real(dp), intent(inout) :: points(:, :)
      real(dp), intent(in) :: time

      integer :: i

      do i = 1, size(points, 2)
         points(:, i) = points(:, i) + time*velocity(points(:, i) + time/2*velocity(points(:, i)))
      end do
   end subroutine advance

   pure function velocity(point)
      real(dp), intent(in) :: point(2)
      real(dp) :: velocity(2)

      velocity = [sin(pi*point(1))*cos(pi*point(2)), -cos(pi*point(1))*sin(pi*point(2))]
   end function velocity

   ! A cell lists its points row by row: three along the first side, then two, then the last corner.
   subroutine square_mesh(points, cells)
      real(dp), intent(out) :: points(2, 0:2*n, 0:2*n)
      integer, intent(out) :: cells(6, 2, 0:n - 1, 0:n - 1)

      integer, parameter :: row = 2*n + 1, lattice(6) = [0, 1, 2, row, row + 1, 2*row]
      integer :: i, j

      do concurrent (i=0:2*n, j=0:2*n)
         points(:, i, j) = real([i, j], dp)/(2*n)
      end do
      do concurrent (i=0:n - 1, j=0:n - 1)
         cells(:, 1, i, j) = 1 + 2*(i + j*row) + lattice
         cells(:, 2, i, j) = 1 + 2*(i + 1 + (j + 1)*row) - lattice
      end do
   end subroutine square_mesh

   subroutine check(status)
      integer, intent(in) :: status

      if (status == status_ok) return
      print "(a)", trim(status_message(status))
      error stop 1
   end subroutine check
end program lagrangian_remap
