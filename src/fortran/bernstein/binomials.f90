!> Binomial coefficients as doubles.
module casteljau_binomials
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: binomial_row, binomial_range

   !> Up to this degree the quotient of rounded factorials is within 1/2 of the integer it stands for.
   integer, parameter, public :: tabulated_degree = 50

   integer :: row, column ! only the indices of the constant below

   !> pascal(j, n) is n choose j, exactly, for j <= n.
   real(dp), parameter, public :: pascal(0:tabulated_degree, 0:tabulated_degree) = reshape( &
      [((anint(gamma(row + 1.0_dp)/(gamma(column + 1.0_dp)*gamma(abs(row - column) + 1.0_dp))), &
         column=0, tabulated_degree), row=0, tabulated_degree)], [tabulated_degree + 1, tabulated_degree + 1])

contains

   !> n choose j = fractions(j) 2**exponents(j) for any n, with a relative error of at most n u.
   pure subroutine binomial_row(n, fractions, exponents)
      integer, intent(in) :: n
      real(dp), intent(out) :: fractions(0:n)
      integer, intent(out) :: exponents(0:n)

      call binomial_range(n, 0, n, fractions, exponents)
   end subroutine binomial_row

   !> The same for j from first to last.
   pure subroutine binomial_range(n, first, last, fractions, exponents)
      integer, intent(in) :: n, first, last
      real(dp), intent(out) :: fractions(first:last)
      integer, intent(out) :: exponents(first:last)

      real(dp) :: next
      integer :: power, j, i

      next = 1
      power = 0
      do j = 0, min(n/2, last, n - first)
         if (j > 0) then
            next = next*(n - j + 1)/j
            power = power + exponent(next)
            next = fraction(next)
         end if
         do i = j, n - j, max(n - 2*j, 1)
            if (i < first .or. i > last) cycle
            fractions(i) = next
            exponents(i) = power
         end do
      end do
   end subroutine binomial_range
end module casteljau_binomials
