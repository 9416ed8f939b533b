!> Keep a transferred field within the range of the donor's values nearby, without changing its integral.
!>
!> Means (or shared nodal values) are clipped, and the mass that this takes is handed to the others in proportion
!> to their room. Each cell's polynomial is then drawn towards its mean until its Bernstein coefficients are in range.
module casteljau_limiter
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_points
   use casteljau_standard_nodes, only: standard_to_net_matrix
   use casteljau_dense, only: multiply
   use casteljau_elements, only: element_set, lagrange_table
   implicit none
   private
   public :: donor_ranges, clip_keeping_mass, bound_means, limit_cells

   !> Mass that finds no room is rounding, and is let go, up to this part of the integral of |field|.
   real(dp), parameter :: mass_noise = 2.0_dp**(-44)

contains

   !> The least and greatest value in the donor cells that overlap each target cell; huge and -huge if none does.
   pure subroutine donor_ranges(first, donors, values, low, high)
      integer, intent(in), contiguous :: first(:), donors(:)
      real(dp), intent(in), contiguous :: values(:, :, :)
      real(dp), intent(out), dimension(size(values, 1), size(first) - 1) :: low, high

      integer :: t, n, j

      low = huge(low)
      high = -huge(high)
      do t = 1, size(low, 2)
         do n = first(t), first(t + 1) - 1
            do j = 1, size(values, 2)
               low(:, t) = min(low(:, t), values(:, j, donors(n)))
               high(:, t) = max(high(:, t), values(:, j, donors(n)))
            end do
         end do
      end do
   end subroutine donor_ranges

   !> Bring values within their bounds and keep their weighted sum; weights may have either sign.
   !>
   !> If the bounds leave no room for that sum, the widest of them serve for all. If even those do not, the
   !> sum is kept by a shift of all values, and `bounded` is false.
   pure subroutine clip_keeping_mass(weights, low, high, values, bounded)
      real(dp), intent(in) :: weights(:), low(:), high(:)
      real(dp), intent(inout) :: values(:)
      logical, intent(out) :: bounded

      real(dp) :: missing, noise

      noise = mass_noise*sum(abs(weights*values))
      missing = sum(weights*(values - min(max(values, low), high)))
      values = min(max(values, low), high)
      call fill_room(weights, low, high, values, missing)
      if (abs(missing) > noise) then
         call fill_room(weights, spread(minval(low), 1, size(low)), spread(maxval(high), 1, size(low)), values, missing)
      end if
      bounded = abs(missing) <= noise
      if (.not. bounded) values = values + missing/sum(weights)
   end subroutine clip_keeping_mass

   !> Move every value the same part of the way to the bound that supplies the missing mass.
   pure subroutine fill_room(weights, low, high, values, missing)
      real(dp), intent(in) :: weights(:), low(:), high(:)
      real(dp), intent(inout) :: values(:), missing

      real(dp) :: goal(size(values)), room

      goal = merge(high, low, weights > 0 .eqv. missing > 0)
      room = sum(weights*(goal - values))
      if (abs(room) > abs(missing)) then
         values = min(max(values + (missing/room)*(goal - values), low), high)
         missing = 0
      else if (missing /= 0) then
         values = goal
         missing = missing - room
      end if
   end subroutine fill_room

   !> Shift each cell of one component of a discontinuous field, so that its mean is within its bounds.
   pure subroutine bound_means(moments, low, high, values, means, bounded)
      real(dp), intent(in) :: moments(:, :), low(:), high(:)
      real(dp), intent(inout) :: values(:, :) ! (dofs of a cell, cells)
      real(dp), intent(out) :: means(:)
      logical, intent(out) :: bounded

      real(dp) :: areas(size(means)), before(size(means))
      integer :: c

      areas = sum(moments, dim=1)
      before = sum(moments*values, dim=1)/areas
      means = before
      call clip_keeping_mass(areas, low, high, means, bounded)
      do c = 1, size(means)
         values(:, c) = values(:, c) + (means(c) - before(c))
      end do
   end subroutine bound_means

   !> Shrink each cell's departure from its mean until the whole polynomial is within the cell's bounds.
   pure subroutine limit_cells(set, means, low, high, values)
      type(element_set), intent(in) :: set
      real(dp), intent(in) :: means(:), low(:), high(:)
      real(dp), intent(inout) :: values(:, :)

      real(dp) :: to_net(set%dofs, set%dofs), departure(set%dofs), net(set%dofs), least, most, part
      integer :: c

      call standard_to_net_matrix(set%degree, to_net)
      do c = 1, set%count
         least = min(low(c), means(c))
         most = max(high(c), means(c))
         departure = values(:, c) - means(c)
         if (set%cells(c)%converted) call onto_enclosing_triangle(set, c, departure)
         call multiply(1, set%dofs, set%dofs, departure, to_net, net)
         part = 1
         if (maxval(net) > most - means(c)) part = (most - means(c))/maxval(net)
         if (minval(net) < least - means(c)) part = min(part, (least - means(c))/minval(net))
         if (part < 1) values(:, c) = means(c) + part*(values(:, c) - means(c))
         values(:, c) = min(max(values(:, c), least), most)
      end do
   end subroutine limit_cells

   !> From the nodal values of a polynomial in x and y to its values at the lattice of a straight triangle
   !> that holds the cell.
   pure subroutine onto_enclosing_triangle(set, c, values)
      type(element_set), intent(in) :: set
      integer, intent(in) :: c
      real(dp), intent(inout) :: values(set%dofs)

      real(dp) :: points(2, set%dofs), table(set%dofs, set%dofs), coefficients(set%dofs)

      associate (corner => set%cells(c)%fences(1:2, 1), far => set%cells(c)%fences(3, 2))
         call lattice_points(set%degree, points)
         points = spread(corner, 2, set%dofs) + (far - sum(corner))*points
      end associate
      call lagrange_table(set%degree, set%dofs, points, table)
      call multiply(set%dofs, set%dofs, 1, set%to_nodal(:, :, c), values, coefficients)
      call multiply(1, set%dofs, set%dofs, coefficients, table, values)
   end subroutine onto_enclosing_triangle
end module casteljau_limiter
