!> The curve of which two edges are neighbouring pieces.
module casteljau_rejoining
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_subdivision, only: specialize
   use casteljau_edges, only: frame
   implicit none
   private
   public :: rejoin

contains

   !> Whether b carries on from a as one curve of their degree, to within the tolerance, and if so that curve.
   !>
   !> The speeds on either side of the joint tell where it was cut. Each control point is extrapolated from the piece
   !> that magnifies rounding less, and the result is cut again to see whether it gives the pieces.
   pure subroutine rejoin(n, a, a_weights, b, b_weights, scale, nodes, weights, joined)
      integer, intent(in) :: n
      real(dp), intent(in) :: a(2, 0:n), a_weights(0:n), b(2, 0:n), b_weights(0:n)
      type(frame), intent(in) :: scale
      real(dp), intent(out) :: nodes(2, 0:n), weights(0:n)
      logical, intent(out) :: joined

      real(dp), dimension(3, 0:max_edge_degree) :: left, right, whole, trial ! homogeneous, about the joint
      real(dp) :: joint(2), t
      logical :: polynomial
      integer :: j

      joint = scale%factor*b(:, 0)
      do j = 0, n
         left(3, j) = a_weights(j)/a_weights(n)
         left(1:2, j) = (scale%factor*a(:, j) - joint)*left(3, j)
         right(3, j) = b_weights(j)/b_weights(0)
         right(1:2, j) = (scale%factor*b(:, j) - joint)*right(3, j)
      end do
      t = sum(abs(left(1:2, n - 1)))
      joined = t > 0 .and. any(right(1:2, 1) /= 0)
      if (.not. joined) return
      t = t/(t + sum(abs(right(1:2, 1))))
      joined = t < 1 .and. all(abs((1 - t)*left(1:2, n - 1) + t*right(1:2, 1)) <= 2*scale%tol)
      if (.not. joined) return
      call specialize(left(:, :n), 0.0_dp, 1/t, whole(:, :n))
      call specialize(right(:, :n), -t/(1 - t), 1.0_dp, trial(:, :n))
      polynomial = all(left(3, :n) == 1) .and. all(right(3, :n) == 1)
      do j = 1, n
         if (j == n .or. (n - j)*log((1 + t)/(1 - t)) < j*log((2 - t)/t)) whole(:, j) = trial(:, j)
      end do
      whole(:, 0) = left(:, 0)
      whole(:, n) = right(:, n)
      if (polynomial) whole(3, :n) = 1
      joined = all(whole(3, :n) > 0)
      if (joined) joined = gives(0.0_dp, t, left) .and. gives(t, 1.0_dp, right)
      if (.not. joined) return
      weights = whole(3, :n)
      do j = 1, n - 1
         nodes(:, j) = (whole(1:2, j)/weights(j) + joint)/scale%factor
      end do
      nodes(:, 0) = a(:, 0)
      nodes(:, n) = b(:, n)
   contains
      pure logical function gives(s0, s1, piece)
         real(dp), intent(in) :: s0, s1, piece(3, 0:max_edge_degree)

         real(dp) :: part(3, 0:max_edge_degree), extent
         integer :: k

         call specialize(whole(:, :n), s0, s1, part(:, :n))
         extent = maxval(abs(piece(1:2, :n)))
         gives = .true.
         do k = 0, n
            gives = gives .and. all(abs(part(1:2, k) - piece(1:2, k)) <= scale%tol*piece(3, k)) &
                    .and. abs(part(3, k) - piece(3, k))*extent <= scale%tol*piece(3, k)
         end do
      end function gives
   end subroutine rejoin
end module casteljau_rejoining
