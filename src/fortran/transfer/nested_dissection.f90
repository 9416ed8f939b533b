!> A direct solution of the mass system of cells that share values, by the multifrontal method.
!>
!> The cells are halved again and again, as in their box tree. The front of a part is a dense matrix on the unknowns
!> that its two halves have left. Those that no cell outside the part shares are eliminated, by L D L**T without
!> pivoting, and the Schur complement goes up. In the plane that costs n**1.5 operations and n log n numbers.
module casteljau_nested_dissection
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok, status_singular
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation, copy
   use casteljau_box_tree, only: box_tree, build_box_tree
   implicit none
   private
   public :: dissect, solve_dissected

   !> Only the lower triangle is held. The first `eliminated` columns are those of L D.
   type :: front
      integer :: eliminated = 0
      integer, allocatable :: unknowns(:)
      real(dp), allocatable :: matrix(:, :)
   end type front

   type, public :: dissection
      integer :: count = 0
      type(front), allocatable, private :: fronts(:) ! each after those of its halves
      !> Of each unknown: the first and the last of its cells in the tree's order, and its place in the present front.
      integer, allocatable, private :: lowest(:), highest(:), places(:)
   end type dissection

contains

   !> Factorise a system that is given as for `assemble_matrix`, with the cells' boxes.
   pure subroutine dissect(n, boxes, starts, unknowns, offsets, masses, work, status)
      real(dp), intent(in), contiguous :: boxes(:, :), masses(:)
      integer, intent(in) :: n, starts(0:), unknowns(:)
      integer(i8), intent(in) :: offsets(0:)
      type(dissection), intent(out) :: work
      integer, intent(out) :: status

      type(box_tree) :: tree
      integer :: i, j

      allocate (work%fronts(2*size(boxes, 2)), work%lowest(n), work%highest(n), &
                work%places(n), stat=status)
      call check_allocation(status)
      call build_box_tree(boxes, tree, status)
      if (status /= status_ok) return
      work%lowest(:) = huge(i)
      work%places(:) = 0
      do i = 1, tree%count
         do j = starts(tree%items(i) - 1) + 1, starts(tree%items(i))
            if (unknowns(j) > n) cycle
            work%lowest(unknowns(j)) = min(work%lowest(unknowns(j)), i)
            work%highest(unknowns(j)) = i
         end do
      end do
      call factorise_part(1, tree%count, work, status)

   contains

      !> Leave the front of the cells from `first` to `last` as the latest one.
      pure recursive subroutine factorise_part(first, last, work, status)
         integer, intent(in) :: first, last
         type(dissection), intent(inout) :: work
         integer, intent(inout) :: status

         integer :: halves(2), h

         if (first == last) then
            associate (own => unknowns(starts(tree%items(first) - 1) + 1:starts(tree%items(first))))
               call open_front(own, own(:0), first, last, work, status)
               if (status /= status_ok) return
               call add_cell(size(own), own, masses(offsets(tree%items(first) - 1) + 1:), work%places, &
                             work%fronts(work%count)%matrix)
            end associate
         else
            call factorise_part(first, (first + last)/2, work, status)
            halves(1) = work%count
            if (status == status_ok) call factorise_part((first + last)/2 + 1, last, work, status)
            halves(2) = work%count
            if (status /= status_ok) return
            associate (left => work%fronts(halves(1)), right => work%fronts(halves(2)))
               call open_front(left%unknowns(left%eliminated + 1:), right%unknowns(right%eliminated + 1:), first, &
                               last, work, status)
            end associate
            do h = 1, 2
               if (status == status_ok) call add_half(work%fronts(halves(h)), work%places, work%fronts(work%count), &
                                                      status)
            end do
         end if
         if (status == status_ok) call eliminate(work%fronts(work%count), work%places, status)
      end subroutine factorise_part
   end subroutine dissect

   !> Replace the right-hand side by the solution.
   pure subroutine solve_dissected(work, b)
      type(dissection), intent(in) :: work
      real(dp), intent(inout) :: b(:)

      integer :: i

      do i = 1, work%count
         call substitute_forward(work%fronts(i), b)
      end do
      do i = work%count, 1, -1
         call substitute_back(work%fronts(i), b)
      end do
   end subroutine solve_dissected

   !> Add an empty front on the union of two lists, with the unknowns that lie wholly in the part first.
   pure subroutine open_front(a, b, first, last, work, status)
      integer, intent(in) :: a(:), b(:), first, last
      type(dissection), intent(inout) :: work
      integer, intent(inout) :: status

      integer, allocatable :: listed(:)
      integer :: pass, i, u, n

      allocate (listed(size(a) + size(b)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      work%count = work%count + 1
      n = 0
      do pass = 1, 2
         work%fronts(work%count)%eliminated = n
         do i = 1, size(listed)
            if (i <= size(a)) u = a(i)
            if (i > size(a)) u = b(i - size(a))
            if (u > size(work%places)) cycle
            if (work%places(u) > 0 .or. (pass == 1 .and. (work%lowest(u) < first .or. work%highest(u) > last))) cycle
            n = n + 1
            listed(n) = u
            work%places(u) = n
         end do
      end do
      call copy(listed(:n), work%fronts(work%count)%unknowns, status)
      if (status /= status_ok) return
      allocate (work%fronts(work%count)%matrix(n, n), source=0.0_dp, stat=status)
      call check_allocation(status)
   end subroutine open_front

   pure subroutine add_cell(n, unknowns, mass, places, matrix)
      integer, intent(in) :: n, unknowns(:), places(:)
      real(dp), intent(in) :: mass(n, n)
      real(dp), intent(inout) :: matrix(:, :)

      integer :: i, j

      do j = 1, n
         do i = 1, n
            if (max(unknowns(i), unknowns(j)) > size(places)) cycle
            matrix(places(unknowns(i)), places(unknowns(j))) = matrix(places(unknowns(i)), places(unknowns(j))) &
                                                               + mass(i, j)
         end do
      end do
   end subroutine add_cell

   !> Move the Schur complement of a half into the front of the whole.
   pure subroutine add_half(half, places, whole, status)
      type(front), intent(inout) :: half, whole
      integer, intent(in) :: places(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: factors(:, :)
      integer :: i, j

      do j = half%eliminated + 1, size(half%unknowns)
         do i = j, size(half%unknowns)
            associate (a => places(half%unknowns(i)), b => places(half%unknowns(j)))
               whole%matrix(max(a, b), min(a, b)) = whole%matrix(max(a, b), min(a, b)) + half%matrix(i, j)
            end associate
         end do
      end do
      call copy(half%matrix(:, :half%eliminated), factors, status)
      call move_alloc(factors, half%matrix)
   end subroutine add_half

   !> Column by column, so that one column stays in the cache. A negative pivot is rounding, and does no harm.
   pure subroutine eliminate(part, places, status)
      type(front), intent(inout) :: part
      integer, intent(inout) :: places(:), status

      integer :: j, k

      associate (a => part%matrix)
         do j = 1, size(a, 2)
            places(part%unknowns(j)) = 0
            do k = 1, min(j - 1, part%eliminated)
               call subtract(size(a, 1) - j + 1, a(j, k)/a(k, k), a(j:, k), a(j:, j))
            end do
            if (j <= part%eliminated .and. .not. abs(a(j, j)) > 0) status = status_singular
            if (iand(j, 15) == 0) call poll(status)
            if (status /= status_ok) return
         end do
      end associate
   end subroutine eliminate

   pure subroutine subtract(n, factor, x, y)
      integer, intent(in) :: n
      real(dp), intent(in) :: factor, x(n)
      real(dp), intent(inout) :: y(n)

      y = y - factor*x
   end subroutine subtract

   pure subroutine substitute_forward(part, b)
      type(front), intent(in) :: part
      real(dp), intent(inout) :: b(:)

      integer :: j, k

      do k = 1, part%eliminated
         b(part%unknowns(k)) = b(part%unknowns(k))/part%matrix(k, k)
         do j = k + 1, size(part%unknowns)
            b(part%unknowns(j)) = b(part%unknowns(j)) - part%matrix(j, k)*b(part%unknowns(k))
         end do
      end do
   end subroutine substitute_forward

   pure subroutine substitute_back(part, b)
      type(front), intent(in) :: part
      real(dp), intent(inout) :: b(:)

      real(dp) :: total
      integer :: j, k

      do k = part%eliminated, 1, -1
         total = 0
         do j = k + 1, size(part%unknowns)
            total = total + part%matrix(j, k)*b(part%unknowns(j))
         end do
         b(part%unknowns(k)) = b(part%unknowns(k)) - total/part%matrix(k, k)
      end do
   end subroutine substitute_back
end module casteljau_nested_dissection
