!> The mixed mass matrix of two sets of cells, as a dense block for each overlapping pair.
!> Hermes (2018), equation 4.9.
module casteljau_mixed_mass
   use casteljau_kinds, only: dp
   use casteljau_dense, only: mirror_upper
   use casteljau_elements, only: element_set
   use casteljau_overlap_integrals, only: overlap_work, prepare_overlaps, integrate_overlap
   implicit none
   private
   public :: assemble_blocks, list_entries

contains

   !> On entry, `first` and `donors` list the candidates of each target cell, as pair_search.f90 gives them;
   !> on return, only those that overlap it. blocks(:, n) is the (target dofs, donor dofs) matrix of pair n;
   !> the columns beyond the pairs are never touched.
   !>
   !> `masses` are the target cells' mass matrices over their covered parts, whose areas are `covered`. They come
   !> from the same points as the blocks, so a field that both spaces hold is reproduced whatever the rule's error.
   !> `failed` is the first target cell whose integrals could not be resolved, or 0.
   pure subroutine assemble_blocks(donor, target, offset, first, donors, blocks, masses, covered, failed)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: offset ! how many target cells come before those that the arrays are for
      integer, intent(inout), contiguous :: first(offset + 1:), donors(:)
      real(dp), intent(inout) :: blocks(target%dofs*donor%dofs, size(donors))
      real(dp), intent(out) :: masses(target%dofs, target%dofs, offset + 1:offset + size(first) - 1)
      real(dp), intent(out) :: covered(offset + 1:offset + size(first) - 1)
      integer, intent(out) :: failed

      type(overlap_work) :: work
      real(dp) :: sums(target%dofs*(target%dofs + donor%dofs)), area
      integer :: t, candidate, start, pairs, square
      logical :: resolved

      call prepare_overlaps(donor, target, work)
      square = target%dofs**2
      pairs = 0
      do t = offset + 1, offset + size(covered)
         failed = t
         start = first(t)
         first(t) = pairs + 1
         masses(:, :, t) = 0
         covered(t) = 0
         do candidate = start, first(t + 1) - 1
            call integrate_overlap(donor, donors(candidate), target, t, work, area, sums, resolved)
            if (.not. resolved) return
            if (area <= 0) cycle
            pairs = pairs + 1
            donors(pairs) = donors(candidate)
            covered(t) = covered(t) + area
            call store(square, size(blocks, 1), target%cells(t)%measure, sums, masses(:, :, t), blocks(:, pairs))
         end do
         covered(t) = target%cells(t)%measure*covered(t)
         call mirror_upper(target%dofs, masses(:, :, t))
      end do
      first(offset + size(first)) = pairs + 1
      failed = 0
   end subroutine assemble_blocks

   !> Add the first part of one pair's sums to the mass matrix, and keep the rest as its block.
   pure subroutine store(m, n, measure, sums, mass, block)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: measure, sums(m + n)
      real(dp), intent(inout) :: mass(m)
      real(dp), intent(out) :: block(n)

      mass = mass + measure*sums(:m)
      block = measure*sums(m + 1:)
   end subroutine store

   !> The row and column, in a sparse matrix, of every entry of some blocks. Entries in one place are to be added.
   pure subroutine list_entries(row_dofs, column_dofs, rows, columns)
      integer, intent(in) :: row_dofs(:, :), column_dofs(:, :) ! a column for each block
      integer, intent(out), dimension(size(row_dofs, 1), size(column_dofs, 1), size(row_dofs, 2)) :: rows, columns

      integer :: j, n

      do n = 1, size(row_dofs, 2)
         do j = 1, size(column_dofs, 1)
            rows(:, j, n) = row_dofs(:, n)
            columns(:, j, n) = column_dofs(j, n)
         end do
      end do
   end subroutine list_entries
end module casteljau_mixed_mass
