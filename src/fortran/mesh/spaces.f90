!> The fields that are polynomials on each cell of a mesh.
!>
!> A field with k components is values(k, dofs). Laid out by cell, it has a slot for each shape function of each
!> cell; the slots that share a dof hold the same value. In a discontinuous space slots and dofs are the same.
module casteljau_spaces
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: revolve_none
   use casteljau_status, only: status_ok, status_singular
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation, copy
   use casteljau_reference_cell, only: shapes
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_cell_integrals, only: cell_integrator, start_integrator, integrate_cell
   use casteljau_meshes, only: cell_mesh, lay_out, load_cell
   use casteljau_numbering, only: number_nodes
   implicit none
   private
   public :: build_space, copy_space, prepare_cells, weigh_space, integrate_cells, field_integral, assemble, distribute

   type, public :: field_space
      integer :: degree = 0, size = 0, last(0:shapes) = 0 ! `last` is that of the mesh
      integer :: revolve = revolve_none ! about which axis, if its integrals carry 2 pi r
      logical :: global = .false., continuous = .false.
      integer, allocatable :: starts(:), dofs(:) ! cell c has the slots starts(c - 1) + 1 to starts(c); the dof of each
      real(dp), allocatable :: moments(:) ! of a weighed space: the integral of each slot's shape function
   end type field_space

contains

   pure subroutine build_space(mesh, degree, global, continuous, revolve, space, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: degree, revolve
      logical, intent(in) :: global, continuous
      type(field_space), intent(out) :: space
      integer, intent(out) :: status

      integer :: n

      if (checked) call assert(degree > 0 .or. .not. continuous, "build_space: a continuous space has a degree")
      space%degree = degree
      space%last = mesh%last
      space%revolve = revolve
      space%global = global
      space%continuous = continuous
      status = status_ok
      call lay_out(mesh%last, degree, space%starts, status)
      if (status /= status_ok) return
      space%size = space%starts(mesh%count)
      allocate (space%dofs(space%size), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (continuous) then
         call number_nodes(mesh, degree, space%starts, space%dofs, space%size, status)
      else
         do n = 1, space%size
            space%dofs(n) = n
         end do
      end if
   end subroutine build_space

   pure subroutine copy_space(from, to, status)
      type(field_space), intent(in) :: from
      type(field_space), intent(out) :: to
      integer, intent(inout) :: status

      to%degree = from%degree
      to%size = from%size
      to%last = from%last
      to%revolve = from%revolve
      to%global = from%global
      to%continuous = from%continuous
      call lay_out(from%last, from%degree, to%starts, status)
      call copy(from%dofs, to%dofs, status)
      call copy(from%moments, to%moments, status)
   end subroutine copy_space

   !> Make room for some of the space's cells of one shape.
   pure subroutine prepare_cells(mesh, space, shape, count, set, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      integer, intent(in) :: shape, count
      type(element_set), intent(out) :: set
      integer, intent(out) :: status

      call prepare_elements(shape, mesh%degree, space%degree, space%global, space%revolve, count, set, status)
   end subroutine prepare_cells

   !> Find the moments, which integrals need. `cell` is one whose nodes do not determine the global basis, or 0.
   pure subroutine weigh_space(mesh, space, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(inout) :: space
      integer, intent(out) :: status, cell

      real(dp), allocatable :: moments(:)

      cell = 0
      allocate (moments(size(space%dofs)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call integrate_cells(mesh, space, .false., moments, status, cell)
      if (status == status_ok) call move_alloc(moments, space%moments)
   end subroutine weigh_space

   !> For one cell after another, the integrals of its shape functions or, if `squared`, its mass matrix.
   pure subroutine integrate_cells(mesh, space, squared, integrals, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      logical, intent(in) :: squared
      real(dp), intent(out), contiguous :: integrals(:)
      integer, intent(out) :: status, cell

      type(element_set) :: set
      type(cell_integrator) :: integrator
      integer(i8) :: next
      integer :: shape, c

      cell = 0
      next = 1
      do shape = 1, shapes
         if (mesh%last(shape) == mesh%last(shape - 1)) cycle
         call start_integrator(squared, integrator)
         call prepare_cells(mesh, space, shape, 1, set, status)
         do c = mesh%last(shape - 1) + 1, mesh%last(shape)
            if (status == status_ok) call load_cell(mesh, c, set, 1, status)
            if (status == status_ok) call integrate_cell(set, 1, integrator, integrals(next:), status)
            if (status == status_singular) cell = c
            if (status /= status_ok) return
            next = next + merge(set%dofs**2, set%dofs, squared)
         end do
      end do
   end subroutine integrate_cells

   !> The integral of one component of a field. It is summed by halves, so its error grows with the logarithm of the
   !> size.
   pure real(dp) function field_integral(space, values)
      type(field_space), intent(in) :: space
      real(dp), intent(in) :: values(:)

      if (checked) call assert(allocated(space%moments) .and. size(values) == space%size, "field_integral: the space")
      field_integral = over(1, size(space%dofs))

   contains

      pure recursive real(dp) function over(low, high) result(total)
         integer, intent(in) :: low, high

         integer :: n

         total = 0
         if (high - low >= 32) total = over(low, low + (high - low)/2) + over(low + (high - low)/2 + 1, high)
         do n = low, merge(high, 0, high - low < 32)
            total = total + space%moments(n)*values(space%dofs(n))
         end do
      end function over
   end function field_integral

   !> Give each slot the value of its dof, times a factor for each component.
   pure subroutine distribute(space, k, factors, values, by_cell)
      type(field_space), intent(in) :: space
      integer, intent(in) :: k
      real(dp), intent(in) :: factors(k), values(k, space%size)
      real(dp), intent(out) :: by_cell(k, size(space%dofs))

      integer :: n

      if (k == 1 .and. .not. space%continuous) then
         call scale_row(size(space%dofs), factors(1), values, by_cell)
      else
         do n = 1, size(space%dofs)
            by_cell(:, n) = factors*values(:, space%dofs(n))
         end do
      end if
   end subroutine distribute

   !> The transpose: add up what the slots give to each dof.
   pure subroutine assemble(space, k, by_cell, values)
      type(field_space), intent(in) :: space
      integer, intent(in) :: k
      real(dp), intent(in) :: by_cell(k, size(space%dofs))
      real(dp), intent(out) :: values(k, space%size)

      integer :: n

      if (space%continuous) then
         values = 0
         do n = 1, size(space%dofs)
            values(:, space%dofs(n)) = values(:, space%dofs(n)) + by_cell(:, n)
         end do
      else
         values = by_cell
      end if
   end subroutine assemble

   pure subroutine scale_row(n, factor, from, to)
      integer, intent(in) :: n
      real(dp), intent(in) :: factor, from(n)
      real(dp), intent(out) :: to(n)

      to = factor*from
   end subroutine scale_row
end module casteljau_spaces
