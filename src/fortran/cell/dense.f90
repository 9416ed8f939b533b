!> Small dense matrices, one to a cell. Plain loops keep the order of every sum, and so its bits.
module casteljau_dense
   use casteljau_kinds, only: dp, i8
   implicit none
   private
   public :: invert_matrix, factorise, solve_factorised, multiply_matrices, mirror_upper, largest_size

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

      real(dp) :: factor, largest
      integer :: i, j, k

      !GCC$ unroll 6
      do k = 1, n
         swaps(k) = k
         largest = abs(a(k, k))
         do j = k + 1, n
            if (abs(a(k, j)) > largest) swaps(k) = j
            largest = max(largest, abs(a(k, j)))
         end do
         regular = largest > 0
         if (.not. regular) return
         do j = 1, merge(n, 0, swaps(k) /= k)
            call swap(a(j, k), a(j, swaps(k)))
         end do
         factor = 1/a(k, k)
         do i = 1, n
            a(i, k) = factor*merge(1.0_dp, a(i, k), i == k)
         end do
         do j = 1, n
            if (j == k) cycle
            factor = a(k, j)
            do i = 1, n
               a(i, j) = merge(0.0_dp, a(i, j), i == k) - factor*a(i, k)
            end do
         end do
      end do
      do k = n, 1, -1
         do j = 1, merge(n, 0, swaps(k) /= k)
            call swap(a(k, j), a(swaps(k), j))
         end do
      end do
   end subroutine eliminate

   elemental subroutine swap(a, b)
      real(dp), intent(inout) :: a, b

      real(dp) :: kept

      kept = a
      a = b
      b = kept
   end subroutine swap

   !> a = L D L**T for a symmetric matrix, with D in `pivots` and L D below the diagonal of `a`. The upper triangle
   !> and the diagonal keep the matrix itself. A pivot that is not positive leaves `definite` false.
   pure subroutine factorise(n, a, pivots, definite)
      integer, intent(in) :: n
      real(dp), intent(inout) :: a(n, n)
      real(dp), intent(out) :: pivots(n)
      logical, intent(out) :: definite

      if (n == 6) then
         call decompose(6, a, pivots, definite)
      else
         call decompose(n, a, pivots, definite)
      end if
   end subroutine factorise

   pure subroutine decompose(n, a, pivots, definite)
      integer, value :: n
      real(dp), intent(inout) :: a(n, n)
      real(dp), intent(out) :: pivots(n)
      logical, intent(out) :: definite

      real(dp) :: factor
      integer :: i, j, k

      do k = 1, n
         pivots(k) = a(k, k)
      end do
      !GCC$ unroll 6
      do k = 1, n
         definite = pivots(k) > 0
         if (.not. definite) return
         !GCC$ unroll 6
         do j = k + 1, n
            factor = a(j, k)/pivots(k)
            pivots(j) = pivots(j) - factor*a(j, k)
            do i = j + 1, n
               a(i, j) = a(i, j) - factor*a(i, k)
            end do
         end do
      end do
   end subroutine decompose

   !> Solve a x = b for each row of b, in place, in each of some cells.
   pure subroutine solve_factorised(n, cells, a, pivots, rows, b)
      integer, intent(in) :: n, cells, rows
      real(dp), intent(in) :: a(n, n, cells), pivots(n, cells)
      real(dp), intent(inout) :: b(rows, n, cells)

      if (n*rows == 1) then
         b(1, 1, :) = b(1, 1, :)/pivots(1, :)
      else if (n == 6) then
         call substitute(6, cells, a, pivots, rows, b)
      else
         call substitute(n, cells, a, pivots, rows, b)
      end if
   end subroutine solve_factorised

   !> Some cells take each step together, which hides the latency of its division.
   pure subroutine substitute(n, cells, a, pivots, rows, b)
      integer, value :: n, cells, rows
      real(dp), intent(in) :: a(n, n, cells), pivots(n, cells)
      real(dp), intent(inout) :: b(rows, n, cells)

      integer, parameter :: together = 8
      real(dp) :: x
      integer :: first, c, i, j, k

      do first = 1, cells, together
         do i = 1, rows
            !GCC$ unroll 6
            do k = 1, n
               do c = first, min(first + together - 1, cells)
                  do j = k + 1, n
                     b(i, j, c) = b(i, j, c) - (a(j, k, c)/pivots(k, c))*b(i, k, c)
                  end do
               end do
            end do
            !GCC$ unroll 6
            do k = n, 1, -1
               do c = first, min(first + together - 1, cells)
                  x = b(i, k, c)
                  do j = k + 1, n
                     x = x - a(j, k, c)*b(i, j, c)
                  end do
                  b(i, k, c) = x/pivots(k, c)
               end do
            end do
         end do
      end do
   end subroutine substitute

   !> Or infinity or NaN, if there is one: as integers, the bits of the magnitudes are in that order.
   pure real(dp) function largest_size(a)
      real(dp), intent(in) :: a(:)

      integer(i8) :: bits(4) ! so that no comparison waits for the one before
      integer :: i, j

      bits = 0
      do i = 0, size(a) - size(bits), size(bits)
         !GCC$ unroll 4
         do j = 1, size(bits)
            bits(j) = max(bits(j), iand(transfer(a(i + j), 0_i8), huge(bits)))
         end do
      end do
      do j = i + 1, size(a)
         bits(1) = max(bits(1), iand(transfer(a(j), 0_i8), huge(bits)))
      end do
      largest_size = transfer(max(bits(1), bits(2), bits(3), bits(4)), largest_size)
   end function largest_size

   !> c = a b.
   pure subroutine multiply_matrices(rows, inner, columns, a, b, c)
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
   end subroutine multiply_matrices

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
