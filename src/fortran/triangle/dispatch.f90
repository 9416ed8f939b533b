!> The lanes of triangles on the instruction set in use; simd/triangle.f90 describes the arguments.
module casteljau_triangle_dispatch
   use casteljau_kinds, only: dp
   use casteljau_constants, only: simd_avx2, simd_avx512
   use casteljau_memory, only: check_allocation
   use casteljau_status, only: status_ok
   use casteljau_assertions, only: checked, assert
   use casteljau_simd, only: simd_level
   use casteljau_simd_triangle_baseline, only: lanes, max_weighted_degree, horner_baseline => horner_lanes, &
      compensated_baseline => compensated_lanes, newton_baseline => newton_lanes
   use casteljau_simd_triangle_avx2, only: horner_avx2 => horner_lanes, &
      compensated_avx2 => compensated_lanes, newton_avx2 => newton_lanes
   use casteljau_simd_triangle_avx512, only: horner_avx512 => horner_lanes, &
      compensated_avx512 => compensated_lanes, newton_avx512 => newton_lanes
   implicit none
   private
   public :: horner_lanes, compensated_lanes, newton_lanes, max_weighted_degree

contains

   pure subroutine horner_lanes(d, p, weighted, rows, m, parameters, values)
      integer, intent(in) :: d, p, rows, m
      real(dp), intent(in) :: weighted(d, (p + 1)*(p + 2)/2), parameters(rows, m)
      real(dp), intent(out) :: values(d, m)

      if (checked) call assert(p <= max_weighted_degree, "horner_lanes: the powers fit")
      select case (simd_level())
      case (simd_avx512)
         call horner_avx512(d, p, weighted, rows, m, parameters, values)
      case (simd_avx2)
         call horner_avx2(d, p, weighted, rows, m, parameters, values)
      case default
         call horner_baseline(d, p, weighted, rows, m, parameters, values)
      end select
   end subroutine horner_lanes

   pure subroutine compensated_lanes(p, b, k, rows, m, parameters, values, bounds, status)
      integer, intent(in) :: p, k, rows, m
      real(dp), intent(in) :: b((p + 1)*(p + 2)/2), parameters(rows, m)
      real(dp), intent(out) :: values(m), bounds(m)
      integer, intent(out) :: status

      real(dp), allocatable :: net(:, :, :)

      allocate (net(lanes, k + 1, size(b)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      select case (simd_level())
      case (simd_avx512)
         call compensated_avx512(p, b, k, rows, m, parameters, values, bounds, net)
      case (simd_avx2)
         call compensated_avx2(p, b, k, rows, m, parameters, values, bounds, net)
      case default
         call compensated_baseline(p, b, k, rows, m, parameters, values, bounds, net)
      end select
   end subroutine compensated_lanes

   pure subroutine newton_lanes(p, weighted, partials, settled, m, points, st)
      integer, intent(in) :: p, m
      real(dp), intent(in) :: weighted(2, (p + 1)*(p + 2)/2), partials(4, p*(p + 1)/2), settled, points(2, m)
      real(dp), intent(inout) :: st(2, m)

      if (checked) call assert(p > 0 .and. p <= max_weighted_degree, "newton_lanes: the powers fit")
      select case (simd_level())
      case (simd_avx512)
         call newton_avx512(p, weighted, partials, settled, m, points, st)
      case (simd_avx2)
         call newton_avx2(p, weighted, partials, settled, m, points, st)
      case default
         call newton_baseline(p, weighted, partials, settled, m, points, st)
      end select
   end subroutine newton_lanes
end module casteljau_triangle_dispatch
