!> Keep a transferred field within the range of the donor's values nearby, without changing its integral.
!>
!> The means of cells (or, where cells are coupled, the nodal values) are bounded by redistribution.f90. Each cell's
!> polynomial is then drawn towards its mean until its Bernstein coefficients are in range.
!>
!> Components that are bounded together keep their sum. The sum is bounded first, and then one component after
!> another, each within what leaves the rest able to make up the sum. They share one factor in each cell.
module casteljau_limiter
   use casteljau_kinds, only: dp
   use casteljau_constants, only: range_local
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, copy
   use casteljau_reference_cell, only: shapes, max_cell_nodes, reference_nodes
   use casteljau_cell_nets, only: net_tables, prepare_nets
   use casteljau_dense, only: multiply_matrices
   use casteljau_elements, only: element_set, lagrange_table
   use casteljau_meshes, only: cell_mesh, load_cell, poll_at, lay_out
   use casteljau_spaces, only: field_space, prepare_cells
   use casteljau_partitions, only: partition_into_pieces
   use casteljau_constraints, only: constraints
   use casteljau_redistribution, only: carriers, prepare_carriers, redistribute, mass_noise
   implicit none
   private
   public :: bound_field

contains

   !> `ranges` is (components, least or greatest, cells). `outcome` says how far they had to be widened.
   pure subroutine bound_field(mesh, space, rules, together, ranges, field, outcome, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(constraints), intent(in) :: rules
      logical, intent(in) :: together
      real(dp), intent(in) :: ranges(:, :, :)
      real(dp), intent(inout) :: field(:, :)
      integer, intent(out) :: outcome, status

      type(carriers) :: set
      real(dp), allocatable :: values(:, :), bounds(:, :, :)
      integer :: first, last, k, i

      outcome = range_local
      call choose_carriers(mesh, space, rules, set, status)
      if (status /= status_ok) return
      k = merge(size(field, 1), 1, together)
      allocate (values(size(set%owners), k), bounds(size(set%owners), 4, k), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do first = 1, size(field, 1), size(values, 2)
         if (status /= status_ok) return
         last = first + size(values, 2) - 1
         do k = first, last
            call take_values(space, rules, set, field(k, :), values(:, k - first + 1))
            call take_bounds(set, ranges(k, :, :), bounds(:, :, k - first + 1), status)
         end do
         if (status == status_ok .and. first == last) then
            call redistribute(mesh, set, bounds(:, :, 1), values(:, 1), outcome, status)
         end if
         if (status == status_ok .and. first < last) call bound_together(mesh, set, bounds, values, outcome, status)
         if (rules%coupled) then
            do i = 1, space%size
               field(first:last, i) = values(rules%of_dofs(i), :)
            end do
         else
            call limit_cells(mesh, space, values, ranges(first:last, :, :), field(first:last, :), status)
         end if
      end do
   end subroutine bound_field

   pure subroutine choose_carriers(mesh, space, rules, set, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(constraints), intent(in) :: rules
      type(carriers), intent(out) :: set
      integer, intent(out) :: status

      integer :: c

      call partition_into_pieces(mesh, rules%materials, set%pieces, status)
      call lay_out(mesh%last, merge(space%degree, 0, rules%coupled), set%starts, status)
      if (rules%coupled) then
         set%free = rules%unknowns
         call copy(rules%of_slots, set%members, status)
         call copy(space%moments, set%weights, status)
      else if (status == status_ok) then
         set%free = mesh%count
         call copy(set%starts(1:), set%members, status)
         if (status == status_ok) allocate (set%weights(mesh%count), stat=status)
         call check_allocation(status)
         do c = 1, merge(mesh%count, 0, status == status_ok)
            set%weights(c) = sum(space%moments(space%starts(c - 1) + 1:space%starts(c)))
         end do
      end if
      if (status == status_ok) call prepare_carriers(merge(rules%count, mesh%count, rules%coupled), set, status)
   end subroutine choose_carriers

   pure subroutine take_values(space, rules, set, field, values)
      type(field_space), intent(in) :: space
      type(constraints), intent(in) :: rules
      type(carriers), intent(in) :: set
      real(dp), intent(in) :: field(:)
      real(dp), intent(out) :: values(:)

      integer :: i

      do i = 1, merge(space%size, 0, rules%coupled)
         values(rules%of_dofs(i)) = field(i)
      end do
      do i = 1, merge(0, size(values), rules%coupled)
         associate (first => space%starts(i - 1) + 1, last => space%starts(i))
            values(i) = sum(space%moments(first:last)*field(first:last))/set%weights(i)
         end associate
      end do
   end subroutine take_values

   !> Each value may range as its cells do, and at the widest as their pieces do.
   pure subroutine take_bounds(set, ranges, bounds, status)
      type(carriers), intent(in) :: set
      real(dp), intent(in) :: ranges(:, :)
      real(dp), intent(out) :: bounds(:, :)
      integer, intent(inout) :: status

      real(dp), allocatable :: widest(:, :)
      integer :: c, n

      if (status /= status_ok) return
      allocate (widest(2, set%pieces%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      widest(1, :) = huge(widest)
      widest(2, :) = -huge(widest)
      bounds(:, 1::2) = huge(bounds)
      bounds(:, 2::2) = -huge(bounds)
      associate (parts => set%pieces%parts)
         do c = 1, size(parts)
            widest(:, parts(c)) = [min(widest(1, parts(c)), ranges(1, c)), max(widest(2, parts(c)), ranges(2, c))]
         end do
         do c = 1, size(parts)
            do n = set%starts(c - 1) + 1, set%starts(c)
               associate (own => bounds(set%members(n), :))
                  own(1) = min(own(1), ranges(1, c))
                  own(2) = max(own(2), ranges(2, c))
                  own(3) = min(own(3), widest(1, parts(c)))
                  own(4) = max(own(4), widest(2, parts(c)))
               end associate
            end do
         end do
      end associate
   end subroutine take_bounds

   pure subroutine bound_together(mesh, set, bounds, values, outcome, status)
      type(cell_mesh), intent(in) :: mesh
      type(carriers), intent(inout) :: set
      real(dp), intent(in) :: bounds(:, :, :)
      real(dp), intent(inout) :: values(:, :)
      integer, intent(inout) :: outcome, status

      real(dp), allocatable :: rest(:), own(:, :) ! the sum of the components still to come; the bounds of the next
      real(dp) :: others(4), narrow(2)
      integer :: k, i, j

      allocate (rest(size(values, 1)), own(size(values, 1), 4), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, size(rest)
         rest(i) = sum(values(i, :))
         do j = 1, 4
            own(i, j) = sum(bounds(i, j, :))
         end do
      end do
      call redistribute(mesh, set, own, rest, outcome, status)
      do k = 1, size(values, 2) - 1
         if (status /= status_ok) return
         do i = 1, size(rest)
            do j = 1, 4
               others(j) = rest(i) - sum(bounds(i, j, k + 1:))
            end do
            own(i, 3:4) = min(max([others(4), others(3)], bounds(i, 3, k)), bounds(i, 4, k))
            narrow = min(max([others(2), others(1)], bounds(i, 1, k)), bounds(i, 2, k))
            own(i, 1:2) = min(max(narrow, own(i, 3)), own(i, 4))
         end do
         call redistribute(mesh, set, own, values(:, k), outcome, status)
         rest(:) = rest - values(:, k)
      end do
      ! The last is what remains, and is out of its range by rounding at most, unless the bounds are broken.
      k = size(values, 2)
      do i = 1, set%free
         values(i, k) = min(max(rest(i), bounds(i, 3, k)), bounds(i, 4, k))
         if (abs(values(i, k) - rest(i)) > mass_noise) values(i, k) = rest(i)
      end do
   end subroutine bound_together

   !> Shift each cell to its new means, and shrink its departure from them until the whole polynomials are in range.
   pure subroutine limit_cells(mesh, space, means, ranges, field, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      real(dp), intent(in) :: means(:, :), ranges(:, :, :)
      real(dp), intent(inout) :: field(:, :)
      integer, intent(inout) :: status

      type(element_set) :: set
      type(net_tables) :: tables
      real(dp) :: departure(max_cell_nodes), net(max_cell_nodes), below, above, part, slack
      integer :: shape, c, k

      ! The rounding of one component must not flatten the others.
      slack = merge(mass_noise, 0.0_dp, size(field, 1) > 1)
      do shape = 1, shapes
         if (mesh%last(shape) == mesh%last(shape - 1) .or. status /= status_ok) cycle
         call prepare_nets(shape, space%degree, tables, status)
         if (status == status_ok) call prepare_cells(mesh, space, shape, 1, set, status)
         do c = mesh%last(shape - 1) + 1, mesh%last(shape)
            call poll_at(c, tables%nodes, status)
            if (status /= status_ok) return
            associate (own => field(:, space%starts(c - 1) + 1:space%starts(c)), n => tables%nodes, &
                       moments => space%moments(space%starts(c - 1) + 1:space%starts(c)))
               part = 1
               do k = 1, size(field, 1)
                  below = sum(moments*own(k, :))/sum(moments)
                  own(k, :) = own(k, :) + (means(c, k) - below)
                  departure(:n) = own(k, :) - means(c, k)
                  if (set%global) call onto_enclosing_triangle(mesh, c, set, departure, status)
                  if (status /= status_ok) return
                  call multiply_matrices(1, n, n, departure, tables%to_net, net)
                  below = min(ranges(k, 1, c) - means(c, k), 0.0_dp)
                  above = max(ranges(k, 2, c) - means(c, k), 0.0_dp)
                  if (maxval(net(:n)) > above + slack) part = min(part, above/maxval(net(:n)))
                  if (minval(net(:n)) < below - slack) part = min(part, below/minval(net(:n)))
               end do
               do k = 1, size(field, 1)
                  if (part < 1) own(k, :) = means(c, k) + part*(own(k, :) - means(c, k))
                  own(k, :) = min(max(own(k, :), min(ranges(k, 1, c), means(c, k))), max(ranges(k, 2, c), means(c, k)))
               end do
            end associate
         end do
      end do
   end subroutine limit_cells

   !> From the nodal values of a polynomial in x and y to its values at the lattice of a straight triangle
   !> that holds the cell.
   pure subroutine onto_enclosing_triangle(mesh, c, set, values, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c
      type(element_set), intent(inout) :: set
      real(dp), intent(inout) :: values(set%dofs)
      integer, intent(out) :: status

      real(dp), allocatable :: table(:, :)
      real(dp) :: points(2, max_cell_nodes), coefficients(max_cell_nodes)
      integer :: n

      call load_cell(mesh, c, set, 1, status)
      if (status /= status_ok .or. .not. set%cells(1)%converted) return
      call reference_nodes(set%shape, set%degree, points)
      associate (corner => set%cells(1)%fences(1:2, 1), far => set%cells(1)%fences(3, 2))
         do n = 1, set%dofs
            points(:, n) = corner + (far - sum(corner))*points(:, n)
         end do
      end associate
      call lagrange_table(set%shape, set%degree, set%dofs, points, table, status)
      if (status /= status_ok) return
      call multiply_matrices(set%dofs, set%dofs, 1, set%to_nodal(:, :, 1), values, coefficients)
      call multiply_matrices(1, set%dofs, set%dofs, coefficients, table, values)
   end subroutine onto_enclosing_triangle
end module casteljau_limiter
