!> Newton's method for the parameters at which a plane triangle reaches a point.
!> Hermes (2018), section 3.3.
module casteljau_inverse
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_lattice, only: node_count
   use casteljau_nets, only: lower_net
   implicit none
   private
   public :: map_point, invert_map

   !> After a step this short, the error left is of the order of its square: below rounding.
   real(dp), parameter, public :: settled_step = 2.0_dp**(-30)
   !> Enough for the linear convergence at a point where the Jacobian vanishes.
   integer, parameter :: max_steps = 40

contains

   !> The point at (s, t) and the Jacobian matrix there, whose columns are the partials along s and t.
   !> The last net of de Casteljau's algorithm spans the tangent plane.
   pure subroutine map_point(p, nodes, st, point, jacobian, net)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(2, (p + 1)*(p + 2)/2), st(2)
      real(dp), intent(out) :: point(2), jacobian(2, 2)
      real(dp), intent(out) :: net(2, (p + 1)*(p + 2)/2) ! scratch

      real(dp) :: lambda(3)
      integer :: degree

      net = nodes
      point = net(:, 1)
      jacobian = 0
      if (p == 0) return
      lambda = [(1 - st(1)) - st(2), st(1), st(2)]
      do degree = p, 2, -1
         call lower_net(2, degree, lambda, net)
      end do
      point = lambda(1)*net(:, 1) + lambda(2)*net(:, 2) + lambda(3)*net(:, 3)
      jacobian(:, 1) = p*(net(:, 2) - net(:, 1))
      jacobian(:, 2) = p*(net(:, 3) - net(:, 1))
   end subroutine map_point

   !> Improve the guess `st`. `miss` is the distance from its image to the point at the end.
   !>
   !> If `confined`, the iteration stays in the reference triangle, and for a point just outside it ends
   !> at the nearest point of the boundary. Otherwise it follows the polynomial beyond the triangle.
   !> Coordinates are squared: put the origin near the nodes, and scale extreme sizes.
   pure subroutine invert_map(p, nodes, point, confined, st, miss, scratch)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(2, node_count(p)), point(2)
      logical, intent(in) :: confined
      real(dp), intent(inout) :: st(2)
      real(dp), intent(out) :: miss, scratch(2, node_count(p))

      real(dp) :: image(2), jacobian(2, 2), residual(2), next(2), moved
      integer :: step

      moved = 1
      do step = 0, max_steps
         call map_point(p, nodes, st, image, jacobian, scratch)
         residual = point - image
         if (step == max_steps .or. .not. moved > settled_step) exit
         next = st + newton_step(jacobian, residual)
         if (confined .and. .not. (minval(next) >= 0 .and. sum(next) <= 1)) then
            next = best_on_boundary(st, jacobian, residual)
         end if
         moved = sum(abs(next - st))
         st = next
      end do
      miss = sqrt(sum(residual**2))
   end subroutine invert_map

   !> The solution of jacobian step = residual or, if the matrix has rank 1 to rounding, the shortest best fit.
   pure function newton_step(jacobian, residual) result(step)
      real(dp), intent(in) :: jacobian(2, 2), residual(2)
      real(dp) :: step(2)

      real(dp) :: diagonal, cross

      diagonal = jacobian(1, 1)*jacobian(2, 2)
      cross = jacobian(2, 1)*jacobian(1, 2)
      if (abs(diagonal - cross) > 8*unit_roundoff*abs(diagonal)) then
         step = [residual(1)*jacobian(2, 2) - residual(2)*jacobian(1, 2), &
                 residual(2)*jacobian(1, 1) - residual(1)*jacobian(2, 1)]/(diagonal - cross)
      else
         step = (residual(1)*jacobian(1, :) + residual(2)*jacobian(2, :))/max(sum(jacobian**2), tiny(step))
      end if
   end function newton_step

   !> The parameters on the reference triangle's boundary at which the linearised map comes nearest.
   pure function best_on_boundary(st, jacobian, residual) result(best)
      real(dp), intent(in) :: st(2), jacobian(2, 2), residual(2)
      real(dp) :: best(2)

      real(dp), parameter :: starts(2, 3) = reshape([0, 0, 1, 0, 0, 0], [2, 3])
      real(dp), parameter :: directions(2, 3) = reshape([1, 0, -1, 1, 0, 1], [2, 3])
      real(dp) :: offset(2), tangent(2), along, squared, least
      integer :: side

      best = 0
      least = huge(least)
      do side = 1, 3
         offset = residual + jacobian(:, 1)*(st(1) - starts(1, side)) + jacobian(:, 2)*st(2)
         tangent = jacobian(:, 1)*directions(1, side) + jacobian(:, 2)*directions(2, side)
         along = min(max(sum(offset*tangent)/max(sum(tangent**2), tiny(along)), 0.0_dp), 1.0_dp)
         squared = sum((offset - along*tangent)**2)
         if (squared < least) then
            least = squared
            best = starts(:, side) + along*directions(:, side)
         end if
      end do
   end function best_on_boundary
end module casteljau_inverse
