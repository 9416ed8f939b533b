!> Pick one side of a path out of the loops around its stroke.
module casteljau_side_chains
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_sorting, only: sort_order
   use casteljau_constants, only: max_edge_degree
   use casteljau_curve_set, only: weighted
   use casteljau_loop_set, only: loop_set
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   implicit none
   private
   public :: side_chains

contains

   !> The runs of edges whose source has a positive rank, in the order of their ranks. The loops run along the right
   !> side of the path, and against the left. A run that is a whole loop is closed, and begins at its lowest rank.
   pure subroutine side_chains(found, ranks, left, chains, status)
      type(loop_set), intent(in) :: found
      integer, intent(in) :: ranks(:)
      logical, intent(in) :: left
      type(chain_set), intent(inout) :: chains
      integer, intent(inout) :: status

      real(dp), allocatable :: places(:), keys(:) ! along the path, of each edge and of each run
      integer, allocatable :: next(:), heads(:), order(:)
      integer :: k, i, count

      if (status /= status_ok .or. found%edge_count == 0) return
      associate (n => found%edge_count)
         allocate (places(n), keys(n), next(n), heads(n), order(n), stat=status)
      end associate
      call check_allocation(status)
      if (status /= status_ok) return
      count = 0
      do k = 1, found%loop_count
         call find_runs(found, found%loop_starts(k) + 1, found%loop_starts(k + 1), ranks, left, places, next, heads, &
                        count)
      end do
      do k = 1, count
         keys(k) = places(heads(k))
      end do
      call sort_order(count, keys, order, status)
      do k = 1, count
         if (status /= status_ok) return
         i = heads(order(k))
         do
            call add_edge(found, i, left, chains, status)
            i = next(i)
            if (places(i) == 0 .or. i == heads(order(k))) exit
         end do
         call end_chain(chains, places(i) > 0, status)
      end do
   end subroutine side_chains

   !> For the edges of a loop, their places (0 if not on the side) and which follows which; and the first of each run.
   pure subroutine find_runs(found, first, last, ranks, left, places, next, heads, count)
      type(loop_set), intent(in) :: found
      integer, intent(in) :: first, last, ranks(:)
      logical, intent(in) :: left
      real(dp), intent(inout) :: places(:)
      integer, intent(inout) :: next(:), heads(:), count

      real(dp) :: place
      integer :: lap, i

      place = 0
      do lap = 1, 2 ! a line across a gap has no source, and goes with the edge before it
         do i = first, last
            if (found%sources(i) > 0) then
               place = ranks(found%sources(i))
               if (place > 0) place = place + merge(-1, 1, left)*sum(found%spans(:, i))/4
            end if
            places(i) = place
            next(i) = first + modulo(i - first + merge(-1, 1, left), last - first + 1)
         end do
      end do
      if (all(places(first:last) > 0)) then
         count = count + 1
         heads(count) = first - 1 + minloc(places(first:last), dim=1)
      end if
      do i = first, last
         if (places(i) > 0 .or. places(next(i)) == 0) cycle
         count = count + 1
         heads(count) = next(i)
      end do
   end subroutine find_runs

   pure subroutine add_edge(found, i, reversed, chains, status)
      type(loop_set), intent(in) :: found
      integer, intent(in) :: i
      logical, intent(in) :: reversed
      type(chain_set), intent(inout) :: chains
      integer, intent(inout) :: status

      real(dp) :: nodes(2, 0:max_edge_degree), weights(0:max_edge_degree)
      integer :: j, column

      associate (first => found%starts(i) + 1, last => found%starts(i + 1))
         do j = 0, last - first
            column = merge(last - j, first + j, reversed)
            nodes(:, j) = found%nodes(1:2, column)
            weights(j) = found%weights(column)
         end do
         call add_curve(chains, last - first, nodes, status, &
                        weights(:merge(last - first, -1, weighted(found%weights, first, last))))
      end associate
   end subroutine add_edge
end module casteljau_side_chains
