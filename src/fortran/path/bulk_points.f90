!> Points on each curve of a set, at the same parameters.
module casteljau_bulk_points
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_curve_points, only: curve_points, batch
   use casteljau_curve_set, only: weighted, last_weight
   implicit none
   private
   public :: evaluate_each

contains

   !> Every curve at the same m parameters, as by curve_points. In plain doubles, the polynomial curves of each low
   !> degree share a table of the basis.
   pure subroutine evaluate_each(d, nodes, weights, starts, m, s, k, values, status)
      integer, intent(in) :: d, m, k
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(in) :: nodes(d, starts(ubound(starts, 1))), s(m)
      real(dp), intent(in), contiguous :: weights(:)
      real(dp), intent(out) :: values(m, d, ubound(starts, 1))
      integer, intent(out) :: status

      integer, parameter :: max_tabled_degree = 12
      real(dp), allocatable :: points(:, :), tables(:, :, :)
      logical :: tabled(0:max_tabled_degree), shares
      integer :: i, n, axis

      ! Within [0, 1], and with room for rounding, a sum of the basis times the nodes cannot overflow.
      shares = k == 1 .and. m <= batch .and. all(s >= 0 .and. s <= 1) .and. .not. any_huge(size(nodes), nodes)
      allocate (points(d, m), tables(merge(m, 0, shares), 0:max_tabled_degree, 0:max_tabled_degree), stat=status)
      call check_allocation(status)
      tabled = .false.
      do i = 1, ubound(starts, 1)
         if (status /= status_ok) return
         associate (first => starts(i - 1) + 1, last => starts(i))
            n = last - first
            if (shares .and. n <= max_tabled_degree .and. .not. is_weighted(first, last)) then
               if (.not. tabled(n)) call tabulate_basis(n, m, s, tables(:, :, n))
               tabled(n) = .true.
               call combine(d, n, m, tables(:, :, n), nodes(:, first:last), values(:, :, i))
            else
               call curve_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), s, k, points, &
                                 status)
               do axis = 1, d
                  values(:, axis, i) = points(axis, :)
               end do
               call poll(status)
            end if
         end associate
      end do
   contains
      pure logical function is_weighted(first, last)
         integer, intent(in) :: first, last

         is_weighted = size(weights) > 0
         if (is_weighted) is_weighted = weighted(weights, first, last)
      end function is_weighted
   end subroutine evaluate_each

   pure logical function any_huge(n, x)
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n)

      real(dp) :: largest
      integer :: j

      largest = 0
      !GCC$ vector
      do j = 1, n
         largest = max(largest, abs(x(j)))
      end do
      any_huge = largest > huge(x)/2
   end function any_huge

   pure subroutine tabulate_basis(n, m, s, basis)
      integer, intent(in) :: n, m
      real(dp), intent(in) :: s(m)
      real(dp), intent(out) :: basis(m, 0:n)

      integer :: i, j

      basis(:, 0) = 1
      do j = 1, n
         basis(:, j) = s*basis(:, j - 1)
         do i = j - 1, 1, -1
            basis(:, i) = (1 - s)*basis(:, i) + s*basis(:, i - 1)
         end do
         basis(:, 0) = (1 - s)*basis(:, 0)
      end do
   end subroutine tabulate_basis

   pure subroutine combine(d, n, m, basis, nodes, values)
      integer, intent(in) :: d, n, m
      real(dp), intent(in) :: basis(m, 0:n), nodes(d, 0:n)
      real(dp), intent(out) :: values(m, d)

      integer :: axis, i, j

      do axis = 1, d
         associate (b => nodes(axis, :))
            ! Four terms at a time, to spare loads and stores.
            if (n < 3) then
               values(:, axis) = basis(:, 0)*b(1)
            else
               !GCC$ vector
               do i = 1, m
                  values(i, axis) = basis(i, 0)*b(1) + basis(i, 1)*b(2) + basis(i, 2)*b(3) + basis(i, 3)*b(4)
               end do
            end if
            do j = merge(1, 4, n < 3), n
               !GCC$ vector
               do i = 1, m
                  values(i, axis) = values(i, axis) + basis(i, j)*b(j + 1)
               end do
            end do
         end associate
      end do
   end subroutine combine
end module casteljau_bulk_points
