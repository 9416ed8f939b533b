!> An operator as an array of integers and an array of reals: version 1, which every later release must restore.
!>
!> The integers are a header (see `tag` below), the materials of the donor's and of the target's cells, the fixed
!> values, the pairs of tied values, and the donor cell and the target cell of each pair as list_pairs orders them.
!> The reals are the covered area of each target cell, their mass matrices, and the blocks of the pairs.
module casteljau_operator_arrays
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_bad_argument, status_too_large
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: unless, check_finite
   use casteljau_reference_cell, only: shapes, cell_node_count
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space
   use casteljau_kept_blocks, only: block_run
   use casteljau_operators, only: transfer_operator, constrain_operator, finish_operator
   use casteljau_operator_pairs, only: count_pairs, list_pairs, list_masses
   implicit none
   private
   public :: store_operator, restore_operator

   !> The header is a digest of all that follows it, this tag, the version, a digest of each space with its mesh,
   !> `uncovered`, and the numbers of fixed values, tied pairs and overlapping pairs.
   integer, parameter :: tag = 1128354644, version = 1, header_size = 9

contains

   pure subroutine store_operator(held, integers, reals, status)
      type(transfer_operator), intent(in) :: held
      integer, allocatable, intent(out) :: integers(:)
      real(dp), allocatable, intent(out) :: reals(:)
      integer, intent(out) :: status

      integer, allocatable :: cells(:, :)
      integer(i8) :: pairs, entries, ends(0:5)

      call count_pairs(held, pairs, entries)
      associate (rules => held%system%rules, count => held%target_mesh%count)
         ends = section_ends(held, size(rules%fixed), size(held%tied, 2), pairs)
         entries = entries + count + size(held%system%masses, kind=i8)
         status = unless(max(ends(5), entries) <= max_items, status_too_large)
         if (status /= status_ok) return
         allocate (integers(ends(5)), reals(entries), stat=status)
         call check_allocation(status)
         if (status == status_ok) call list_pairs(held, cells, status, &
                                                  entries=reals(count + size(held%system%masses) + 1:))
         if (status /= status_ok .and. allocated(integers)) deallocate (integers)
         if (status /= status_ok .and. allocated(reals)) deallocate (reals)
         if (status /= status_ok) return
         reals(:count) = held%system%covered
         call list_masses(held, reals(count + 1:))
         integers(2:header_size) = [tag, version, space_digest(held%donor_mesh, held%donor), &
                                    space_digest(held%target_mesh, held%target), held%system%uncovered, &
                                    size(rules%fixed), size(held%tied, 2), int(pairs)]
         integers(ends(0) + 1:ends(1)) = rules%donor_materials
         integers(ends(1) + 1:ends(2)) = rules%materials
         integers(ends(2) + 1:ends(3)) = rules%fixed
      end associate
      call copy_numbers(size(held%tied), held%tied, integers(ends(3) + 1:))
      call copy_numbers(size(cells), cells, integers(ends(4) + 1:))
      integers(1) = digest(integers(2:), size(reals), reals)
   end subroutine store_operator

   !> Into an operator that has only its spaces.
   pure subroutine restore_operator(integers, reals, held, status)
      integer, intent(in), contiguous :: integers(:)
      real(dp), intent(in), contiguous :: reals(:)
      type(transfer_operator), intent(inout) :: held
      integer, intent(out) :: status

      integer, allocatable :: tied(:, :)
      integer(i8) :: ends(0:5), at

      status = status_bad_argument
      if (size(integers) < header_size .or. check_finite(reals) /= status_ok) return
      if (any(integers(:5) /= [digest(integers(2:), size(reals), reals), &
                               tag, version, space_digest(held%donor_mesh, held%donor), &
                               space_digest(held%target_mesh, held%target)]) .or. any(integers(7:9) < 0)) return
      ends = section_ends(held, integers(7), integers(8), int(integers(9), i8))
      if (ends(5) /= size(integers)) return
      allocate (tied(2, integers(8)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call copy_numbers(size(tied), integers(ends(3) + 1:), tied)
      call constrain_operator(held, status, integers(ends(0) + 1:ends(1)), integers(ends(1) + 1:ends(2)), &
                              integers(ends(2) + 1:ends(3)), tied)
      if (status /= status_ok) return
      at = held%target_mesh%count + size(held%system%masses, kind=i8)
      status = unless(at <= size(reals), status_bad_argument)
      if (status /= status_ok) return
      held%system%covered(:) = reals(:held%target_mesh%count)
      held%system%masses(:) = reals(held%target_mesh%count + 1:at)
      call restore_pairs(integers(9), integers(ends(4) + 1:), reals(at + 1:), held, status)
      if (status == status_ok) call finish_operator(held, integers(6), .true., status)
   end subroutine restore_operator

   pure subroutine restore_pairs(count, cells, entries, held, status)
      integer, intent(in) :: count, cells(2, count)
      real(dp), intent(in) :: entries(:)
      type(transfer_operator), intent(inout) :: held
      integer, intent(inout) :: status

      integer :: d, t, before, n, at

      before = 0
      at = 0
      do t = 1, shapes
         do d = 1, shapes
            associate (donors => held%donor%last(d - 1:d), targets => held%target%last(t - 1:t), &
                       width => cell_node_count(t, held%target%degree)*cell_node_count(d, held%donor%degree))
               if (donors(1) == donors(2) .or. targets(1) == targets(2)) cycle
               do n = 0, count - before - 1
                  if (.not. (within(cells(1, before + n + 1), donors) &
                             .and. within(cells(2, before + n + 1), targets))) exit
               end do
               if (status == status_ok) status = unless(int(n, i8)*width <= size(entries) - at, status_bad_argument)
               if (status /= status_ok) return
               call restore_run(cells(:, before + 1:before + n), donors(1), targets, width, entries(at + 1:), &
                                held%kept%runs(d, t), status)
               before = before + n
               at = at + n*width
            end associate
         end do
      end do
      if (status == status_ok) status = unless(before == count .and. at == size(entries), status_bad_argument)
   end subroutine restore_pairs

   pure logical function within(cell, range)
      integer, intent(in) :: cell, range(:)

      within = range(1) < cell .and. cell <= range(2)
   end function within

   pure subroutine restore_run(cells, donors_before, targets, width, entries, run, status)
      integer, intent(in) :: cells(:, :), donors_before, targets(:), width
      real(dp), intent(in) :: entries(:)
      type(block_run), intent(out) :: run
      integer, intent(out) :: status

      integer :: c, pair

      allocate (run%targets(targets(2) - targets(1)), run%first(targets(2) - targets(1) + 1), &
                run%donors(size(cells, 2)), &
                run%blocks(width, size(cells, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      run%donors(:) = cells(1, :) - donors_before
      pair = 1
      do c = 1, size(run%targets)
         run%targets(c) = c
         run%first(c) = pair
         do pair = run%first(c), size(cells, 2)
            if (cells(2, pair) /= targets(1) + c) exit
            run%blocks(:, pair) = entries((pair - 1)*width + 1:pair*width)
         end do
      end do
      run%first(size(run%first)) = pair
      status = unless(pair > size(cells, 2), status_bad_argument)
   end subroutine restore_run

   !> Where the header and each later part of the integers ends.
   pure function section_ends(held, fixed, tied, pairs) result(ends)
      type(transfer_operator), intent(in) :: held
      integer, intent(in) :: fixed, tied
      integer(i8), intent(in) :: pairs
      integer(i8) :: ends(0:5)

      integer :: i

      ends = [integer(i8) :: header_size, held%donor_mesh%count, held%target_mesh%count, fixed, 2_i8*tied, 2*pairs]
      do i = 1, 5
         ends(i) = ends(i - 1) + ends(i)
      end do
   end function section_ends

   pure subroutine copy_numbers(n, from, to)
      integer, intent(in) :: n, from(n)
      integer, intent(out) :: to(n)

      to = from
   end subroutine copy_numbers

   pure integer function space_digest(mesh, space)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space

      real(dp) :: none(0)

      space_digest = digest([digest(mesh%nodes, size(mesh%points), mesh%points), mesh%degree, mesh%last(1), &
                             mesh%last(2), space%degree, &
                             merge(1, 0, space%global), merge(1, 0, space%continuous), space%revolve], 0, none)
   end function space_digest

   !> The numbers as the digits of one, modulo a prime: any change to a few neighbouring bits shows. The two zeros count
   !> as equal.
   pure integer function digest(integers, n, reals)
      integer, intent(in) :: integers(:), n
      real(dp), intent(in) :: reals(n)

      integer(i8), parameter :: prime = 2147483647, base = 950706376
      integer(i8) :: total, bits
      integer :: i

      total = 1
      do i = 1, size(integers)
         total = modulo(base*total + integers(i), prime)
      end do
      do i = 1, n
         bits = transfer(merge(0.0_dp, reals(i), reals(i) == 0), bits)
         total = mod(base*mod(base*total + ibits(bits, 32, 32), prime) + ibits(bits, 0, 32), prime)
      end do
      digest = int(total)
   end function digest
end module casteljau_operator_arrays
