!> Small dense matrices, one to a cell. Plain loops keep the order of every sum, and so its bits.
module casteljau_dense
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: invert_matrix, solve_definite, multiply, mirror_upper

contains

   !> Gauss-Jordan elimination with partial pivoting, in place. A zero pivot leaves `regular` false.
   pure subroutine invert_matrix(n, a, swaps, regular)
      integer, intent(in) :: n
      real(dp), intent(inout) :: a(n, n)
      integer, intent(out) :: swaps(n) ! scratch
      logical, intent(out) :: regular

      ! Naming the size of a quadratic lets the compiler unroll the loops for it.
      if (n == 6) then
         call eliminate(6, a, swaps, regular)
      else
         call eliminate(n, a, swaps, regular)
      end if
   end subroutine invert_matrix

   pure subroutine eliminate(n, a, swaps, regular)
      integer, value :: n
      real(dp), intent(inout) :: a(n, n)
      integer, intent(out) :: swaps(n)
      logical, intent(out) :: regular

      real(dp) :: factor
      integer :: j, k

      do k = 1, n
         swaps(k) = k - 1 + maxloc(abs(a(k, k:)), 1)
         regular = abs(a(k, swaps(k))) > 0
         if (.not. regular) return
         if (swaps(k) /= k) call swap(a(:, k), a(:, swaps(k)))
         factor = 1/a(k, k)
         a(k, k) = 1
         a(:, k) = factor*a(:, k)
         do j = 1, n
            if (j == k) cycle
            factor = a(k, j)
            a(k, j) = 0
            a(:, j) = a(:, j) - factor*a(:, k)
         end do
      end do
      do k = n, 1, -1
         if (swaps(k) /= k) call swap(a(k, :), a(swaps(k), :))
      end do
   end subroutine eliminate

   elemental subroutine swap(a, b)
      real(dp), intent(inout) :: a, b

      real(dp) :: kept

      kept = a
      a = b
      b = kept
   end subroutine swap

   !> Solve a x = b for each row of b, in place, by a = L D L**T. Only the lower triangle of `a` is read,
   !> and it is overwritten. A pivot that is not positive leaves `definite` false.
   pure subroutine solve_definite(n, a, rows, b, definite)
      integer, intent(in) :: n, rows
      real(dp), intent(inout) :: a(n, n), b(rows, n)
      logical, intent(out) :: definite

      real(dp) :: factor
      integer :: j, k

      do k = 1, n
         definite = a(k, k) > 0
         if (.not. definite) return
         do j = k + 1, n
            factor = a(j, k)/a(k, k)
            a(j:, j) = a(j:, j) - factor*a(j:, k)
            b(:, j) = b(:, j) - factor*b(:, k)
         end do
      end do
      do k = n, 1, -1
         do j = k + 1, n
            b(:, k) = b(:, k) - a(j, k)*b(:, j)
         end do
         b(:, k) = b(:, k)/a(k, k)
      end do
   end subroutine solve_definite

   !> c = a b.
   pure subroutine multiply(rows, inner, columns, a, b, c)
      integer, intent(in) :: rows, inner, columns
      real(dp), intent(in) :: a(rows, inner), b(inner, columns)
      real(dp), intent(out) :: c(rows, columns)

      real(dp) :: total
      integer :: i, j, k

      do j = 1, columns
         do i = 1, rows
            total = 0
            do k = 1, inner
               total = total + a(i, k)*b(k, j)
            end do
            c(i, j) = total
         end do
      end do
   end subroutine multiply

   !> Complete a symmetric matrix from its upper triangle.
   pure subroutine mirror_upper(n, a)
      integer, intent(in) :: n
      real(dp), intent(inout) :: a(n, n)

      integer :: i, j

      do j = 1, n
         do i = j + 1, n
            a(i, j) = a(j, i)
         end do
      end do
   end subroutine mirror_upper
end module casteljau_dense
