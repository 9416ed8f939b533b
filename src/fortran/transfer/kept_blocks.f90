!> A transfer's blocks, computed and kept in this process. Python keeps them itself, chunk by chunk.
!>
!> `cell` receives the target cell that is at fault, or 0.
module casteljau_kept_blocks
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation, copy
   use casteljau_reference_cell, only: shapes, cell_node_count
   use casteljau_elements, only: element_set
   use casteljau_meshes, only: cell_mesh, load_cell
   use casteljau_spaces, only: field_space, prepare_cells
   use casteljau_pair_search, only: pairs_by_tree
   use casteljau_mixed_mass, only: assemble_blocks, apply_blocks, widen_ranges
   use casteljau_target_system, only: target_system
   implicit none
   private
   public :: find_candidates, compute_blocks, pack_blocks, apply_kept

   !> The pairs of donor cells of one shape and target cells of one shape, each counted within its shape,
   !> as in mixed_mass.f90.
   type, public :: block_run
      integer, allocatable :: targets(:), first(:), donors(:)
      real(dp), allocatable :: blocks(:, :)
      integer, allocatable, private :: counts(:) ! until they are packed: the pairs among each cell's candidates
      integer, allocatable, private :: places(:) ! and how many places come before them
   end type block_run

   type, public :: kept_blocks
      type(block_run) :: runs(shapes, shapes) ! (donor, target); not allocated where a mesh lacks the shape
      !> Until they are packed: each target cell is 0 before it is tried, 1 once it is done, and else -1.
      integer, allocatable, private :: done(:)
      type(element_set), private :: donor(shapes), target(shapes)
   end type kept_blocks

contains

   !> Find the pairs that may overlap, and make room for their blocks.
   pure subroutine find_candidates(donor_mesh, donor, target_mesh, target, kept, status)
      type(cell_mesh), intent(in) :: donor_mesh, target_mesh
      type(field_space), intent(in) :: donor, target
      type(kept_blocks), intent(out) :: kept
      integer, intent(out) :: status

      integer :: d, t

      status = status_ok
      call load_mesh(donor_mesh, donor, kept%donor, status)
      call load_mesh(target_mesh, target, kept%target, status)
      do t = 1, shapes
         do d = 1, shapes
            associate (run => kept%runs(d, t), n => kept%target(t)%count)
               if (status /= status_ok .or. n == 0 .or. kept%donor(d)%count == 0) cycle
               allocate (run%targets(n), run%first(n + 1), run%counts(n), run%places(n), stat=status)
               call check_allocation(status)
               if (status /= status_ok) return
               call pairs_by_tree(kept%donor(d)%boxes, kept%target(t)%boxes, run%first, run%donors, status)
               if (status /= status_ok) return
               allocate (run%blocks(kept%target(t)%dofs*kept%donor(d)%dofs, size(run%donors)), stat=status)
               call check_allocation(status)
            end associate
         end do
      end do
      if (status /= status_ok) return
      allocate (kept%done(target_mesh%count), source=0, stat=status)
      call check_allocation(status)
   end subroutine find_candidates

   pure subroutine load_mesh(mesh, space, sets, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(element_set), intent(inout) :: sets(shapes)
      integer, intent(inout) :: status

      integer :: shape, c

      do shape = 1, shapes
         associate (before => mesh%last(shape - 1), count => mesh%last(shape) - mesh%last(shape - 1))
            if (status /= status_ok .or. count == 0) cycle
            call prepare_cells(mesh, space, shape, count, sets(shape), status)
            do c = 1, count
               if (status == status_ok) call load_cell(mesh, before + c, sets(shape), c, status)
            end do
         end associate
      end do
   end subroutine load_mesh

   !> Compute the blocks of the target cells `low` to `high`, which must not have been tried before.
   !> Only what belongs to these cells is written, so other threads may work on other cells meanwhile.
   pure subroutine compute_blocks(donor, target, low, high, kept, system, status, cell)
      type(field_space), intent(in) :: donor, target
      integer, intent(in) :: low, high
      type(kept_blocks), intent(inout) :: kept
      type(target_system), intent(inout) :: system
      integer, intent(out) :: status, cell

      integer, allocatable :: first(:)
      integer :: d, t, a, b, before, last

      cell = 0
      status = status_bad_argument
      if (.not. allocated(kept%done) .or. low < 1 .or. high > target%last(shapes)) return
      if (low - 1 > high) return
      if (any(kept%done(low:high) /= 0)) return
      kept%done(low:high) = -1
      status = status_ok
      do t = 1, shapes
         a = max(low - target%last(t - 1), 1)
         b = min(high, target%last(t)) - target%last(t - 1)
         do d = 1, shapes
            if (a > b .or. kept%donor(d)%count == 0) cycle
            associate (run => kept%runs(d, t), skipped => target%last(t - 1))
               before = run%first(a) - 1
               last = run%first(b + 1) - 1
               call copy(run%first(a:b + 1), first, status)
               if (status /= status_ok) return
               first(:) = first - before
               call assemble_blocks(kept%donor(d), kept%target(t), &
                                    system%rules%donor_materials(donor%last(d - 1) + 1:), &
                                    system%rules%materials(skipped + 1:), a - 1, first, run%donors(before + 1:last), &
                                    run%blocks(:, before + 1:last), &
                                    system%masses(system%offsets(skipped + a - 1) + 1:), system%covered(skipped + a:), &
                                    status, cell)
               if (cell > 0) cell = skipped + cell
               if (status /= status_ok) return
               run%places(a:b) = before + first(:b - a + 1) - 1
               run%counts(a:b) = first(2:) - first(:b - a + 1)
            end associate
         end do
      end do
      kept%done(low:high) = 1
   end subroutine compute_blocks

   !> Once every cell is done, close the gaps that candidates which do not overlap have left.
   pure subroutine pack_blocks(kept, status, cell)
      type(kept_blocks), intent(inout) :: kept
      integer, intent(out) :: status, cell

      integer :: d, t, c

      cell = 0
      status = status_bad_argument
      if (.not. allocated(kept%done)) return
      do c = size(kept%done), 1, -1
         if (kept%done(c) /= 1) cell = c
      end do
      if (cell > 0) return
      status = status_ok
      deallocate (kept%done)
      call release(kept%donor)
      call release(kept%target)
      do t = 1, shapes
         do d = 1, shapes
            if (allocated(kept%runs(d, t)%counts)) call pack_run(kept%runs(d, t))
         end do
      end do
   end subroutine pack_blocks

   pure subroutine pack_run(run)
      type(block_run), intent(inout) :: run

      integer :: c, n, i

      do c = 1, size(run%targets)
         run%targets(c) = c
         run%first(c + 1) = run%first(c) + run%counts(c)
         do n = 0, merge(run%counts(c) - 1, -1, run%places(c) >= run%first(c))
            run%donors(run%first(c) + n) = run%donors(run%places(c) + 1 + n)
            do i = 1, size(run%blocks, 1)
               run%blocks(i, run%first(c) + n) = run%blocks(i, run%places(c) + 1 + n)
            end do
         end do
      end do
      deallocate (run%counts, run%places)
   end subroutine pack_run

   pure subroutine release(sets)
      type(element_set), intent(out) :: sets(shapes)

      sets%count = 0
   end subroutine release

   !> The loads of a donor field by cell and, unless they are empty, the ranges of its values.
   pure subroutine apply_kept(donor, target, kept, given, loads, ranges)
      type(field_space), intent(in) :: donor, target
      type(kept_blocks), intent(in) :: kept
      real(dp), intent(in), contiguous :: given(:, :)
      real(dp), intent(out), contiguous :: loads(:, :), ranges(:, :, :)

      integer :: d, t

      loads = 0
      ranges(:, 1, :) = huge(ranges)
      ranges(:, 2, :) = -huge(ranges)
      do t = 1, shapes
         do d = 1, shapes
            if (.not. allocated(kept%runs(d, t)%first)) cycle
            associate (run => kept%runs(d, t), k => size(given, 1), m => cell_node_count(t, target%degree), &
                       n => cell_node_count(d, donor%degree), donors => donor%last(d) - donor%last(d - 1), &
                       first_slot => donor%starts(donor%last(d - 1)) + 1)
               call apply_blocks(k, m, n, run%targets, run%first, run%donors, run%blocks, donors, &
                                 given(:, first_slot:), size(run%targets), &
                                 loads(:, target%starts(target%last(t - 1)) + 1:))
               if (size(ranges) == 0) cycle
               call widen_ranges(k, n, run%targets, run%first, run%donors, donors, given(:, first_slot:), &
                                 size(run%targets), ranges(:, :, target%last(t - 1) + 1:))
            end associate
         end do
      end do
   end subroutine apply_kept
end module casteljau_kept_blocks
