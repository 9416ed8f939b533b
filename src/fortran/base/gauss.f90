!> Gauss-Legendre rules of any order.
module casteljau_gauss
   use casteljau_kinds, only: dp, pi
   implicit none
   private
   public :: gauss_rule

contains

   !> The n-point rule on [0, 1], exact to degree 2 n - 1, with ascending points.
   !> Newton's method on the Legendre polynomial costs O(n**2): make a rule once, outside hot loops.
   pure subroutine gauss_rule(n, points, weights)
      integer, intent(in) :: n
      real(dp), intent(out) :: points(n), weights(n)

      ! The first guess has two digits or more, and each step doubles them.
      integer, parameter :: newton_steps = 4
      real(dp) :: x, p, slope
      integer :: i, step

      do i = 1, (n + 1)/2
         x = cos(pi*(4*i - 1)/(4*n + 2))*(1 - (n - 1)/(8*real(n, dp)**3))
         do step = 1, newton_steps
            call legendre(n, x, p, slope)
            x = x - p/slope
         end do
         call legendre(n, x, p, slope)
         points(i) = (1 - x)/2
         points(n + 1 - i) = (1 + x)/2
         weights(i) = 1/((1 - x)*(1 + x)*slope**2)
         weights(n + 1 - i) = weights(i)
      end do
      weights = weights/sum(weights)
   end subroutine gauss_rule

   pure subroutine legendre(n, x, p, slope)
      integer, intent(in) :: n
      real(dp), intent(in) :: x
      real(dp), intent(out) :: p, slope

      real(dp) :: previous, next
      integer :: k

      previous = 1
      p = x
      do k = 2, n
         next = ((2*k - 1)*x*p - (k - 1)*previous)/k
         previous = p
         p = next
      end do
      slope = n*(previous - x*p)/((1 - x)*(1 + x))
   end subroutine legendre
end module casteljau_gauss
