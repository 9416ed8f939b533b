!> Plain evaluation in O(n): the sum of (n choose j) b(j) s**j r**(n - j), nested in r = 1 - s.
!>
!> Term j meets at most 3 n - 2 j + 2 roundings beside those of its binomial, and term 0 meets 3 n. So Theorem 2.1 of
!> Hermes (2018) holds as for de Casteljau's algorithm, and the ends are exact. Large terms can overflow on the way.
module casteljau_horner
   use casteljau_kinds, only: dp
   use casteljau_constants, only: simd_avx2, simd_avx512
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
   integer, parameter :: highest_exponent = 1020

contains

   !> The values over the interval ends(1:2). `finite` is true only if all of them are, and all s.
   pure subroutine horner_values(d, n, nodes, ends, m, s, values, finite)
      integer, intent(in) :: d, n, m
      real(dp), intent(in) :: nodes(d, 0:n), ends(2), s(m)
      real(dp), intent(out) :: values(d, m)
      logical, intent(out) :: finite

      real(dp), allocatable :: fractions(:), growth(:), unit(:)
      integer, allocatable :: exponents(:)
      integer :: i

      if (n <= tabulated_degree) then
         call run_lanes(d, n, nodes, pascal(:, n), ends, m, s, values, finite)
         return
      end if
      ! The exponents of the binomials go into the powers of s, which would underflow by themselves.
      allocate (fractions(0:n), exponents(0:n), growth(0:n), unit(d))
      call binomial_row(n, fractions, exponents)
      growth(0) = 1
      growth(1:) = scale(1.0_dp, exponents(1:) - exponents(:n - 1))
      unit(:) = scale(1.0_dp, max(exponent(min(maxval(abs(nodes), dim=2), huge(s))) + n - highest_exponent, 0))
      call run_lanes(d, n, nodes/spread(unit, 2, n + 1), fractions, ends, m, s, values, finite, growth)
      do i = 1, d
         values(i, :) = values(i, :)*unit(i)
      end do
      finite = finite .and. all(abs(values) <= huge(values))
   end subroutine horner_values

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
