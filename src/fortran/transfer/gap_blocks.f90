!> Fill the gaps of target cells with the donor's value at the nearest point of its mesh.
!>
!> That is linear in the donor's field, so it gives blocks like those of an overlap. The gap's share of the mass matrix
!> comes from the same points, so that a constant comes through exactly.
module casteljau_gap_blocks
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_not_converged, status_too_large
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_box_tree, only: box_tree, build_box_tree
   use casteljau_reference_cell, only: shapes, total_degree, side_parameters
   use casteljau_cell_dispatch, only: lanes, group_count
   use casteljau_elements, only: element_set, map_into_chart, shape_functions, revolve_weights
   use casteljau_cell_location, only: cell_locator
   use casteljau_meshes, only: cell_mesh, shape_of, load_cell
   use casteljau_spaces, only: field_space, prepare_cells
   use casteljau_boundaries, only: boundary, find_boundary, sides_near, nearest_points
   use casteljau_patch_rules, only: patch_rule, prepare_rule, pad_rule, exact_orders
   use casteljau_pair_products, only: shape_values
   use casteljau_gap_rules, only: gap_work, gap_rule, gap_extra
   implicit none
   private
   public :: fill_gaps, apply_gap_blocks, apply_gap_blocks_transposed

   !> A narrow gap is at most this part of the nearest donor side.
   real(dp), parameter :: narrow = 0.25_dp

   !> Block i joins target cell pairs(1, i) to donor cell pairs(2, i), and follows entries(pairs(3, i)).
   type, public :: gap_blocks
      integer :: count = 0, size = 0
      integer, allocatable :: pairs(:, :)
      real(dp), allocatable :: entries(:)
   end type gap_blocks

   !> The rule on one gap: at each point, the target's shape functions, and the nearest place on the donor.
   type :: gap_samples
      real(dp), allocatable :: weights(:), basis(:, :, :), points(:, :), s(:), distances(:), scratch(:, :)
      integer, allocatable :: sides(:)
   end type gap_samples

contains

   !> Fill the gap of each cell that is `unfilled`, and add to its mass matrix unless `masses` is empty.
   !> With `only_narrow`, a cell whose gap is wider stays so. `cell` is one that cannot be integrated.
   pure subroutine fill_gaps(donor_mesh, donor, donor_materials, mesh, target, materials, only_narrow, unfilled, &
                             offsets, masses, gaps, status, cell)
      type(cell_mesh), intent(in) :: donor_mesh, mesh
      type(field_space), intent(in) :: donor, target
      integer, intent(in) :: donor_materials(:), materials(:)
      logical, intent(in) :: only_narrow
      logical, intent(inout) :: unfilled(:)
      integer(i8), intent(in) :: offsets(0:)
      real(dp), intent(inout), contiguous :: masses(:)
      type(gap_blocks), intent(out) :: gaps
      integer, intent(out) :: status, cell

      type(boundary) :: rim
      type(box_tree) :: tree
      type(element_set) :: from(shapes), onto(shapes)
      type(gap_work) :: work
      type(patch_rule) :: rule
      type(cell_locator) :: finder
      type(gap_samples) :: samples
      integer, allocatable :: near(:)
      real(dp) :: reach
      integer :: c, i, count, degree

      cell = 0
      degree = 1 + 2*total_degree(max(shape_of(mesh, mesh%count), shape_of(donor_mesh, donor_mesh%count)), &
                                  max(donor%degree, target%degree))
      i = max(donor_mesh%degree, mesh%degree)
      call prepare_rule(i, maxval(exact_orders(i, degree + 2*gap_extra)), rule, status)
      if (status == status_ok) call find_boundary(donor_mesh, donor_materials, rim, status)
      call build_box_tree(donor_mesh%boxes, tree, status)
      do i = 1, shapes
         if (status == status_ok .and. donor%last(i) > donor%last(i - 1)) then
            call prepare_cells(donor_mesh, donor, i, 1, from(i), status)
         end if
         if (status == status_ok .and. target%last(i) > target%last(i - 1)) then
            call prepare_cells(mesh, target, i, 1, onto(i), status)
         end if
      end do
      if (status /= status_ok) return
      reach = merge(narrow*maxval(rim%chords(:rim%count)), huge(reach), only_narrow)
      do c = 1, mesh%count
         if (.not. unfilled(c)) cycle
         associate (set => onto(shape_of(mesh, c)))
            call poll(status)
            call sides_near(donor_mesh, donor_materials, rim, materials(c), mesh%boxes(:, c), reach, near, count, &
                            status)
            if (status /= status_ok) return
            if (count == 0) cycle
            call load_cell(mesh, c, set, 1, rule%status)
            call gap_rule(donor_mesh, donor_materials, tree, rim%tables, set, mesh%boxes(:, c), materials(c), degree, &
                          work, rule)
            call sample_gap(set, rule, finder, samples, status)
            if (status == status_not_converged) cell = c
            if (status /= status_ok) return
            unfilled(c) = .false.
            if (rule%count == 0) cycle
            call nearest_points(donor_mesh, rim, near(:count), set%cells(1)%origin, samples%points, samples%sides, &
                                samples%s, samples%distances, status)
            do i = 1, merge(rule%count, 0, only_narrow .and. status == status_ok)
               unfilled(c) = unfilled(c) .or. samples%distances(i) > narrow*rim%chords(samples%sides(i))
            end do
            if (unfilled(c)) cycle
            do i = 1, count
               if (status /= status_ok .or. all(samples%sides /= near(i))) cycle
               associate (d => rim%sides(1, near(i)))
                  call load_cell(donor_mesh, d, from(shape_of(donor_mesh, d)), 1, status)
                  call add_block(from(shape_of(donor_mesh, d)), [c, d], near(i), rim%sides(2, near(i)), samples, gaps, &
                                 status)
               end associate
            end do
            if (status /= status_ok) return
            if (size(masses) > 0) call add_mass(set%dofs, samples, masses(offsets(c - 1) + 1:))
         end associate
      end do
   end subroutine fill_gaps

   pure subroutine sample_gap(set, rule, finder, samples, status)
      type(element_set), intent(in) :: set
      type(patch_rule), intent(inout) :: rule
      type(cell_locator), intent(inout) :: finder
      type(gap_samples), intent(out) :: samples
      integer, intent(out) :: status

      logical :: resolved
      integer :: i

      status = rule%status
      if (status /= status_ok .or. rule%count == 0) return
      associate (n => rule%count, groups => group_count(rule%count), cell => set%cells(1))
         allocate (samples%weights(n), samples%basis(lanes, set%dofs, groups), samples%points(2, n), samples%s(n), &
                   samples%distances(n), samples%scratch(lanes*groups, 3), samples%sides(n), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call pad_rule(rule)
         call shape_values(set, 1, groups, rule%x, rule%y, 0, samples%scratch(:, 1), samples%scratch(:, 2), &
                           samples%scratch(:, 3), finder, samples%basis, resolved, status)
         if (status == status_ok .and. .not. resolved) status = status_not_converged
         samples%weights(:) = (cell%measure*cell%girth)*rule%weights(:n)
         call revolve_weights(set, 1, n, rule%x, rule%y, samples%weights)
         do i = 1, n
            samples%points(:, i) = cell%from_chart(:, 1)*(rule%x(i) - cell%shift(1)) &
                                   + cell%from_chart(:, 2)*(rule%y(i) - cell%shift(2))
         end do
      end associate
   end subroutine sample_gap

   !> The block of the points that are nearest to one side of the boundary, which is this side of the donor's cell.
   pure subroutine add_block(donor, pair, nearest, side, samples, gaps, status)
      type(element_set), intent(in) :: donor
      integer, intent(in) :: pair(2), nearest, side
      type(gap_samples), intent(in) :: samples
      type(gap_blocks), intent(inout) :: gaps
      integer, intent(inout) :: status

      real(dp), allocatable :: values(:, :)
      real(dp), dimension(lanes) :: s, t, x, y, determinant
      real(dp) :: st(2)
      integer :: i, j

      associate (m => size(samples%basis, 2), before => gaps%size)
         if (status == status_ok .and. before > max_items - m*donor%dofs) status = status_too_large
         if (status /= status_ok) return
         call reserve(values, lanes, donor%dofs, status)
         call reserve(gaps%pairs, 3, gaps%count + 1, status)
         call reserve(gaps%entries, before + m*donor%dofs, status)
         if (status /= status_ok) return
         gaps%count = gaps%count + 1
         gaps%pairs(:, gaps%count) = [pair(1), pair(2), before]
         gaps%entries(before + 1:before + m*donor%dofs) = 0
         do i = 1, size(samples%sides)
            if (samples%sides(i) /= nearest) cycle
            st = side_parameters(donor%shape, side, samples%s(i))
            s = st(1)
            t = st(2)
            x = s
            y = t
            if (donor%cells(1)%converted) call map_into_chart(donor, 1, 1, s, t, x, y, determinant)
            call shape_functions(donor, 1, 1, x, y, donor%dofs, 0, values)
            do j = 1, donor%dofs
               associate (column => gaps%entries(before + (j - 1)*m + 1:before + j*m))
                  column = column + (samples%weights(i)*values(1, j)) &
                           *samples%basis(mod(i - 1, lanes) + 1, :, group_count(i))
               end associate
            end do
         end do
         gaps%size = before + m*donor%dofs
      end associate
   end subroutine add_block

   pure subroutine add_mass(n, samples, mass)
      integer, intent(in) :: n
      type(gap_samples), intent(in) :: samples
      real(dp), intent(inout) :: mass(n, n)

      integer :: i, j

      do i = 1, size(samples%weights)
         associate (values => samples%basis(mod(i - 1, lanes) + 1, :, group_count(i)))
            do j = 1, n
               mass(:, j) = mass(:, j) + samples%weights(i)*(values(j)*values)
            end do
         end associate
      end do
   end subroutine add_mass

   !> Add to the loads, and widen the ranges unless they are empty, as mixed_mass.f90 does. Fields are by cell.
   pure subroutine apply_gap_blocks(gaps, donor, target, given, loads, ranges)
      type(gap_blocks), intent(in) :: gaps
      type(field_space), intent(in) :: donor, target
      real(dp), intent(in) :: given(:, :)
      real(dp), intent(inout) :: loads(:, :), ranges(:, :, :)

      integer :: pair, i, j, at

      do pair = 1, gaps%count
         associate (c => gaps%pairs(1, pair), d => gaps%pairs(2, pair))
            at = gaps%pairs(3, pair)
            do j = donor%starts(d - 1) + 1, donor%starts(d)
               do i = target%starts(c - 1) + 1, target%starts(c)
                  at = at + 1
                  loads(:, i) = loads(:, i) + gaps%entries(at)*given(:, j)
               end do
               if (size(ranges) == 0) cycle
               ranges(:, 1, c) = min(ranges(:, 1, c), given(:, j))
               ranges(:, 2, c) = max(ranges(:, 2, c), given(:, j))
            end do
         end associate
      end do
   end subroutine apply_gap_blocks

   pure subroutine apply_gap_blocks_transposed(gaps, donor, target, weights, loads)
      type(gap_blocks), intent(in) :: gaps
      type(field_space), intent(in) :: donor, target
      real(dp), intent(in) :: weights(:, :)
      real(dp), intent(inout) :: loads(:, :)

      integer :: pair, i, j, at

      do pair = 1, gaps%count
         at = gaps%pairs(3, pair)
         do j = donor%starts(gaps%pairs(2, pair) - 1) + 1, donor%starts(gaps%pairs(2, pair))
            do i = target%starts(gaps%pairs(1, pair) - 1) + 1, target%starts(gaps%pairs(1, pair))
               at = at + 1
               loads(:, j) = loads(:, j) + gaps%entries(at)*weights(:, i)
            end do
         end do
      end do
   end subroutine apply_gap_blocks_transposed
end module casteljau_gap_blocks
