!> The loops of a region with an index of their edges, for Boolean operations that visit only a few of them.
module casteljau_indexed_loops
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, copy, reserve
   use casteljau_sorting, only: sort_order
   use casteljau_edges, only: frame, edge_box, highest_degree
   use casteljau_edge_blocks, only: edge_blocks, build_blocks
   use casteljau_loop_set, only: loop_set, clear_loops, add_edges
   use casteljau_nesting, only: wind_about
   use casteljau_locator, only: locator, build_locator, winding_about
   implicit none
   private
   public :: index_loops, windings_about

   !> The arrays are laid out as in a loop set, but are no longer than what they hold. There may be no weights.
   type, public :: indexed_loops
      integer :: edge_count = 0, loop_count = 0, degree = 1
      logical :: clean = .true. ! whether the edges meet only at their ends
      real(dp), allocatable :: nodes(:, :), weights(:), areas(:)
      integer, allocatable :: starts(:), loop_starts(:)
      type(edge_blocks) :: blocks
      integer :: pinch_count = 0
      integer, allocatable :: pinches(:) ! the edges that begin at a corner of more than one loop
   end type indexed_loops

contains

   pure subroutine index_loops(nodes, weights, starts, loop_starts, areas, clean, loops, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), areas(:)
      integer, intent(in), contiguous :: starts(:), loop_starts(:)
      logical, intent(in) :: clean
      type(indexed_loops), intent(out) :: loops
      integer, intent(inout) :: status

      loops%edge_count = size(starts) - 1
      loops%loop_count = size(loop_starts) - 1
      loops%clean = clean
      if (loops%edge_count > 0) loops%degree = highest_degree(starts)
      call copy(nodes, loops%nodes, status)
      call copy(weights, loops%weights, status)
      call copy(areas, loops%areas, status)
      call copy(starts, loops%starts, status)
      call copy(loop_starts, loops%loop_starts, status)
      call build_blocks(nodes, starts, loop_starts, loops%blocks, status)
      if (status == status_ok .and. loops%loop_count > 1) call find_pinches(loops, status)
   end subroutine index_loops

   !> Loops that meet at a corner have the same bits there, so a hash table finds them.
   pure subroutine find_pinches(loops, status)
      type(indexed_loops), intent(inout) :: loops
      integer, intent(inout) :: status

      integer(i8), parameter :: multipliers(2) = [1327217885_i8, 1620131311_i8]
      integer, allocatable :: table(:)
      integer(i8) :: bits(2)
      real(dp) :: corner(2)
      integer :: width, i, slot

      width = min(bit_size(i) - leadz(loops%edge_count) + 2, bit_size(i) - 2)
      allocate (table(0:2**width - 1), source=0, stat=status)
      call check_allocation(status)
      do i = 1, loops%edge_count
         if (status /= status_ok) return
         corner = loops%nodes(1:2, loops%starts(i) + 1) + 0 ! which turns -0 into 0
         bits = [transfer(corner(1), 0_i8), transfer(corner(2), 0_i8)]
         slot = int(ibits(sum(multipliers*ibits(ieor(bits, shiftr(bits, 33)), 0, 31)), 28, width))
         do while (table(slot) > 0)
            if (all(loops%nodes(1:2, loops%starts(table(slot)) + 1) == corner)) exit
            slot = iand(slot + 1, size(table) - 1)
         end do
         if (table(slot) > 0) then
            call reserve(loops%pinches, loops%pinch_count + 2, status)
            if (status /= status_ok) return
            loops%pinches(loops%pinch_count + 1:loops%pinch_count + 2) = [table(slot), i]
            loops%pinch_count = loops%pinch_count + 2
         end if
         table(slot) = i
      end do
   end subroutine find_pinches

   !> The winding numbers about some points, or `on_boundary`, from only the edges that pass above or below them.
   pure subroutine windings_about(loops, scale, points, windings, status)
      type(indexed_loops), intent(in) :: loops
      type(frame), intent(in) :: scale
      real(dp), intent(in) :: points(:, :)
      integer, intent(out) :: windings(:)
      integer, intent(inout) :: status

      ! Trying each edge for each point is quicker than an index, up to this many times.
      integer, parameter :: most_tries = 256
      type(loop_set) :: passing
      type(locator) :: finder
      real(dp), allocatable :: x(:), sorted(:)
      integer, allocatable :: order(:)
      logical :: decided
      integer :: n, k, i

      windings = 0
      if (status /= status_ok .or. size(windings) == 0) return
      decided = real(size(windings), dp)*loops%edge_count <= most_tries
      do k = 1, size(windings)
         if (decided .and. in_box(k)) call wind_about(points(1:2, k), loops%nodes, loops%starts, scale, windings(k), &
                                                      decided)
      end do
      if (decided) return
      windings = 0
      allocate (x(size(windings)), sorted(size(windings)), order(size(windings)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      n = 0
      do k = 1, size(windings)
         x(n + 1) = points(1, k)
         if (in_box(k)) n = n + 1
      end do
      call sort_order(n, x, order, status)
      if (status /= status_ok .or. n == 0) return
      sorted(:n) = x(order(:n))
      call clear_loops(passing, status)
      passing%sourced = .false.
      do k = 1, loops%blocks%count
         if (.not. spans_any(loops%blocks%boxes(:, k))) cycle
         do i = loops%blocks%starts(k - 1) + 1, loops%blocks%starts(k)
            if (status /= status_ok) return
            if (.not. spans_any(edge_box(loops%nodes, loops%starts(i) + 1, loops%starts(i + 1)))) cycle
            call add_edges(loops%nodes, loops%weights, loops%starts(i:i + 1), .false., passing, status)
         end do
      end do
      if (status /= status_ok .or. passing%edge_count == 0) return
      call build_locator(passing%nodes, passing%weights, passing%starts(:passing%edge_count + 1), .true., finder, &
                         status, scale)
      do k = 1, size(windings)
         if (status == status_ok .and. in_box(k)) windings(k) = winding_about(finder, scale%framed(points(1:2, k)))
      end do
   contains
      pure logical function in_box(which)
         integer, intent(in) :: which

         in_box = all(loops%blocks%box(1:2) <= points(1:2, which) .and. points(1:2, which) <= loops%blocks%box(3:4))
      end function in_box

      pure logical function spans_any(box)
         real(dp), intent(in) :: box(4)

         real(dp) :: left
         integer :: low, high

         left = box(1) - scale%reach()
         low = 1
         high = n
         do while (low < high)
            if (sorted((low + high)/2) < left) then
               low = (low + high)/2 + 1
            else
               high = (low + high)/2
            end if
         end do
         spans_any = left <= sorted(low) .and. sorted(low) <= box(3) + scale%reach()
      end function spans_any
   end subroutine windings_about
end module casteljau_indexed_loops
