!> Plain evaluation in O(n): the sum of (n choose j) b(j) s**j r**(n - j), nested in r = 1 - s.
!>
!> Term j meets at most 3 n - 2 j + 2 roundings beside those of its binomial, and term 0 meets 3 n. So Theorem 2.1 of
!> Hermes (2018) holds as for de Casteljau's algorithm, and the ends are exact. Large terms can overflow on the way.
module casteljau_horner
   use casteljau_kinds, only: dp
   use casteljau_constants, only: simd_avx2, simd_avx512
   use casteljau_assertions, only: assert, checked
   use casteljau_simd, only: simd_level
   use casteljau_simd_horner_baseline, only: horner_baseline => horner_values
   use casteljau_simd_horner_avx2, only: horner_avx2 => horner_values
   use casteljau_simd_horner_avx512, only: horner_avx512 => horner_values
   use casteljau_binomials, only: binomial_row, pascal, tabulated_degree
   implicit none
   private
   public :: horner_values

   !> The nested sums grow to 2**n times the coefficients, which must stay in range.
   integer, parameter, public :: max_horner_degree = 1000

contains

   !> The values over the interval ends(1:2). `finite` is true only if all of them are, and all s.
   pure subroutine horner_values(d, n, nodes, ends, m, s, values, finite)
      integer, intent(in) :: d, n, m
      real(dp), intent(in) :: nodes(d, 0:n), ends(2), s(m)
      real(dp), intent(out) :: values(d, m)
      logical, intent(out) :: finite

      if (checked) call assert(n <= max_horner_degree, "horner_values: the degree is within the limit")
      if (n <= tabulated_degree) then
         call run_lanes(d, n, nodes, pascal(:, n), ends, m, s, values, finite)
      else
         call run_growing(d, n, nodes, ends, m, s, values, finite)
      end if
   end subroutine horner_values

   !> The exponents of the binomials go into the powers of s, which would underflow by themselves.
   pure subroutine run_growing(d, n, nodes, ends, m, s, values, finite)
      integer, intent(in) :: d, n, m
      real(dp), intent(in) :: nodes(d, 0:n), ends(2), s(m)
      real(dp), intent(out) :: values(d, m)
      logical, intent(out) :: finite

      real(dp) :: fractions(0:max_horner_degree), growth(0:max_horner_degree)
      integer :: exponents(0:max_horner_degree)

      call binomial_row(n, fractions, exponents)
      growth(0) = 1
      growth(1:n) = scale(1.0_dp, exponents(1:n) - exponents(:n - 1))
      call run_lanes(d, n, nodes, fractions, ends, m, s, values, finite, growth)
   end subroutine run_growing

   pure subroutine run_lanes(d, n, nodes, binomials, ends, m, s, values, finite, growth)
      integer, intent(in) :: d, n, m
      real(dp), intent(in) :: nodes(d, 0:n), binomials(0:n), ends(2), s(m)
      real(dp), intent(out) :: values(d, m)
      logical, intent(out) :: finite
      real(dp), intent(in), optional :: growth(0:n)

      select case (simd_level())
      case (simd_avx512)
         call horner_avx512(d, n, nodes, binomials, ends, m, s, values, finite, growth)
      case (simd_avx2)
         call horner_avx2(d, n, nodes, binomials, ends, m, s, values, finite, growth)
      case default
         call horner_baseline(d, n, nodes, binomials, ends, m, s, values, finite, growth)
      end select
   end subroutine run_lanes
end module casteljau_horner
