!> A whole transfer in one process: check two meshes, build the operator once, and apply it to discontinuous
!> fields, or hand out its sparse matrices to a caller with a solver of their own.
!>
!> Each routine gives a status and, where a cell is at fault, that cell's number (else 0).
module casteljau_whole_transfer
   use, intrinsic :: ieee_arithmetic, only: ieee_is_finite
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_cell_degree, largest_coordinate, uncovered_extend, uncovered_conserve, &
                                  uncovered_zero, uncovered_error
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite, &
                               status_degree_too_high, status_not_converged, status_singular, &
                               status_inverted_cell, status_not_covered, status_overflow, status_too_large, &
                               status_out_of_memory
   use casteljau_frame, only: binary_unit
   use casteljau_lattice, only: lattice_degree
   use casteljau_mesh_cells, only: survey_cells, match_sides
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_cell_integrals, only: cell_moments, cell_masses
   use casteljau_pair_search, only: pairs_by_tree
   use casteljau_mixed_mass, only: assemble_blocks, list_entries
   use casteljau_projection, only: apply_blocks, solve_cells, judge_coverage, fully_covered, barely_covered, &
                                   doubly_covered
   use casteljau_limiter, only: donor_ranges, bound_means, limit_cells
   implicit none
   private
   public :: build_space, build_transfer, begin_transfer, integrate_cells, finish_transfer, apply_transfer
   public :: transfer_matrices, field_integral

   type, public :: field_space
      type(element_set) :: elements
      real(dp), allocatable :: areas(:) ! (cells)
      real(dp), allocatable :: moments(:, :) ! (dofs of a cell, cells): the integrals of the shape functions
      logical, allocatable :: on_boundary(:) ! (cells)
   end type field_space

   type, public :: transfer_operator
      integer :: uncovered = 0
      integer, allocatable :: first(:), donors(:) ! as in mixed_mass.f90
      real(dp), allocatable :: blocks(:, :), masses(:, :, :)
      real(dp), allocatable :: coverage(:) ! (target cells): the part of each that the donor covers
      logical, allocatable :: has_gap(:)
      !> Until it is finished: the first and last pair of each target cell. The first is 0 before the cell is tried.
      integer, allocatable :: stretches(:, :)
   end type transfer_operator

   !> Entries in the same place are to be added.
   type, public :: sparse_matrix
      integer, allocatable :: rows(:), columns(:)
      real(dp), allocatable :: entries(:)
   end type sparse_matrix

contains

   !> The fields of a degree on a mesh, in the global basis or else the reference basis.
   pure subroutine build_space(points, cells, degree, global, space, status, cell)
      real(dp), intent(in) :: points(:, :) ! (2, points)
      integer, intent(in) :: cells(:, :) ! (nodes of a cell, cells): columns of `points`, in lattice order
      integer, intent(in) :: degree
      logical, intent(in) :: global
      type(field_space), intent(out) :: space
      integer, intent(out) :: status, cell

      real(dp), allocatable :: nodes(:, :, :), boxes(:, :)
      integer, allocatable :: twins(:, :)
      integer :: p, count, c, fold(2)

      cell = 0
      p = lattice_degree(size(cells, 1))
      count = size(cells, 2)
      status = status_ok
      if (any(abs(points) > largest_coordinate)) status = status_bad_argument
      if (degree < 0 .or. any(cells < 1 .or. cells > size(points, 2))) status = status_bad_argument
      if (.not. all(ieee_is_finite(points))) status = status_not_finite
      if (max(p, degree) > max_cell_degree) status = status_degree_too_high
      if (size(points, 1) /= 2 .or. p < 1 .or. count == 0) status = status_bad_shape
      if (status /= status_ok) return
      allocate (nodes(2, size(cells, 1), count), boxes(4, count), twins(3, count), space%areas(count))
      do c = 1, count
         nodes(:, :, c) = points(:, cells(:, c))
      end do
      call survey_cells(p, count, nodes, boxes, space%areas)
      call match_sides(count, cells([1, p + 1, size(cells, 1)], :), space%areas, twins, fold)
      space%areas(:) = abs(space%areas)
      call blame(space%areas < 1/largest_coordinate**2, status_inverted_cell, status, cell)
      call blame([(c == fold(2), c=1, count)], status_inverted_cell, status, cell)
      if (status /= status_ok) return
      call prepare_elements(p, count, nodes, degree, global, space%elements, cell)
      if (cell > 0) status = status_singular
      if (status /= status_ok) return
      allocate (space%on_boundary, source=any(twins == 0, dim=1))
      allocate (space%moments(space%elements%dofs, count))
      call cell_moments(space%elements, space%moments)
   end subroutine build_space

   !> The three stages below, in a row. `cell` is a target cell.
   pure subroutine build_transfer(donor, target, uncovered, operator, status, cell)
      type(field_space), intent(in) :: donor, target
      integer, intent(in) :: uncovered
      type(transfer_operator), intent(out) :: operator
      integer, intent(out) :: status, cell

      cell = 0
      status = status_bad_argument
      if (uncovered < uncovered_extend .or. uncovered > uncovered_error) return
      call begin_transfer(donor, target, operator, status)
      if (status == status_ok) call integrate_cells(donor, target, 1, target%elements%count, operator, status, cell)
      if (status == status_ok) call finish_transfer(target, uncovered, operator, status, cell)
   end subroutine build_transfer

   !> Find the candidate pairs, and make room for their blocks.
   pure subroutine begin_transfer(donor, target, operator, status)
      type(field_space), intent(in) :: donor, target
      type(transfer_operator), intent(out) :: operator
      integer, intent(out) :: status

      integer :: failed

      status = status_bad_argument
      if (.not. (allocated(donor%moments) .and. allocated(target%moments))) return
      associate (count => target%elements%count, dofs => target%elements%dofs)
         allocate (operator%first(count + 1), operator%coverage(count))
         call pairs_by_tree(donor%elements%boxes, target%elements%boxes, operator%first, operator%donors)
         allocate (operator%masses(dofs, dofs, count), stat=failed)
         if (failed == 0) allocate (operator%blocks(dofs*donor%elements%dofs, size(operator%donors)), stat=failed)
         status = merge(status_ok, status_out_of_memory, failed == 0)
         if (status == status_ok) allocate (operator%stretches(2, count), source=0)
      end associate
   end subroutine begin_transfer

   !> Compute the blocks of the target cells `low` to `high`, which must not have been tried before.
   !> Only what belongs to these cells is written, so other threads may work on other cells meanwhile.
   pure subroutine integrate_cells(donor, target, low, high, operator, status, cell)
      type(field_space), intent(in) :: donor, target
      integer, intent(in) :: low, high
      type(transfer_operator), intent(inout) :: operator
      integer, intent(out) :: status, cell

      integer, allocatable :: first(:)
      integer :: before, last

      cell = 0
      status = status_bad_argument
      if (.not. allocated(operator%stretches) .or. low < 1 .or. high > target%elements%count) return
      if (low - 1 > high) return
      if (any(operator%stretches(1, low:high) /= 0)) return
      operator%stretches(1, low:high) = -1
      before = operator%first(low) - 1
      last = operator%first(high + 1) - 1
      allocate (first, source=operator%first(low:high + 1) - before)
      call assemble_blocks(donor%elements, target%elements, low - 1, first, operator%donors(before + 1:last), &
                           operator%blocks(:, before + 1:last), operator%masses(:, :, low:high), &
                           operator%coverage(low:high), cell)
      status = merge(status_not_converged, status_ok, cell > 0)
      if (status /= status_ok) return
      operator%stretches(1, low:high) = before + first(:size(first) - 1)
      operator%stretches(2, low:high) = before + first(2:) - 1
   end subroutine integrate_cells

   !> Close the gaps that candidates which do not overlap have left between the ranges of cells.
   pure subroutine pack_pairs(operator)
      type(transfer_operator), intent(inout) :: operator

      integer :: t, n, pairs

      pairs = 0
      do t = 1, size(operator%stretches, 2)
         do n = operator%stretches(1, t), operator%stretches(2, t)
            pairs = pairs + 1
            if (pairs == n) cycle
            operator%donors(pairs) = operator%donors(n)
            operator%blocks(:, pairs) = operator%blocks(:, n)
         end do
         operator%first(t + 1) = pairs + 1
      end do
      operator%donors = operator%donors(:pairs)
      deallocate (operator%stretches)
   end subroutine pack_pairs

   !> Judge the coverage, once every cell is integrated. Donor cells that overlap one another give status_bad_argument.
   pure subroutine finish_transfer(target, uncovered, operator, status, cell)
      type(field_space), intent(in) :: target
      integer, intent(in) :: uncovered
      type(transfer_operator), intent(inout) :: operator
      integer, intent(out) :: status, cell

      integer :: verdicts(target%elements%count)

      cell = 0
      status = status_bad_argument
      if (uncovered < uncovered_extend .or. uncovered > uncovered_error .or. .not. allocated(operator%stretches)) return
      status = status_ok
      call blame(operator%stretches(1, :) <= 0, status_bad_argument, status, cell)
      if (status /= status_ok) return
      call pack_pairs(operator)
      call judge_coverage(size(verdicts), transpose(target%elements%boxes), target%areas, operator%coverage, verdicts)
      operator%coverage(:) = operator%coverage/target%areas
      allocate (operator%has_gap, source=verdicts /= fully_covered)
      call blame(verdicts == doubly_covered, status_bad_argument, status, cell)
      select case (uncovered)
      case (uncovered_zero)
         call cell_masses(target%elements, operator%masses)
      case (uncovered_error)
         call blame(operator%has_gap, status_not_covered, status, cell)
      case default
         call blame(verdicts == barely_covered, status_not_covered, status, cell)
      end select
      if (status == status_ok) operator%uncovered = uncovered
   end subroutine finish_transfer

   !> Transfer a discontinuous field, given as (components, dofs of a cell, cells) like the result.
   !> If the bounds leave no room for the mass, the mass is kept and the status is status_not_converged.
   pure subroutine apply_transfer(donor, target, operator, values, bounded, moved, status, cell)
      type(field_space), intent(in) :: donor, target
      type(transfer_operator), intent(in) :: operator
      real(dp), intent(in), contiguous :: values(:, :, :)
      logical, intent(in) :: bounded
      real(dp), intent(out), contiguous :: moved(:, :, :)
      integer, intent(out) :: status, cell

      real(dp), allocatable :: scaled(:, :, :)
      real(dp) :: units(size(values, 1))
      integer :: k

      cell = 0
      status = status_bad_argument
      if (.not. belong_together(donor, target, operator)) return
      status = status_bad_shape
      if (any(shape(values) /= [size(moved, 1), shape(donor%moments)])) return
      if (any(shape(moved) /= [size(values, 1), shape(target%moments)])) return
      status = status_not_finite
      if (.not. all(ieee_is_finite(values))) return
      ! Each component is brought to about 1, so that its products with the masses stay in range.
      allocate (scaled, mold=values)
      do k = 1, size(values, 1)
         units(k) = binary_unit(maxval(abs(values(k, :, :))))
         scaled(k, :, :) = values(k, :, :)/units(k)
      end do
      call apply_blocks(operator%first, operator%donors, operator%blocks, scaled, moved)
      call solve_cells(operator%masses, moved, cell)
      status = merge(status_singular, status_ok, cell > 0)
      if (status /= status_ok) return
      if (operator%uncovered == uncovered_conserve) call restore_total(donor, target, operator, scaled, moved)
      if (bounded) call bound_field(target, operator, scaled, moved, status)
      do k = 1, size(values, 1)
         moved(k, :, :) = moved(k, :, :)*units(k)
      end do
      if (.not. all(ieee_is_finite(moved))) status = status_overflow
   end subroutine apply_transfer

   !> The matrices of  mass (target values) = mixed (donor values),  in any numbering of the cells' dofs: shared
   !> numbers give a continuous space. The correction of uncovered_conserve is not part of them.
   pure subroutine transfer_matrices(donor, target, operator, donor_dofs, target_dofs, mass, mixed, status)
      type(field_space), intent(in) :: donor, target
      type(transfer_operator), intent(in) :: operator
      integer, intent(in) :: donor_dofs(:, :), target_dofs(:, :) ! (dofs of a cell, cells)
      type(sparse_matrix), intent(out) :: mass, mixed
      integer, intent(out) :: status

      integer, allocatable :: owners(:)
      integer :: t

      status = status_bad_argument
      if (.not. belong_together(donor, target, operator)) return
      status = status_bad_shape
      if (any(shape(donor_dofs) /= shape(donor%moments)) .or. any(shape(target_dofs) /= shape(target%moments))) return
      status = status_too_large
      if (max(size(operator%blocks, 1, i8)*size(operator%donors), size(operator%masses, kind=i8)) > huge(t)) return
      status = status_ok
      allocate (owners(size(operator%donors)))
      do t = 1, size(target_dofs, 2)
         owners(operator%first(t):operator%first(t + 1) - 1) = t
      end do
      allocate (mass%entries, source=reshape(operator%masses, [size(operator%masses)]))
      allocate (mixed%entries, source=reshape(operator%blocks, [size(operator%blocks, 1)*size(owners)]))
      allocate (mass%rows(size(mass%entries)), mass%columns(size(mass%entries)))
      allocate (mixed%rows(size(mixed%entries)), mixed%columns(size(mixed%entries)))
      call list_entries(target_dofs, target_dofs, mass%rows, mass%columns)
      call list_entries(target_dofs(:, owners), donor_dofs(:, operator%donors), mixed%rows, mixed%columns)
   end subroutine transfer_matrices

   !> The integral of one component. Cells are summed by halves, so the error grows with the logarithm of their number.
   pure real(dp) function field_integral(space, values)
      type(field_space), intent(in) :: space
      real(dp), intent(in) :: values(:, :) ! (dofs of a cell, cells)

      field_integral = over(1, size(values, 2))
   contains
      pure recursive real(dp) function over(low, high) result(total)
         integer, intent(in) :: low, high

         if (high - low < 8) then
            total = sum(space%moments(:, low:high)*values(:, low:high))
         else
            total = over(low, (low + high)/2) + over((low + high)/2 + 1, high)
         end if
      end function over
   end function field_integral

   !> Add one constant to the cells at the boundary or at a gap, so that the totals agree.
   pure subroutine restore_total(donor, target, operator, values, moved)
      type(field_space), intent(in) :: donor, target
      type(transfer_operator), intent(in) :: operator
      real(dp), intent(in) :: values(:, :, :)
      real(dp), intent(inout) :: moved(:, :, :)

      logical :: rim(size(moved, 2), size(moved, 3))
      real(dp) :: missing
      integer :: k

      rim = spread(target%on_boundary .or. operator%has_gap, 1, size(moved, 2))
      do k = 1, size(moved, 1)
         missing = field_integral(donor, values(k, :, :)) - field_integral(target, moved(k, :, :))
         moved(k, :, :) = moved(k, :, :) + merge(missing/sum(target%moments, rim), 0.0_dp, rim)
      end do
   end subroutine restore_total

   pure subroutine bound_field(target, operator, values, moved, status)
      type(field_space), intent(in) :: target
      type(transfer_operator), intent(in) :: operator
      real(dp), intent(in), contiguous :: values(:, :, :)
      real(dp), intent(inout) :: moved(:, :, :)
      integer, intent(inout) :: status

      real(dp) :: low(size(moved, 1), size(moved, 3)), high(size(moved, 1), size(moved, 3)), means(size(moved, 3))
      integer :: k
      logical :: bounded

      call donor_ranges(operator%first, operator%donors, values, low, high)
      do k = 1, size(moved, 1)
         where (operator%has_gap .and. operator%uncovered == uncovered_zero)
            low(k, :) = min(low(k, :), 0.0_dp)
            high(k, :) = max(high(k, :), 0.0_dp)
         end where
         call bound_means(target%moments, low(k, :), high(k, :), moved(k, :, :), means, bounded)
         call limit_cells(target%elements, means, low(k, :), high(k, :), moved(k, :, :))
         if (.not. bounded) status = status_not_converged
      end do
   end subroutine bound_field

   !> Whether the operator was built, and for spaces of these sizes.
   pure logical function belong_together(donor, target, operator)
      type(field_space), intent(in) :: donor, target
      type(transfer_operator), intent(in) :: operator

      belong_together = operator%uncovered > 0 .and. allocated(donor%moments) .and. allocated(target%moments)
      if (.not. belong_together) return
      belong_together = all(shape(operator%masses) == [target%elements%dofs, shape(target%moments)]) &
                        .and. size(operator%blocks, 1) == target%elements%dofs*donor%elements%dofs &
                        .and. all(operator%donors <= donor%elements%count)
   end function belong_together

   !> Report the first faulty cell, unless there is a fault already.
   pure subroutine blame(faulty, fault, status, cell)
      logical, intent(in) :: faulty(:)
      integer, intent(in) :: fault
      integer, intent(inout) :: status, cell

      if (status /= status_ok .or. .not. any(faulty)) return
      status = fault
      cell = findloc(faulty, .true., dim=1)
   end subroutine blame
end module casteljau_whole_transfer
