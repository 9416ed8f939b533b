!> The mass system of cells that share values, assembled and solved by conjugate gradients.
!>
!> Scaled by its diagonal, a mass matrix has a condition number that does not grow with the mesh, so some tens of
!> steps serve. Only a high degree or a barely covered cell needs many more.
module casteljau_conjugate_gradients
   use casteljau_kinds, only: dp, i8, unit_roundoff
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_not_converged, status_too_large
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation
   use casteljau_sorting, only: bucket
   implicit none
   private
   public :: assemble_matrix, solve_by_iteration

   !> By then a direct solution would have been quicker.
   integer, parameter :: max_steps = 400

   !> Row i of diag(scales) M diag(scales), whose diagonal is 1, is entries starts(i - 1) + 1 to starts(i).
   type, public :: scaled_matrix
      integer, allocatable :: starts(:), columns(:)
      real(dp), allocatable :: entries(:), scales(:)
   end type scaled_matrix

contains

   !> Add up the cells' matrices. Cell c has the slots starts(c - 1) + 1 to starts(c), each with one of n unknowns or,
   !> above n, a fixed value, and its matrix follows masses(offsets(c - 1)).
   pure subroutine assemble_matrix(n, starts, unknowns, offsets, masses, matrix, status)
      integer, intent(in) :: n, starts(0:), unknowns(:)
      integer(i8), intent(in) :: offsets(0:)
      real(dp), intent(in) :: masses(:)
      type(scaled_matrix), intent(out) :: matrix
      integer, intent(out) :: status

      integer, allocatable :: slots(:), last(:), owners(:), places(:)
      integer :: pass, row, i, j, c, count

      allocate (owners(size(unknowns)), places(n), matrix%starts(0:n), matrix%scales(n), stat=status)
      call check_allocation(status)
      call bucket(unknowns, max(n, maxval(unknowns)), slots, last, status)
      if (status /= status_ok) return
      do c = 1, ubound(starts, 1)
         owners(starts(c - 1) + 1:starts(c)) = c
      end do
      ! The first pass counts the entries, and the second adds them up.
      do pass = 1, 2
         places(:) = 0
         count = 0
         matrix%starts(0) = 0
         do row = 1, n
            do i = last(row - 1) + 1, last(row)
               c = owners(slots(i))
               associate (before => starts(c - 1), width => starts(c) - starts(c - 1))
                  if (count > max_items - width) status = status_too_large
                  if (status /= status_ok) return
                  do j = 1, width
                     if (unknowns(before + j) > n) cycle
                     associate (place => places(unknowns(before + j)))
                        if (place <= matrix%starts(row - 1)) count = count + 1
                        if (place <= matrix%starts(row - 1)) place = count
                        if (pass == 1) cycle
                        matrix%columns(place) = unknowns(before + j)
                        matrix%entries(place) = matrix%entries(place) &
                                                + masses(offsets(c - 1) + (slots(i) - before - 1)*width + j)
                     end associate
                  end do
               end associate
            end do
            matrix%starts(row) = count
            if (pass == 2) matrix%scales(row) = 1/sqrt(matrix%entries(places(row)))
            if (iand(row, 1023) == 0) call poll(status)
         end do
         if (pass == 2 .or. status /= status_ok) exit
         allocate (matrix%columns(count), matrix%entries(count), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         matrix%entries(:) = 0
      end do
      do row = 1, merge(n, 0, status == status_ok)
         do i = matrix%starts(row - 1) + 1, matrix%starts(row)
            matrix%entries(i) = matrix%entries(i)*(matrix%scales(row)*matrix%scales(matrix%columns(i)))
         end do
      end do
   end subroutine assemble_matrix

   !> Replace the right-hand side by the solution. With status_not_converged it is left as it was.
   pure subroutine solve_by_iteration(matrix, b, status)
      type(scaled_matrix), intent(in) :: matrix
      real(dp), intent(inout) :: b(:)
      integer, intent(out) :: status

      real(dp), allocatable, dimension(:) :: x, residual, direction, image
      real(dp) :: square, previous, enough, curvature, total
      integer :: step, row, i

      allocate (x(size(b)), residual(size(b)), direction(size(b)), image(size(b)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      x(:) = 0
      residual(:) = matrix%scales*b
      direction(:) = residual
      square = dot_product(residual, residual)
      ! The unknowns of small cells are scaled down, and must come out as well as the rest.
      enough = square*(unit_roundoff*max(minval(matrix%scales)/maxval(matrix%scales), unit_roundoff))**2
      do step = 1, max_steps
         if (square <= enough) then
            b = matrix%scales*x
            return
         end if
         call poll(status)
         if (status /= status_ok) return
         curvature = 0
         do row = 1, size(b)
            total = 0
            do i = matrix%starts(row - 1) + 1, matrix%starts(row)
               total = total + matrix%entries(i)*direction(matrix%columns(i))
            end do
            image(row) = total
            curvature = curvature + total*direction(row)
         end do
         if (.not. curvature > 0) exit
         previous = square
         square = 0
         do row = 1, size(b)
            x(row) = x(row) + (previous/curvature)*direction(row)
            residual(row) = residual(row) - (previous/curvature)*image(row)
            square = square + residual(row)**2
         end do
         direction(:) = residual + (square/previous)*direction
      end do
      status = status_not_converged
   end subroutine solve_by_iteration
end module casteljau_conjugate_gradients
