!> The shapes in which callers hold a field.
!>
!> Flat, it is values(size) or values(components, size). By cell, it is values(dofs, cells) or
!> values(components, dofs, cells), in the same order. Where cells share values, or differ in shape, each value counts
!> as a cell with one dof.
module casteljau_field_shapes
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, check_shape
   use casteljau_reference_cell, only: shapes
   use casteljau_spaces, only: field_space
   implicit none
   private
   public :: field_shape, check_created, check_field, flatten_field

contains

   !> Of a scalar field by cell; zeros if the space was not created.
   pure function field_shape(fields) result(extents)
      type(field_space), intent(in) :: fields
      integer :: extents(2)

      extents = 0
      if (check_created(fields) /= status_ok) return
      extents = [fields%starts(1), fields%last(shapes)]
      if (fields%continuous .or. count(fields%last(1:) > fields%last(:shapes - 1)) > 1) extents = [1, fields%size]
   end function field_shape

   pure integer function check_created(fields) result(status)
      type(field_space), intent(in) :: fields

      status = unless(allocated(fields%moments), status_bad_argument)
   end function check_created

   !> For a field whose components each have these extents: one if it is flat, and two if it is by cell.
   pure integer function check_field(fields, components, extents) result(status)
      type(field_space), intent(in) :: fields
      integer, intent(in) :: components, extents(:)

      integer :: expected(2)

      expected = field_shape(fields)
      if (size(extents) == 1) expected = product(expected)
      status = first_fault([check_created(fields), unless(components > 0, status_bad_shape), &
                            check_shape(extents, expected(:size(extents))), &
                            check_shape([components, fields%size], [components, fields%size])])
   end function check_field

   !> A field by cell, however it is strided, as (components, size).
   pure subroutine flatten_field(fields, field, status, scalar, components)
      type(field_space), intent(in) :: fields
      real(dp), allocatable, intent(out) :: field(:, :)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: scalar(:, :), components(:, :, :)

      integer :: extents(3), c

      if (present(scalar)) extents = [1, size(scalar, 1), size(scalar, 2)]
      if (present(components)) extents = shape(components)
      status = check_field(fields, extents(1), extents(2:))
      if (status /= status_ok) return
      allocate (field(extents(1), extents(2)*extents(3)), stat=status)
      call check_allocation(status)
      do c = 1, merge(extents(3), 0, status == status_ok)
         if (present(scalar)) field(1, (c - 1)*extents(2) + 1:c*extents(2)) = scalar(:, c)
         if (present(components)) field(:, (c - 1)*extents(2) + 1:c*extents(2)) = components(:, :, c)
      end do
   end subroutine flatten_field
end module casteljau_field_shapes
