!> Binomial coefficients as doubles.
module casteljau_binomials
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: binomial_row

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

      real(dp) :: next
      integer :: j

      fractions(0) = 1
      exponents(0) = 0
      do j = 1, n/2
         next = fractions(j - 1)*(n - j + 1)/j
         fractions(j) = fraction(next)
         exponents(j) = exponents(j - 1) + exponent(next)
      end do
      do j = n/2 + 1, n
         fractions(j) = fractions(n - j)
         exponents(j) = exponents(n - j)
      end do
   end subroutine binomial_row
end module casteljau_binomials
