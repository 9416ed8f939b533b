!> Shapes and meshes for the tests.
module samples
   use casteljau, only: region_type, space_type, region_create, space_create, status_ok
   use expectations, only: dp, pi, expect_status
   implicit none
   private
   public :: make_disc, make_mesh, make_space

   real(dp), parameter, public :: arch(2, 3) = reshape([0, 0, 1, 2, 2, 0], [2, 3]) ! x = 2 s, y = 4 s (1 - s)
   real(dp), parameter, public :: quarter(2, 3) = reshape([1, 0, 1, 1, 0, 1], [2, 3]) ! of the unit circle
   real(dp), parameter, public :: quarter_weights(3) = [1.0_dp, sqrt(0.5_dp), 1.0_dp]
   real(dp), parameter, public :: corner(2, 3) = reshape([0, 0, 1, 0, 0, 1], [2, 3]) ! the reference triangle
   !> x = 2 s, y = 2 t + 2 s t
   real(dp), parameter, public :: bulge(2, 6) = reshape([0, 0, 1, 0, 2, 0, 0, 1, 1, 2, 0, 2], [2, 6])

contains

   !> The unit disc about (x, 0).
   subroutine make_disc(x, disc)
      real(dp), intent(in) :: x
      type(region_type), intent(out) :: disc

      real(dp) :: nodes(2, 12)
      integer :: i, status

      nodes(:, :3) = quarter
      do i = 4, 12
         nodes(:, i) = [-nodes(2, i - 3), nodes(1, i - 3)]
      end do
      nodes(1, :) = nodes(1, :) + x
      call region_create(nodes, [2, 2, 2, 2], [4], disc, status, [(quarter_weights, i=1, 4)])
      call expect_status(status, status_ok, "a disc")
   end subroutine make_disc

   !> The unit square moved right by `shift`, in 2 n**2 quadratic cells that are curved inside it.
   subroutine make_mesh(n, shift, points, cells)
      integer, intent(in) :: n
      real(dp), intent(in) :: shift
      real(dp), allocatable, intent(out) :: points(:, :)
      integer, allocatable, intent(out) :: cells(:, :)

      real(dp) :: place(2)
      integer :: row, i, j

      row = 2*n + 1
      allocate (points(2, row**2), cells(6, 2*n*n))
      do j = 0, 2*n
         do i = 0, 2*n
            place = real([i, j], dp)/(2*n)
            points(:, 1 + i + row*j) = place + [0.06_dp, -0.04_dp]*product(sin(pi*place)) + [shift, 0.0_dp]
            if (max(i, j) >= n) cycle
            cells(:, 2*(i + n*j) + 1) = 1 + 2*(i + row*j) + [0, 1, 2, row, row + 1, 2*row]
            cells(:, 2*(i + n*j) + 2) = 1 + 2*(i + 1 + row*(j + 1)) - [0, 1, 2, row, row + 1, 2*row]
         end do
      end do
   end subroutine make_mesh

   subroutine make_space(n, shift, degree, space, basis)
      integer, intent(in) :: n, degree
      real(dp), intent(in) :: shift
      type(space_type), intent(out) :: space
      integer, intent(in), optional :: basis

      real(dp), allocatable :: points(:, :)
      integer, allocatable :: cells(:, :)
      integer :: status

      call make_mesh(n, shift, points, cells)
      call space_create(points, cells, degree, space, status, basis)
      call expect_status(status, status_ok, "a space")
   end subroutine make_space
end module samples
