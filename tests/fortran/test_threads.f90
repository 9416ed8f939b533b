!> OpenMP loops give the bits of serial ones.
program test_threads
   use casteljau, only: status_ok, k_auto, uncovered_conserve, polynomial_evaluate, polynomial_roots, curve_length, &
                        intersection_type, overlap_type, curve_intersect, triangle_quality, region_type, boolean_xor, &
                        region_combine, region_area, triangle_intersect, space_type, transfer_type, basis_reference, &
                        basis_global, space_points, transfer_create, transfer_begin, transfer_compute, &
                        transfer_finish, transfer_apply
   use expectations, only: dp, expect, expect_status, same_bits
   use samples, only: arch, quarter, quarter_weights, corner, bulge, make_disc, make_space
   implicit none

   call separate_calls()
   call one_transfer()

contains

   subroutine separate_calls()
      integer, parameter :: jobs = 24
      type(region_type) :: disc
      real(dp) :: serial(6, jobs), parallel(6, jobs)
      integer :: i

      call make_disc(0.0_dp, disc)
      do i = 1, jobs
         call work(disc, real(i, dp)/(jobs + 1), serial(:, i))
      end do
      !$omp parallel do num_threads(4) schedule(static, 1)
      do i = 1, jobs
         call work(disc, real(i, dp)/(jobs + 1), parallel(:, i))
      end do
      call expect(same_bits([serial], [parallel]), "the same bits from separate calls")
   end subroutine separate_calls

   subroutine one_transfer()
      integer, parameter :: cells = 50, ranges(3) = [1, 7, cells]
      type(space_type) :: donor, target
      type(transfer_type) :: serial, parallel
      real(dp) :: places(2, 6, 32), expected(6, cells, 2), moved(6, cells, 2)
      integer :: basis, r, first, k, status

      do basis = basis_reference, basis_global
         call make_space(4, 0.0_dp, 2, donor, basis)
         call make_space(5, 0.01_dp, 2, target, basis)
         call space_points(donor, places, status)
         call transfer_create(donor, target, serial, status, uncovered_conserve)
         do k = 1, 2
            call transfer_apply(serial, sin(5*places(k, :, :)), expected(:, :, k), status)
         end do
         do r = 1, size(ranges)
            call transfer_begin(donor, target, parallel, status)
            !$omp parallel do num_threads(4) schedule(static, 1) private(status)
            do first = 1, cells, ranges(r)
               call transfer_compute(parallel, first, min(first + ranges(r) - 1, cells), status)
            end do
            call transfer_finish(parallel, status, uncovered_conserve)
            call expect_status(status, status_ok, "a transfer built in parallel")
            ! As many threads as before: MinGW's OpenMP can hang if a team shrinks just before the program ends.
            !$omp parallel do num_threads(4) private(status)
            do k = 1, 2
               call transfer_apply(parallel, sin(5*places(k, :, :)), moved(:, :, k), status)
            end do
            call expect(same_bits([expected], [moved]), "the same bits from a transfer built in parallel")
         end do
      end do
   end subroutine one_transfer

   !> Something from each layer.
   subroutine work(disc, x, results)
      type(region_type), intent(in) :: disc
      real(dp), intent(in) :: x
      real(dp), intent(out) :: results(6)

      type(intersection_type), allocatable :: found(:)
      type(overlap_type), allocatable :: overlaps(:)
      type(region_type) :: common, both
      real(dp), allocatable :: roots(:)
      integer :: statuses(8)

      call polynomial_evaluate([1.0_dp, -1.0_dp, 1.0_dp], [x], results(1:1), statuses(1), k=k_auto)
      call polynomial_roots([x, -x, x, -1.0_dp], roots, statuses(2))
      call curve_length(arch, results(2), statuses(3), [1.0_dp, x, 1.0_dp])
      call curve_intersect(x*arch + 0.4_dp, quarter, found, overlaps, statuses(4), b_weights=quarter_weights)
      call triangle_intersect(bulge, 2*corner + x/2, common, statuses(5))
      call region_combine(disc, common, boolean_xor, both, statuses(6))
      call region_area(both, results(3), statuses(7))
      call triangle_quality(bulge + x*bulge**2, results(4), statuses(8))
      call expect(all(statuses == status_ok), "a job")
      results(5:) = [sum(roots), sum(found%s)]
   end subroutine work
end program test_threads
