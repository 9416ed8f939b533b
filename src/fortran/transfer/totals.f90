!> The total of each material, and uncovered_conserve: one constant on a material's rim makes its total the donor's.
!>
!> The rim is the cells at the material's boundary or at a gap. Only its free values change, tied ones alike, and of
!> those only the material's own (see partitions.f90). So every constraint still holds, and the totals hold together.
module casteljau_totals
   use casteljau_kinds, only: dp
   use casteljau_constants, only: fault_no_rim
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_error_free, only: two_sum
   use casteljau_memory, only: check_allocation
   use casteljau_sorting, only: bucket
   use casteljau_reference_cell, only: max_sides
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space
   use casteljau_partitions, only: partition, partition_by_label, find_owners
   use casteljau_boundaries, only: bounds_material
   use casteljau_constraints, only: constraints
   implicit none
   private
   public :: material_totals, find_rims, restore_totals, restore_totals_transposed

   !> A rim whose integral is below this part of that of its cells cannot carry a correction.
   real(dp), parameter :: least_rim = 2.0_dp**(-20)

   type, public :: rims
      private
      type(partition) :: materials
      integer, allocatable :: dofs(:), last(:) ! the rim of part g is dofs(last(g - 1) + 1:last(g))
      real(dp), allocatable :: integrals(:) ! of the field that is 1 there, over that part
   end type rims

contains

   !> For each material, the integral of one component: of a field on the dofs, of one `by_cell`, or of `loads`.
   pure subroutine material_totals(space, materials, totals, status, field, by_cell, loads)
      type(field_space), intent(in) :: space
      integer, intent(in) :: materials(:)
      real(dp), intent(out) :: totals(:)
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: field(:), by_cell(:), loads(:)

      real(dp), allocatable :: errors(:)
      real(dp) :: term, error
      integer :: c

      if (status /= status_ok) return
      allocate (errors(size(totals)), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      totals = 0
      do c = 1, size(materials)
         associate (first => space%starts(c - 1) + 1, last => space%starts(c))
            if (present(field)) term = cell_integral(space, c, field)
            if (present(by_cell)) term = sum(space%moments(first:last)*by_cell(first:last))
            if (present(loads)) term = sum(loads(first:last))
         end associate
         call two_sum(+totals(materials(c)), term, totals(materials(c)), error)
         errors(materials(c)) = errors(materials(c)) + error
      end do
      totals = totals + errors
   end subroutine material_totals

   pure real(dp) function cell_integral(space, c, field) result(total)
      type(field_space), intent(in) :: space
      integer, intent(in) :: c
      real(dp), intent(in) :: field(:)

      integer :: n

      total = 0
      do n = space%starts(c - 1) + 1, space%starts(c)
         total = total + space%moments(n)*field(space%dofs(n))
      end do
   end function cell_integral

   !> With status_bad_argument, `faults` marks the cells of a material whose rim is all fixed.
   pure subroutine find_rims(mesh, space, rules, has_gap, found, faults, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(constraints), intent(in) :: rules
      logical, intent(in) :: has_gap(:)
      type(rims), intent(out) :: found
      integer, intent(inout) :: faults(:)
      integer, intent(out) :: status

      integer, allocatable :: owners(:), rim(:), rim_of_dofs(:)
      real(dp), allocatable :: areas(:)
      logical :: on_rim
      integer :: c, n, i, side

      call partition_by_label(mesh, rules%materials, found%materials, status)
      if (status /= status_ok) return
      associate (parts => found%materials%parts, none => found%materials%count + 1)
         allocate (owners(rules%count), rim(rules%count), rim_of_dofs(space%size), areas(none - 1), &
                   found%integrals(none - 1), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         if (rules%coupled) call find_owners(found%materials, space%starts, rules%of_slots, owners)
         if (.not. rules%coupled) call find_owners(found%materials, space%starts, space%dofs, owners)
         rim(:) = none
         areas(:) = 0
         do c = 1, mesh%count
            on_rim = has_gap(c)
            do side = 1, max_sides
               on_rim = on_rim .or. bounds_material(mesh, rules%materials, c, side)
            end do
            do n = space%starts(c - 1) + 1, merge(space%starts(c), 0, on_rim)
               areas(parts(c)) = areas(parts(c)) + space%moments(n)
               i = value_of(space%dofs(n))
               if (i <= rules%unknowns) rim(i) = owners(i)
            end do
         end do
         do n = 1, space%size
            rim_of_dofs(n) = rim(value_of(n))
         end do
         found%integrals(:) = 0
         do c = 1, mesh%count
            do n = space%starts(c - 1) + 1, space%starts(c)
               if (rim_of_dofs(space%dofs(n)) == parts(c)) then
                  found%integrals(parts(c)) = found%integrals(parts(c)) + space%moments(n)
               end if
            end do
         end do
         do c = 1, mesh%count
            if (abs(found%integrals(parts(c))) <= least_rim*areas(parts(c))) faults(c) = fault_no_rim
         end do
         if (any(faults > 0)) status = status_bad_argument
         call bucket(rim_of_dofs, none, found%dofs, found%last, status)
      end associate

   contains

      pure integer function value_of(dof)
         integer, intent(in) :: dof

         value_of = dof
         if (rules%coupled) value_of = rules%of_dofs(dof)
      end function value_of
   end subroutine find_rims

   !> Give one component of a field the donor's total in each material. `largest` is the largest constant so far.
   pure subroutine restore_totals(space, materials, found, totals, field, largest)
      type(field_space), intent(in) :: space
      integer, intent(in) :: materials(:)
      type(rims), intent(in) :: found
      real(dp), intent(in) :: totals(:)
      real(dp), intent(inout) :: field(:), largest

      real(dp) :: missing, error, errors
      integer :: g, i

      do g = 1, found%materials%count
         associate (cells => found%materials%cells(found%materials%last(g - 1) + 1:found%materials%last(g)))
            missing = totals(materials(cells(1)))
            errors = 0
            do i = 1, size(cells)
               call two_sum(+missing, -cell_integral(space, cells(i), field), missing, error)
               errors = errors + error
            end do
         end associate
         missing = (missing + errors)/found%integrals(g)
         largest = max(largest, abs(missing))
         do i = found%last(g - 1) + 1, found%last(g)
            field(found%dofs(i)) = field(found%dofs(i)) + missing
         end do
      end do
   end subroutine restore_totals

   !> From weights for the corrected field to those for the field before, and for each of the donor's totals.
   pure subroutine restore_totals_transposed(space, materials, found, weights, totals)
      type(field_space), intent(in) :: space
      integer, intent(in) :: materials(:)
      type(rims), intent(in) :: found
      real(dp), intent(inout) :: weights(:)
      real(dp), intent(out) :: totals(:)

      real(dp) :: share
      integer :: g, i, n

      totals = 0
      do g = found%materials%count, 1, -1
         share = 0
         do i = found%last(g - 1) + 1, found%last(g)
            share = share + weights(found%dofs(i))
         end do
         share = share/found%integrals(g)
         do i = found%materials%last(g - 1) + 1, found%materials%last(g)
            associate (c => found%materials%cells(i))
               totals(materials(c)) = share
               do n = space%starts(c - 1) + 1, space%starts(c)
                  weights(space%dofs(n)) = weights(space%dofs(n)) - share*space%moments(n)
               end do
            end associate
         end do
      end do
   end subroutine restore_totals_transposed
end module casteljau_totals
