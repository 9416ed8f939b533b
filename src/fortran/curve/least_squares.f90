!> Dense linear least squares of any rank, by Householder reflections with column pivoting.
module casteljau_least_squares
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   implicit none
   private
   public :: solve_least_squares, dot

   !> A step on fewer entries than this is over too soon to be worth a poll.
   integer, parameter :: polled_entries = 4096

contains

   !> For each column of b, the shortest x that minimises |a x - b|. Both a and b are overwritten.
   !> What a column adds to those before it counts as nothing if it is within their rounding errors.
   !> The squares of the entries must not overflow.
   pure subroutine solve_least_squares(a, b, x, status)
      real(dp), intent(inout), contiguous :: a(:, :), b(:, :) ! (m, n), (m, sides)
      real(dp), intent(out) :: x(:, :) ! (n, sides)
      integer, intent(inout) :: status

      real(dp), allocatable :: diagonal(:), y(:, :)
      integer, allocatable :: order(:)
      integer :: rank, j, k

      if (status /= status_ok) return
      allocate (diagonal(size(a, 2)), order(size(a, 2)), y(size(a, 2), size(b, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call triangulate(a, b, diagonal, order, rank, status)
      if (status /= status_ok) return
      y(:rank, :) = b(:rank, :)
      if (rank < size(a, 2)) then
         call solve_shortest(a(:rank, :), diagonal(:rank), y, status)
         if (status /= status_ok) return
      else
         do j = 1, size(y, 2)
            do k = rank, 1, -1
               y(k, j) = (y(k, j) - sum(a(k, k + 1:)*y(k + 1:, j)))/diagonal(k)
            end do
         end do
      end if
      do k = 1, size(order)
         x(order(k), :) = y(k, :)
      end do
   end subroutine solve_least_squares

   !> Reflect the rows of a and b, and put the columns of a in `order`, until all but `rank` rows of a are negligible.
   !> Those rows are then triangular, with `diagonal` in place of their own.
   pure subroutine triangulate(a, b, diagonal, order, rank, status)
      real(dp), intent(inout), contiguous :: a(:, :), b(:, :)
      real(dp), intent(out) :: diagonal(:) ! on the way, the squared length of what is left of each column
      integer, intent(out) :: order(:), rank
      integer, intent(inout) :: status

      real(dp) :: noise, kept
      integer :: i, j, k

      do j = 1, size(a, 2)
         order(j) = j
         diagonal(j) = dot(a(:, j), a(:, j))
      end do
      noise = (epsilon(noise)*max(size(a, 1), size(a, 2)))**2*max(maxval(diagonal), 0.0_dp)
      rank = 0
      do k = 1, min(size(a, 1), size(a, 2))
         if (size(a) > polled_entries) call poll(status)
         j = k - 1 + maxloc(diagonal(k:), 1)
         if (status /= status_ok .or. .not. diagonal(j) > noise) return
         rank = k
         i = order(j)
         order(j) = order(k)
         order(k) = i
         do i = 1, size(a, 1)
            kept = a(i, j)
            a(i, j) = a(i, k)
            a(i, k) = kept
         end do
         call make_mirror(a(k:, k), diagonal(k))
         do j = k + 1, size(a, 2)
            call reflect(a(k:, k), a(k:, j))
            diagonal(j) = dot(a(k + 1:, j), a(k + 1:, j))
         end do
         do j = 1, size(b, 2)
            call reflect(a(k:, k), b(k:, j))
         end do
      end do
   end subroutine triangulate

   !> The shortest solutions for fewer equations than unknowns, as `triangulate` leaves them.
   pure subroutine solve_shortest(rows, diagonal, y, status)
      real(dp), intent(in) :: rows(:, :)
      real(dp), intent(inout) :: diagonal(:)
      real(dp), intent(inout), contiguous :: y(:, :) ! comes with the right-hand sides in its first rows
      integer, intent(inout) :: status

      real(dp), allocatable :: columns(:, :)
      integer :: rank, j, k

      rank = size(rows, 1)
      allocate (columns(size(rows, 2), rank), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, rank
         columns(k, k) = diagonal(k)
         columns(k + 1:, k) = rows(k, k + 1:)
         do j = 1, k - 1
            call reflect(columns(j:, j), columns(j:, k))
         end do
         call make_mirror(columns(k:, k), diagonal(k))
      end do
      y(rank + 1:, :) = 0
      do j = 1, size(y, 2)
         do k = 1, rank
            y(k, j) = (y(k, j) - dot(columns(:k - 1, k), y(:k - 1, j)))/diagonal(k)
         end do
         do k = rank, 1, -1
            call reflect(columns(k:, k), y(k:, j))
         end do
      end do
   end subroutine solve_shortest

   !> Turn v into the normal, of squared length 2, of the mirror that takes it to (image, 0, ..., 0).
   pure subroutine make_mirror(v, image)
      real(dp), intent(inout), contiguous :: v(:)
      real(dp), intent(out) :: image

      real(dp) :: length

      image = -sign(sqrt(dot(v, v)), v(1))
      v(1) = v(1) - image
      length = sqrt(-image*v(1))
      v = v/length
   end subroutine make_mirror

   pure subroutine reflect(normal, x)
      real(dp), intent(in), contiguous :: normal(:)
      real(dp), intent(inout), contiguous :: x(:)

      real(dp) :: height

      height = dot(normal, x)
      x = x - height*normal
   end subroutine reflect

   !> The scalar product, as several partial sums: they round less than one, and do not wait for each other.
   pure real(dp) function dot(x, y)
      real(dp), intent(in), contiguous :: x(:), y(:)

      integer, parameter :: parts = 8
      real(dp) :: sums(parts)
      integer :: whole, i

      whole = size(x) - modulo(size(x), parts)
      sums = 0
      do i = 1, whole, parts
         sums = sums + x(i:i + parts - 1)*y(i:i + parts - 1)
      end do
      dot = sum(sums) + sum(x(whole + 1:)*y(whole + 1:))
   end function dot
end module casteljau_least_squares
