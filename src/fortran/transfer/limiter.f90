!> Keep a transferred field within the range of the donor's values nearby, without changing its integral.
!>
!> Means (or shared nodal values) are clipped, and the mass that this takes is handed to the others in proportion
!> to their room. Each cell's polynomial is then drawn towards its mean until its Bernstein coefficients are in range.
module casteljau_limiter
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: shapes, max_cell_nodes, reference_nodes
   use casteljau_cell_nets, only: net_tables, prepare_nets
   use casteljau_dense, only: multiply_matrices
   use casteljau_elements, only: element_set, prepare_elements, lagrange_table
   use casteljau_meshes, only: cell_mesh, load_cell, poll_at
   use casteljau_spaces, only: field_space, assemble
   implicit none
   private
   public :: bound_field

   !> Mass that finds no room is rounding, and is let go, up to this part of the integral of |field|.
   real(dp), parameter :: mass_noise = 2.0_dp**(-44)

contains

   !> `ranges` is (components, least or greatest, cells). `fits` says whether they had room for the integral.
   pure subroutine bound_field(mesh, space, ranges, values, fits, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      real(dp), intent(in) :: ranges(:, :, :)
      real(dp), intent(inout) :: values(:, :)
      logical, intent(out) :: fits
      integer, intent(out) :: status

      real(dp), allocatable, dimension(:) :: weights, low, high, means, before
      logical :: own_fits
      integer :: k, c, n

      fits = .true.
      n = merge(space%size, mesh%count, space%continuous)
      allocate (weights(n), low(n), high(n), means(n), before(n), stat=status)
      call check_allocation(status)
      do k = 1, size(values, 1)
         if (status /= status_ok) return
         if (space%continuous) then
            call assemble(space, 1, space%moments, weights)
            low(:) = huge(low)
            high(:) = -huge(high)
            do c = 1, mesh%count
               do n = space%starts(c - 1) + 1, space%starts(c)
                  low(space%dofs(n)) = min(low(space%dofs(n)), ranges(k, 1, c))
                  high(space%dofs(n)) = max(high(space%dofs(n)), ranges(k, 2, c))
               end do
            end do
            call clip_keeping_mass(weights, low, high, values(k, :), own_fits)
         else
            do c = 1, mesh%count
               associate (moments => space%moments(space%starts(c - 1) + 1:space%starts(c)))
                  weights(c) = sum(moments)
                  before(c) = sum(moments*values(k, space%starts(c - 1) + 1:space%starts(c)))/weights(c)
               end associate
            end do
            means(:) = before
            call clip_keeping_mass(weights, ranges(k, 1, :), ranges(k, 2, :), means, own_fits)
            call limit_cells(mesh, space, before, means, ranges(k, :, :), values(k, :), status)
         end if
         fits = fits .and. own_fits
      end do
   end subroutine bound_field

   !> Bring values within their bounds and keep their weighted sum; weights may have either sign.
   !>
   !> If the bounds leave no room for that sum, the widest of them serve for all. If even those do not, the
   !> sum is kept by a shift of all values, and `fits` is false.
   pure subroutine clip_keeping_mass(weights, low, high, values, fits)
      real(dp), intent(in) :: weights(:), low(:), high(:)
      real(dp), intent(inout) :: values(:)
      logical, intent(out) :: fits

      real(dp) :: missing, noise

      noise = mass_noise*sum(abs(weights*values))
      missing = sum(weights*(values - min(max(values, low), high)))
      values = min(max(values, low), high)
      call fill_room(weights, low, high, [huge(low), -huge(high)], values, missing)
      if (abs(missing) > noise) call fill_room(weights, low, high, [minval(low), maxval(high)], values, missing)
      fits = abs(missing) <= noise
      if (.not. fits) values = values + missing/sum(weights)
   end subroutine clip_keeping_mass

   !> Move every value the same part of the way to the bound that supplies the missing mass.
   !> The bounds are first widened to take in those of `common`.
   pure subroutine fill_room(weights, low, high, common, values, missing)
      real(dp), intent(in) :: weights(:), low(:), high(:), common(2)
      real(dp), intent(inout) :: values(:), missing

      real(dp) :: room
      integer :: i

      if (missing == 0) return
      room = 0
      do i = 1, size(values)
         room = room + weights(i)*(goal(i) - values(i))
      end do
      do i = 1, size(values)
         if (abs(room) > abs(missing)) then
            values(i) = values(i) + (missing/room)*(goal(i) - values(i))
            values(i) = min(max(values(i), min(low(i), common(1))), max(high(i), common(2)))
         else
            values(i) = goal(i)
         end if
      end do
      missing = merge(0.0_dp, missing - room, abs(room) > abs(missing))

   contains

      pure real(dp) function goal(i)
         integer, intent(in) :: i

         goal = merge(max(high(i), common(2)), min(low(i), common(1)), weights(i) > 0 .eqv. missing > 0)
      end function goal
   end subroutine fill_room

   !> Shift each cell from the mean that it had to its new one, and shrink its departure from that until the whole
   !> polynomial is within the cell's range.
   pure subroutine limit_cells(mesh, space, before, means, ranges, values, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      real(dp), intent(in) :: before(:), means(:), ranges(:, :)
      real(dp), intent(inout) :: values(:)
      integer, intent(inout) :: status

      type(element_set) :: set
      type(net_tables) :: tables
      real(dp) :: departure(max_cell_nodes), net(max_cell_nodes), least, most, part
      integer :: shape, c

      do shape = 1, shapes
         if (mesh%last(shape) == mesh%last(shape - 1) .or. status /= status_ok) cycle
         call prepare_nets(shape, space%degree, tables, status)
         if (status == status_ok) call prepare_elements(shape, mesh%degree, space%degree, space%global, 1, set, status)
         do c = mesh%last(shape - 1) + 1, mesh%last(shape)
            call poll_at(c, tables%nodes, status)
            if (status /= status_ok) return
            associate (own => values(space%starts(c - 1) + 1:space%starts(c)), n => tables%nodes)
               least = min(ranges(1, c), means(c))
               most = max(ranges(2, c), means(c))
               own = own + (means(c) - before(c))
               departure(:n) = own - means(c)
               if (set%global) call onto_enclosing_triangle(mesh, c, set, departure, status)
               call multiply_matrices(1, n, n, departure, tables%to_net, net)
               part = 1
               if (maxval(net(:n)) > most - means(c)) part = (most - means(c))/maxval(net(:n))
               if (minval(net(:n)) < least - means(c)) part = min(part, (least - means(c))/minval(net(:n)))
               if (part < 1) own = means(c) + part*(own - means(c))
               own = min(max(own, least), most)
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
