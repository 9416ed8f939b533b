!> What a transfer must respect: materials, and target values that are fixed or tied together.
!>
!> Dofs that are tied, directly or in a chain, are one value. The values that are free come first, and are the unknowns
!> of the fit. A value is fixed if any of its dofs is.
module casteljau_constraints
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation, copy
   use casteljau_disjoint_sets, only: join_sets
   use casteljau_reference_cell, only: shapes
   use casteljau_spaces, only: field_space
   implicit none
   private
   public :: set_constraints, take_fixed_values

   type, public :: constraints
      integer :: material_count = 1
      integer, allocatable :: donor_materials(:), materials(:) ! of each cell, from 1
      integer, allocatable :: fixed(:) ! dofs
      logical :: coupled = .false. ! whether the cells' systems cannot be solved one by one
      integer :: unknowns = 0, count = 0 ! how many values are free, and how many there are
      integer, allocatable :: of_dofs(:), of_slots(:) ! the value of each dof and slot, if they are coupled
   end type constraints

contains

   !> Empty lists of materials stand for one material.
   pure subroutine set_constraints(donor, target, donor_materials, materials, fixed, tied, rules, status)
      type(field_space), intent(in) :: donor, target
      integer, intent(in) :: donor_materials(:), materials(:), fixed(:), tied(:, :)
      type(constraints), intent(out) :: rules
      integer, intent(out) :: status

      allocate (rules%donor_materials(donor%last(shapes)), rules%materials(target%last(shapes)), source=1, stat=status)
      call check_allocation(status)
      call copy(fixed, rules%fixed, status)
      if (status /= status_ok) return
      if (size(materials) > 0) then
         rules%donor_materials(:) = donor_materials
         rules%materials(:) = materials
         rules%material_count = max(maxval(donor_materials), maxval(materials))
      end if
      if (checked) call assert(all(fixed >= 1 .and. fixed <= target%size) &
                               .and. all(tied >= 1 .and. tied <= target%size) &
                               .and. all(donor_materials >= 1) .and. all(materials >= 1), "set_constraints: ranges")
      rules%coupled = target%continuous .or. size(fixed) + size(tied) > 0
      rules%unknowns = target%size
      rules%count = target%size
      if (rules%coupled) call number_values(target, tied, rules, status)
   end subroutine set_constraints

   pure subroutine number_values(space, tied, rules, status)
      type(field_space), intent(in) :: space
      integer, intent(in) :: tied(:, :)
      type(constraints), intent(inout) :: rules
      integer, intent(out) :: status

      integer, allocatable :: leaders(:)
      integer :: i, pass

      allocate (leaders(space%size), rules%of_dofs(space%size), rules%of_slots(size(space%dofs)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, space%size
         leaders(i) = i
      end do
      do i = 1, size(tied, 2)
         call join_sets(leaders, tied(1, i), tied(2, i))
      end do
      do i = 1, space%size
         leaders(i) = leaders(leaders(i))
      end do
      rules%of_dofs(:) = 0
      do i = 1, size(rules%fixed)
         rules%of_dofs(leaders(rules%fixed(i))) = -1
      end do
      rules%count = 0
      do pass = 0, -1, -1
         rules%unknowns = rules%count
         do i = 1, space%size
            if (leaders(i) /= i .or. rules%of_dofs(i) /= pass) cycle
            rules%count = rules%count + 1
            rules%of_dofs(i) = rules%count
         end do
      end do
      do i = 1, space%size
         rules%of_dofs(i) = rules%of_dofs(leaders(i))
      end do
      do i = 1, size(space%dofs)
         rules%of_slots(i) = rules%of_dofs(space%dofs(i))
      end do
   end subroutine number_values

   !> Put one component of what is given for the fixed dofs among the values. Two that are one value must agree:
   !> else the status is status_bad_argument, and `dof` is one of them.
   pure subroutine take_fixed_values(rules, given, factor, values, status, dof)
      type(constraints), intent(in) :: rules
      real(dp), intent(in) :: given(:), factor
      real(dp), intent(inout) :: values(:)
      integer, intent(out) :: status, dof

      integer :: i

      do i = 1, size(given)
         values(rules%of_dofs(rules%fixed(i))) = factor*given(i)
      end do
      dof = 0
      do i = size(given), 1, -1
         if (values(rules%of_dofs(rules%fixed(i))) /= factor*given(i)) dof = rules%fixed(i)
      end do
      status = merge(status_bad_argument, status_ok, dof > 0)
   end subroutine take_fixed_values
end module casteljau_constraints
