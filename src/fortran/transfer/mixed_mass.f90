!> The mixed mass matrix of two sets of cells, as a dense block for each overlapping pair.
!> Hermes (2018), equation 4.9.
module casteljau_mixed_mass
   use casteljau_kinds, only: dp
   use casteljau_constants, only: revolve_none
   use casteljau_status, only: status_ok, status_not_converged
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_reference_cell, only: max_cell_nodes
   use casteljau_dense, only: mirror_upper
   use casteljau_cell_dispatch, only: unclear, shared_areas
   use casteljau_elements, only: element_set
   use casteljau_overlap_integrals, only: overlap_work, prepare_overlaps, integrate_overlap
   implicit none
   private
   public :: assemble_blocks, apply_blocks, apply_blocks_transposed, widen_ranges

   !> Candidates are sifted for this many target cells at a time.
   integer, parameter :: batch = 64

contains

   !> On entry, `first` and `donors` list the candidates of each target cell, as pair_search.f90 gives them;
   !> on return, only those that overlap it. blocks(:, n) is the (target dofs, donor dofs) matrix of pair n;
   !> the columns beyond the pairs are not touched, but for the first.
   !>
   !> To `masses` and `covered` are added the target cells' mass matrices over the overlaps, and their areas. They
   !> come from the same points as the blocks, so a field that both spaces hold is reproduced whatever the rule's
   !> error. With status_not_converged, `failed` is the target cell whose integrals could not be resolved.
   pure subroutine assemble_blocks(donor, target, donor_materials, materials, offset, first, donors, blocks, masses, &
                                   covered, status, failed)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: donor_materials(donor%count), materials(target%count) ! cells take only from their like
      integer, intent(in) :: offset ! how many target cells come before those that the arrays are for
      integer, intent(inout), contiguous :: first(offset + 1:), donors(:)
      real(dp), intent(inout) :: blocks(target%dofs*donor%dofs, size(donors))
      real(dp), intent(inout) :: masses(target%dofs, target%dofs, offset + 1:offset + size(first) - 1)
      real(dp), intent(inout) :: covered(offset + 1:offset + size(first) - 1)
      integer, intent(out) :: status, failed

      type(overlap_work) :: work
      real(dp), allocatable :: sums(:), areas(:)
      real(dp) :: area, total
      integer :: low, high, t, i, start, before, pairs
      logical :: constant

      failed = 0
      allocate (sums(target%dofs*(target%dofs + donor%dofs)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call prepare_overlaps(donor, target, work, status)
      constant = size(blocks, 1) == 1 .and. target%revolve == revolve_none
      pairs = 0
      do low = offset + 1, offset + size(covered), batch
         high = min(low + batch - 1, offset + size(covered))
         before = first(low) - 1
         call poll(status)
         if (status == status_ok) call reserve(areas, first(high + 1) - before, status)
         if (status /= status_ok) return
         call sift(donor, target, low, high, first(low:high + 1), donors(before + 1:), areas)
         do t = low, high
            start = first(t)
            first(t) = pairs + 1
            total = 0
            do i = start, first(t + 1) - 1
               area = areas(i - before)
               if (donor_materials(donors(i)) /= materials(t)) cycle
               if (constant .and. area >= 0) then
                  ! The pair is counted only if it overlaps, which needs no branch.
                  blocks(1, pairs + 1) = area
                  masses(1, 1, t) = masses(1, 1, t) + area
               else
                  if (area == 0) cycle
                  call integrate_overlap(donor, donors(i), target, t, work, area, sums, status)
                  if (status == status_not_converged) failed = t
                  if (iand(i, 255) == 0 .or. size(sums) > 1000) call poll(status)
                  if (status /= status_ok) return
                  if (area <= 0) cycle
                  area = target%cells(t)%measure*area
                  call store(target%dofs**2, size(blocks, 1), target%cells(t)%measure*target%cells(t)%girth, sums, &
                             masses(:, :, t), blocks(:, pairs + 1))
               end if
               donors(pairs + 1) = donors(i)
               pairs = pairs + merge(1, 0, area > 0)
               total = total + area
            end do
            covered(t) = covered(t) + total
            if (target%dofs > 1) call mirror_upper(target%dofs, masses(:, :, t))
         end do
      end do
      first(offset + size(first)) = pairs + 1
   end subroutine assemble_blocks

   !> The `shared_areas` of the candidates of some target cells; `unclear` where a cell is curved.
   pure subroutine sift(donor, target, low, high, first, donors, areas)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: low, high, first(low:high + 1), donors(first(low):first(high + 1) - 1)
      real(dp), intent(out) :: areas(first(low):first(high + 1) - 1)

      integer :: t, i

      if (target%mesh_degree == 1 .or. any(target%cells(low:high)%degree == 1)) then
         call shared_areas(size(target%corners, 2), high - low + 1, target%corners(:, :, low:high), first, &
                           size(donor%corners, 2), donor%count, donor%corners, donors, areas)
      end if
      if (max(donor%mesh_degree, target%mesh_degree) == 1) return
      do t = low, high
         do i = first(t), first(t + 1) - 1
            if (max(donor%cells(donors(i))%degree, target%cells(t)%degree) > 1) areas(i) = unclear
         end do
      end do
   end subroutine sift

   !> Add the first part of one pair's sums to the mass matrix, and keep the rest as its block.
   pure subroutine store(m, n, measure, sums, mass, block)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: measure, sums(m + n)
      real(dp), intent(inout) :: mass(m)
      real(dp), intent(out) :: block(n)

      mass = mass + measure*sums(:m)
      block = measure*sums(m + 1:)
   end subroutine store

   !> Add to `loads` the integrals of a donor field against the shape functions of the cells `targets`, whose pairs
   !> are given as above. Fields are laid out by cell, with k components, and m and n values in a target and donor cell.
   pure subroutine apply_blocks(k, m, n, targets, first, donors, blocks, donor_count, values, target_count, loads)
      integer, intent(in) :: k, m, n, donor_count, target_count
      integer, intent(in), contiguous :: targets(:), first(:), donors(:)
      real(dp), intent(in) :: blocks(m, n, size(donors)), values(k, n, donor_count)
      real(dp), intent(inout) :: loads(k, m, target_count)

      ! Naming the sizes of linear and quadratic triangles lets the compiler unroll the loops for them.
      if (k*m*n == 1) then
         call apply_weights(targets, first, donors, blocks, donor_count, values, target_count, loads)
      else if (m == 3) then
         call apply_columns(k, 3, n, targets, first, donors, blocks, donor_count, values, target_count, loads)
      else if (m == 6) then
         call apply_columns(k, 6, n, targets, first, donors, blocks, donor_count, values, target_count, loads)
      else
         call apply_columns(k, m, n, targets, first, donors, blocks, donor_count, values, target_count, loads)
      end if
   end subroutine apply_blocks

   pure subroutine apply_columns(k, m, n, targets, first, donors, blocks, donor_count, values, target_count, loads)
      integer, value :: k, m, n, donor_count, target_count
      integer, intent(in), contiguous :: targets(:), first(:), donors(:)
      real(dp), intent(in) :: blocks(m, n, size(donors)), values(k, n, donor_count)
      real(dp), intent(inout) :: loads(k, m, target_count)

      real(dp) :: totals(max_cell_nodes)
      integer :: t, pair, j, c

      do t = 1, size(targets)
         do c = 1, k
            totals(:m) = 0
            do pair = first(t), first(t + 1) - 1
               do j = 1, n
                  totals(:m) = totals(:m) + blocks(:, j, pair)*values(c, j, donors(pair))
               end do
            end do
            loads(c, :, targets(t)) = loads(c, :, targets(t)) + totals(:m)
         end do
      end do
   end subroutine apply_columns

   !> The same for a scalar field of cell averages. A loop over a cell's few pairs would end where the processor cannot
   !> foresee, so they go in groups of one size, which the next cells' pairs fill up with a weight of zero.
   pure subroutine apply_weights(targets, first, donors, weights, donor_count, values, target_count, loads)
      integer, intent(in) :: donor_count, target_count
      integer, intent(in), contiguous :: targets(:), first(:), donors(:)
      real(dp), intent(in) :: weights(size(donors)), values(donor_count)
      real(dp), intent(inout) :: loads(target_count)

      integer, parameter :: group = 8
      real(dp), parameter :: counts(1 - group:group - 1) = [spread(1, 1, group), spread(0, 1, group - 1)]
      real(dp) :: total, own(0:group - 1)
      integer :: t, start, last, past, i

      do t = 1, size(targets)
         total = 0
         last = first(t + 1) - 1
         if (last + group > first(size(targets) + 1)) exit
         do start = first(t), last, group
            past = max(start - last, 1 - group)
            own = counts(past:past + group - 1)*weights(start:start + group - 1)
            do i = 0, group - 1
               total = total + own(i)*values(donors(start + i))
            end do
         end do
         loads(targets(t)) = loads(targets(t)) + total
      end do
      call apply_columns(1, 1, 1, targets(t:), first(t:), donors, weights, donor_count, values, target_count, loads)
   end subroutine apply_weights

   !> Add the transposed blocks times a target field to `loads`, which belong to the donor cells.
   pure subroutine apply_blocks_transposed(targets, first, donors, blocks, values, loads)
      integer, intent(in), contiguous :: targets(:), first(:), donors(:)
      real(dp), intent(in), contiguous :: blocks(:, :, :), values(:, :, :)
      real(dp), intent(inout), contiguous :: loads(:, :, :)

      integer :: t, pair, j, c

      do t = 1, size(targets)
         do pair = first(t), first(t + 1) - 1
            do c = 1, size(values, 1)
               do j = 1, size(loads, 2)
                  loads(c, j, donors(pair)) = loads(c, j, donors(pair)) &
                                              + sum(blocks(:, j, pair)*values(c, :, targets(t)))
               end do
            end do
         end do
      end do
   end subroutine apply_blocks_transposed

   !> Widen the range of each target cell, ranges(k, least or greatest, cell), to the values in its donor cells.
   pure subroutine widen_ranges(k, n, targets, first, donors, donor_count, values, target_count, ranges)
      integer, intent(in) :: k, n, donor_count, target_count
      integer, intent(in), contiguous :: targets(:), first(:), donors(:)
      real(dp), intent(in) :: values(k, n, donor_count)
      real(dp), intent(inout) :: ranges(k, 2, target_count)

      integer :: t, pair, c

      do t = 1, size(targets)
         do pair = first(t), first(t + 1) - 1
            do c = 1, size(values, 1)
               ranges(c, 1, targets(t)) = min(ranges(c, 1, targets(t)), minval(values(c, :, donors(pair))))
               ranges(c, 2, targets(t)) = max(ranges(c, 2, targets(t)), maxval(values(c, :, donors(pair))))
            end do
         end do
      end do
   end subroutine widen_ranges
end module casteljau_mixed_mass
