!> A Galerkin projection and its transpose, around the blocks of mixed_mass.f90. Hermes (2018), equation 4.7.
!>
!> `spread_field` lays a donor field out by cell. The blocks turn that into loads, in as many runs and on whatever
!> workers the caller likes, and `finish_projection` turns the loads into the target's field. The transpose goes from
!> `begin_adjoint` through the transposed blocks to `finish_adjoint`.
!>
!> Both spaces must be weighed for uncovered_conserve, and the target for a bounded result.
module casteljau_projection
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: uncovered_conserve, uncovered_zero
   use casteljau_status, only: status_ok, status_not_finite, status_overflow, status_not_converged
   use casteljau_memory, only: check_allocation
   use casteljau_frame, only: binary_unit
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space, field_integral, pairwise_sum, assemble, distribute
   use casteljau_target_system, only: target_system, solve_system
   use casteljau_limiter, only: bound_field
   implicit none
   private
   public :: spread_field, finish_projection, begin_adjoint, finish_adjoint

contains

   !> A field by cell, in units that bring each component to about 1, so that its products with masses stay in range.
   pure subroutine spread_field(space, k, values, by_cell, units, status)
      type(field_space), intent(in) :: space
      integer, intent(in) :: k
      real(dp), intent(in) :: values(k, space%size)
      real(dp), intent(out) :: by_cell(k, size(space%dofs)), units(k)
      integer, intent(out) :: status

      call choose_units(values, units, status)
      if (status /= status_ok) return
      units = 1/units
      call distribute(space, k, units, values, by_cell)
      units = 1/units
   end subroutine spread_field

   !> `given` and `units` are those of `spread_field`. `moved` is the integral of the given field over the overlap,
   !> unless it is empty.
   !>
   !> Unless `ranges` is empty, the field is bounded by those of `widen_ranges`. If they leave no room for the mass,
   !> that is kept all the same, and the status is status_not_converged.
   pure subroutine finish_projection(donor, mesh, target, system, given, units, loads, ranges, values, moved, status, &
                                     cell)
      type(field_space), intent(in) :: donor, target
      type(cell_mesh), intent(in) :: mesh
      type(target_system), intent(in) :: system
      real(dp), intent(in), contiguous :: given(:, :), units(:), loads(:, :)
      real(dp), intent(inout), contiguous :: ranges(:, :, :)
      real(dp), intent(out) :: values(size(units), target%size), moved(:)
      integer, intent(out) :: status, cell

      real(dp), allocatable :: rim(:)
      logical :: fits
      integer :: k, c

      do k = 1, size(moved)
         moved(k) = units(k)*pairwise_sum(loads(k, :))
      end do
      call assemble(target, size(units), loads, values)
      call solve_system(mesh, target, system, values, status, cell)
      if (status == status_ok .and. system%uncovered == uncovered_conserve) then
         call rim_field(mesh, target, system, rim, status)
         do k = 1, merge(size(units), 0, status == status_ok)
            associate (missing => pairwise_sum(given(k, :), donor%moments) - field_integral(target, values(k, :)))
               values(k, :) = values(k, :) + missing*rim
            end associate
         end do
      end if
      fits = .true.
      if (status == status_ok .and. size(ranges) > 0) then
         do c = 1, mesh%count
            if (.not. (system%has_gap(c) .and. system%uncovered == uncovered_zero)) cycle
            ranges(:, 1, c) = min(ranges(:, 1, c), 0.0_dp)
            ranges(:, 2, c) = max(ranges(:, 2, c), 0.0_dp)
         end do
         call bound_field(mesh, target, ranges, values, fits, status)
      end if
      if (status == status_ok) call restore_units(units, values, status)
      if (status == status_ok .and. .not. fits) status = status_not_converged
   end subroutine finish_projection

   !> From a target field, the `weights` by cell to which the transposed blocks are applied, and the donor's `loads`
   !> by cell to which that is added.
   pure subroutine begin_adjoint(donor, mesh, target, system, k, values, weights, loads, units, status, cell)
      type(field_space), intent(in) :: donor, target
      type(cell_mesh), intent(in) :: mesh
      type(target_system), intent(in) :: system
      integer, intent(in) :: k
      real(dp), intent(in) :: values(k, target%size)
      real(dp), intent(out) :: weights(k, size(target%dofs)), loads(k, size(donor%dofs)), units(k)
      integer, intent(out) :: status, cell

      real(dp), allocatable :: field(:, :), rim(:), ones(:)
      real(dp) :: share
      integer :: i, n

      cell = 0
      loads = 0
      allocate (field(k, target%size), ones(k), source=1.0_dp, stat=status)
      call check_allocation(status)
      if (status == status_ok) call choose_units(values, units, status)
      if (status == status_ok .and. system%uncovered == uncovered_conserve) call rim_field(mesh, target, system, rim, &
                                                                                           status)
      if (status /= status_ok) return
      do i = 1, k
         field(i, :) = values(i, :)/units(i)
         if (.not. allocated(rim)) cycle
         share = pairwise_sum(field(i, :), rim)
         loads(i, :) = share*donor%moments
         do n = 1, size(target%dofs)
            field(i, target%dofs(n)) = field(i, target%dofs(n)) - share*target%moments(n)
         end do
      end do
      call solve_system(mesh, target, system, field, status, cell)
      call distribute(target, k, ones, field, weights)
   end subroutine begin_adjoint

   pure subroutine finish_adjoint(donor, units, loads, values, status)
      type(field_space), intent(in) :: donor
      real(dp), intent(in), contiguous :: units(:), loads(:, :)
      real(dp), intent(out) :: values(size(units), donor%size)
      integer, intent(out) :: status

      call assemble(donor, size(units), loads, values)
      call restore_units(units, values, status)
   end subroutine finish_adjoint

   !> What uncovered_conserve adds a multiple of: a constant on the cells at the boundary or at a gap, of integral 1.
   pure subroutine rim_field(mesh, space, system, rim, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      real(dp), allocatable, intent(out) :: rim(:)
      integer, intent(out) :: status

      real(dp) :: total
      integer :: c, n

      allocate (rim(space%size), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do c = 1, mesh%count
         if (.not. (system%has_gap(c) .or. any(mesh%across(:, c) == 0))) cycle
         do n = space%starts(c - 1) + 1, space%starts(c)
            rim(space%dofs(n)) = 1
         end do
      end do
      total = field_integral(space, rim)
      rim(:) = rim/total
   end subroutine rim_field

   pure subroutine choose_units(values, units, status)
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: units(:)
      integer, intent(out) :: status

      integer :: k

      status = status_ok
      do k = 1, size(units)
         units(k) = largest_size(values(k, :))
         if (.not. units(k) <= huge(units)) status = status_not_finite
         if (status /= status_ok) return
         units(k) = binary_unit(units(k))
      end do
   end subroutine choose_units

   pure subroutine restore_units(units, values, status)
      real(dp), intent(in) :: units(:)
      real(dp), intent(inout) :: values(:, :)
      integer, intent(out) :: status

      integer :: k

      status = status_ok
      do k = 1, size(units)
         values(k, :) = units(k)*values(k, :)
         if (.not. largest_size(values(k, :)) <= huge(units)) status = status_overflow
      end do
   end subroutine restore_units

   !> Or infinity or NaN, if there is one: as integers, the bits of the magnitudes are in that order.
   pure real(dp) function largest_size(values)
      real(dp), intent(in) :: values(:)

      integer(i8) :: bits
      integer :: i

      bits = 0
      do i = 1, size(values)
         bits = max(bits, iand(transfer(values(i), bits), huge(bits)))
      end do
      largest_size = transfer(bits, largest_size)
   end function largest_size
end module casteljau_projection
