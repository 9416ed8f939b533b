!> The parameters of a point in a cell, however curved, through the Bezier triangles that make up the cell.
module casteljau_cell_location
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_constants, only: max_cell_degree
   use casteljau_inverse, only: invert_map
   use casteljau_location, only: locator, prepare_locator, locate_point
   use casteljau_cell_nets, only: net_tables, cell_triangle
   implicit none
   private
   public :: prepare_cell_locator, locate_in_cell, follow_map

   !> Reuse it for cells of any shape: once it is warm, nothing is allocated.
   type, public :: cell_locator
      private
      integer :: count = 0, degree = 0
      real(dp), allocatable :: nets(:)
      type(locator) :: triangles(2)
   end type cell_locator

contains

   !> `tolerance` is the distance within which a point counts as in the cell.
   pure subroutine prepare_cell_locator(tables, net, tolerance, finder, status)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: net(2, tables%nodes), tolerance
      type(cell_locator), intent(inout) :: finder
      integer, intent(inout) :: status

      integer :: i

      finder%count = tables%triangles
      finder%degree = tables%triangle_degree
      call reserve(finder%nets, 2*finder%count*size(tables%factors), status)
      do i = 1, finder%count
         if (status /= status_ok) return
         call cell_triangle(tables, net, i, finder%nets(start(finder, i):))
         call prepare_locator(finder%degree, finder%nets(start(finder, i):), tolerance, finder%triangles(i), status)
      end do
   end subroutine prepare_cell_locator

   !> A point just outside is moved to the boundary.
   pure subroutine locate_in_cell(finder, point, st, found, status)
      type(cell_locator), intent(inout) :: finder
      real(dp), intent(in) :: point(2)
      real(dp), intent(out) :: st(2)
      logical, intent(out) :: found
      integer, intent(inout) :: status

      integer :: i

      found = .false.
      do i = 1, finder%count
         if (status /= status_ok .or. found) return
         call locate_point(finder%triangles(i), point, st, found, status)
         if (i == 2) st = 1 - st
      end do
   end subroutine locate_in_cell

   !> Newton's method from `st`, which may leave the cell. `miss` is the distance from its image to the point.
   pure subroutine follow_map(finder, point, st, miss)
      type(cell_locator), intent(in) :: finder
      real(dp), intent(in) :: point(2)
      real(dp), intent(inout) :: st(2)
      real(dp), intent(out) :: miss

      real(dp) :: scratch(2, (2*max_cell_degree + 1)*(max_cell_degree + 1))
      integer :: i

      i = merge(finder%count, 1, sum(st) > 1)
      if (i == 2) st = 1 - st
      call invert_map(finder%degree, finder%nets(start(finder, i):), point, .false., st, miss, scratch)
      if (i == 2) st = 1 - st
   end subroutine follow_map

   pure integer function start(finder, i)
      type(cell_locator), intent(in) :: finder
      integer, intent(in) :: i

      start = 1 + (i - 1)*(finder%degree + 1)*(finder%degree + 2)
   end function start
end module casteljau_cell_location
