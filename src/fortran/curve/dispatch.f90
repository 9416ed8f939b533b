!> The vector kernels for curves, each in the instruction set of this processor. See simd/bulk.f90 and simd/length.f90.
module casteljau_curve_dispatch
   use casteljau_kinds, only: dp
   use casteljau_constants, only: simd_avx2, simd_avx512
   use casteljau_simd, only: simd_level
   use casteljau_simd_bulk_baseline, only: lay_baseline => lay_in_columns, combine_baseline => combine_basis, &
                                           ranges_baseline => cubic_ranges
   use casteljau_simd_bulk_avx2, only: lay_avx2 => lay_in_columns, combine_avx2 => combine_basis, &
                                       ranges_avx2 => cubic_ranges
   use casteljau_simd_bulk_avx512, only: lay_avx512 => lay_in_columns, combine_avx512 => combine_basis, &
                                         ranges_avx512 => cubic_ranges
   use casteljau_simd_length_baseline, only: length_baseline => quick_length, max_quick_degree
   use casteljau_simd_length_avx2, only: length_avx2 => quick_length
   use casteljau_simd_length_avx512, only: length_avx512 => quick_length
   implicit none
   private
   public :: lay_in_columns, combine_basis, cubic_ranges, quick_length, max_quick_degree

contains

   pure subroutine lay_in_columns(length, d, count, rows, columns, finite)
      integer, intent(in) :: length, d, count
      real(dp), intent(in) :: rows(length, d, count)
      real(dp), intent(out) :: columns(d, length, count)
      logical, intent(out) :: finite

      select case (simd_level())
      case (simd_avx512)
         call lay_avx512(length, d, count, rows, columns, finite)
      case (simd_avx2)
         call lay_avx2(length, d, count, rows, columns, finite)
      case default
         call lay_baseline(length, d, count, rows, columns, finite)
      end select
   end subroutine lay_in_columns

   pure subroutine combine_basis(d, n, m, count, basis, nodes, values, done)
      integer, intent(in) :: d, n, m, count
      real(dp), intent(in) :: basis(m, 0:n), nodes(d, 0:n, count)
      real(dp), intent(out) :: values(m, d, count)
      logical, intent(out) :: done

      select case (simd_level())
      case (simd_avx512)
         call combine_avx512(d, n, m, count, basis, nodes, values, done)
      case (simd_avx2)
         call combine_avx2(d, n, m, count, basis, nodes, values, done)
      case default
         call combine_baseline(d, n, m, count, basis, nodes, values, done)
      end select
   end subroutine combine_basis

   pure subroutine cubic_ranges(d, count, nodes, ranges)
      integer, intent(in) :: d, count
      real(dp), intent(in) :: nodes(d, 0:3, count)
      real(dp), intent(out) :: ranges(2, d, count)

      select case (simd_level())
      case (simd_avx512)
         call ranges_avx512(d, count, nodes, ranges)
      case (simd_avx2)
         call ranges_avx2(d, count, nodes, ranges)
      case default
         call ranges_baseline(d, count, nodes, ranges)
      end select
   end subroutine cubic_ranges

   pure subroutine quick_length(n, nodes, length, done)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      real(dp), intent(out) :: length
      logical, intent(out) :: done

      select case (simd_level())
      case (simd_avx512)
         call length_avx512(n, nodes, length, done)
      case (simd_avx2)
         call length_avx2(n, nodes, length, done)
      case default
         call length_baseline(n, nodes, length, done)
      end select
   end subroutine quick_length
end module casteljau_curve_dispatch
