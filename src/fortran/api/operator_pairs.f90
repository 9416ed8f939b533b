!> The overlapping pairs of cells of a finished operator, and what is read off them: matrices, labels and pieces.
module casteljau_operator_pairs
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_bad_argument, status_too_large
   use casteljau_memory, only: check_allocation, copy
   use casteljau_sorting, only: sort_order
   use casteljau_checks, only: first_fault, unless, check_shape
   use casteljau_loop_set, only: loop_set
   use casteljau_chain_set, only: chain_set, add_chain
   use casteljau_reference_cell, only: shapes, cell_node_count
   use casteljau_spaces, only: field_space
   use casteljau_common_cells, only: intersect_pairs_of_cells
   use casteljau_target_system, only: mass_matrices
   use casteljau_labels, only: choose_labels
   use casteljau_field_shapes, only: field_shape
   use casteljau_operators, only: transfer_operator
   implicit none
   private
   public :: count_pairs, list_pairs, list_masses, assemble_matrices, move_labels, find_pieces

   !> Entries in the same place are to be added.
   type, public :: sparse_matrix_type
      integer, allocatable :: rows(:), columns(:)
      real(dp), allocatable :: entries(:)
   end type sparse_matrix_type

contains

   !> How many pairs there are, and how many entries their blocks have.
   pure subroutine count_pairs(held, pairs, entries)
      type(transfer_operator), intent(in) :: held
      integer(i8), intent(out) :: pairs, entries

      integer :: d, t

      pairs = 0
      entries = 0
      do t = 1, shapes
         do d = 1, shapes
            if (.not. allocated(held%kept%runs(d, t)%first)) cycle
            associate (run => held%kept%runs(d, t))
               pairs = pairs + run%first(size(run%first)) - 1
               entries = entries + size(run%blocks, 1, i8)*(run%first(size(run%first)) - 1)
            end associate
         end do
      end do
   end subroutine count_pairs

   !> The donor cell and the target cell of each pair, by the target's shape, the donor's shape and the target cell.
   !> In that order too, if they are wanted, the `sums` of their blocks and all the `entries` of those.
   pure subroutine list_pairs(held, cells, status, sums, entries)
      type(transfer_operator), intent(in) :: held
      integer, allocatable, intent(out) :: cells(:, :)
      integer, intent(inout) :: status
      real(dp), allocatable, intent(out), optional :: sums(:)
      real(dp), intent(inout), contiguous, optional :: entries(:)

      integer(i8) :: n, at
      integer :: d, t, c, pair

      call count_pairs(held, n, at)
      if (status == status_ok) status = unless(2*n <= max_items, status_too_large)
      if (status /= status_ok) return
      allocate (cells(2, n), stat=status)
      if (status == 0 .and. present(sums)) allocate (sums(n), stat=status)
      call check_allocation(status)
      n = 0
      at = 0
      do t = 1, shapes
         do d = 1, shapes
            if (status /= status_ok .or. .not. allocated(held%kept%runs(d, t)%first)) cycle
            associate (run => held%kept%runs(d, t))
               do c = 1, size(run%targets)
                  do pair = run%first(c), run%first(c + 1) - 1
                     n = n + 1
                     cells(1:2, n) = [held%donor%last(d - 1) + run%donors(pair), held%target%last(t - 1) + c]
                     if (present(sums)) sums(n) = sum(run%blocks(:, pair))
                     if (present(entries)) entries(at + 1:at + size(run%blocks, 1)) = run%blocks(:, pair)
                     at = at + size(run%blocks, 1)
                  end do
               end do
            end associate
         end do
      end do
   end subroutine list_pairs

   !> The mass matrix of one target cell after another.
   pure subroutine list_masses(held, entries)
      type(transfer_operator), intent(in) :: held
      real(dp), intent(inout), contiguous :: entries(:)

      integer :: t

      do t = 1, shapes
         call mass_matrices(held%target, held%system, t, cell_node_count(t, held%target%degree), &
                            entries(held%system%offsets(held%target%last(t - 1)) + 1:))
      end do
   end subroutine list_masses

   !> The arguments are those of transfer_matrices.
   pure subroutine assemble_matrices(held, mass, mixed, status, donor_dofs, target_dofs)
      type(transfer_operator), intent(in) :: held
      type(sparse_matrix_type), intent(out) :: mass, mixed
      integer, intent(out) :: status
      integer, intent(in), optional :: donor_dofs(:, :), target_dofs(:, :)

      integer, allocatable :: cells(:, :)
      integer(i8) :: pairs, entries
      integer :: i, at

      call count_pairs(held, pairs, entries)
      status = first_fault([check_numbers(held%donor, donor_dofs), check_numbers(held%target, target_dofs)])
      call make_room(size(held%system%masses, kind=i8), mass, status)
      call make_room(entries + held%system%gaps%size, mixed, status)
      if (status == status_ok) call list_pairs(held, cells, status, entries=mixed%entries)
      if (status /= status_ok) then
         call make_room(0_i8, mass, status)
         call make_room(0_i8, mixed, status)
         return
      end if
      call list_masses(held, mass%entries)
      at = 0
      do i = 1, held%target_mesh%count
         call number_block(held%target, i, held%target, i, at, mass)
      end do
      at = 0
      do i = 1, size(cells, 2)
         call number_block(held%target, cells(2, i), held%donor, cells(1, i), at, mixed)
      end do
      associate (gaps => held%system%gaps)
         if (gaps%count > 0) mixed%entries(at + 1:) = gaps%entries(:gaps%size)
         do i = 1, gaps%count
            call number_block(held%target, gaps%pairs(1, i), held%donor, gaps%pairs(2, i), at, mixed)
         end do
      end associate
      if (present(donor_dofs)) call renumber(donor_dofs, mixed%columns)
      if (.not. present(target_dofs)) return
      call renumber(target_dofs, mixed%rows)
      call renumber(target_dofs, mass%rows)
      call renumber(target_dofs, mass%columns)
   end subroutine assemble_matrices

   !> The rows and columns of the block that follows entry `at`, which is that of target cell t and of a cell of a
   !> space.
   pure subroutine number_block(target, t, space, c, at, matrix)
      type(field_space), intent(in) :: target, space
      integer, intent(in) :: t, c
      integer, intent(inout) :: at
      type(sparse_matrix_type), intent(inout) :: matrix

      integer :: j

      associate (rows => target%dofs(target%starts(t - 1) + 1:target%starts(t)))
         do j = space%starts(c - 1) + 1, space%starts(c)
            matrix%rows(at + 1:at + size(rows)) = rows
            matrix%columns(at + 1:at + size(rows)) = space%dofs(j)
            at = at + size(rows)
         end do
      end associate
   end subroutine number_block

   !> Replace each place in a field by the number that `dofs` gives it.
   pure subroutine renumber(dofs, places)
      integer, intent(in) :: dofs(:, :)
      integer, intent(inout) :: places(:)

      integer :: i

      do i = 1, size(places)
         places(i) = dofs(mod(places(i) - 1, size(dofs, 1)) + 1, (places(i) - 1)/size(dofs, 1) + 1)
      end do
   end subroutine renumber

   pure integer function check_numbers(space, dofs) result(status)
      type(field_space), intent(in) :: space
      integer, intent(in), optional :: dofs(:, :)

      status = status_ok
      if (.not. present(dofs)) return
      status = first_fault([unless(all(dofs >= 1), status_bad_argument), check_shape(shape(dofs), field_shape(space))])
   end function check_numbers

   !> With a status that is a failure already, this only frees the matrix.
   pure subroutine make_room(count, matrix, status)
      integer(i8), intent(in) :: count
      type(sparse_matrix_type), intent(out) :: matrix
      integer, intent(inout) :: status

      if (status == status_ok) status = unless(count <= max_items, status_too_large)
      if (status /= status_ok) return
      allocate (matrix%rows(count), matrix%columns(count), matrix%entries(count), stat=status)
      call check_allocation(status)
   end subroutine make_room

   !> The labels are any integers, so the kernel gets their ranks.
   pure subroutine move_labels(held, labels, moved, status)
      type(transfer_operator), intent(in) :: held
      integer, intent(in) :: labels(:)
      integer, intent(out) :: moved(:), status

      real(dp), allocatable :: keys(:), areas(:)
      integer, allocatable :: order(:), ranks(:), distinct(:), cells(:, :)
      integer :: i, n

      allocate (keys(size(labels)), order(size(labels)), ranks(size(labels)), distinct(0:size(labels)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      keys(:) = labels
      call sort_order(size(labels), keys, order, status)
      call list_pairs(held, cells, status, sums=areas)
      if (status /= status_ok) return
      n = 0
      distinct(0) = 0
      do i = 1, size(labels)
         if (n == 0 .or. labels(order(i)) /= distinct(n)) n = n + 1
         distinct(n) = labels(order(i))
         ranks(order(i)) = n
      end do
      call choose_labels(held%donor, held%target, held%system%gaps, cells(2, :), cells(1, :), areas, ranks, moved, &
                         status)
      do i = 1, merge(size(moved), 0, status == status_ok)
         moved(i) = distinct(moved(i))
      end do
   end subroutine move_labels

   !> The common parts of the pairs, and the donor cell and the target cell of each.
   pure subroutine find_pieces(held, pieces, owners, status)
      type(transfer_operator), intent(in) :: held
      type(chain_set), intent(inout) :: pieces
      integer, allocatable, intent(out) :: owners(:, :)
      integer, intent(inout) :: status

      type(loop_set) :: found
      real(dp), allocatable :: keys(:)
      integer, allocatable :: cells(:, :), sorted(:, :), order(:), last(:)
      integer :: i, row, k

      call list_pairs(held, cells, status)
      if (status /= status_ok) return
      allocate (keys(size(cells, 2)), order(size(cells, 2)), last(0:size(cells, 2)), stat=status)
      call check_allocation(status)
      do row = 1, 2
         call copy(cells, sorted, status)
         if (status /= status_ok) return
         keys(:) = cells(row, :)
         call sort_order(size(keys), keys, order, status)
         do i = 1, merge(size(order), 0, status == status_ok)
            cells(:, i) = sorted(:, order(i))
         end do
      end do
      if (status /= status_ok) return
      last(0) = 0
      call intersect_pairs_of_cells(held%donor_mesh, held%target_mesh, cells(1, :), cells(2, :), 1, found, last(1:), &
                                    status)
      if (status /= status_ok) return
      allocate (owners(2, found%loop_count), stat=status)
      call check_allocation(status)
      do i = 1, size(order)
         do k = last(i - 1) + 1, merge(last(i), 0, status == status_ok)
            owners(:, k) = cells(:, i)
            call add_chain(pieces, found%nodes, found%weights, &
                           found%starts(found%loop_starts(k) + 1:found%loop_starts(k + 1) + 1), .true., status)
         end do
      end do
   end subroutine find_pieces
end module casteljau_operator_pairs
