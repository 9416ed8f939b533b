!> Pairs of parameters at which two curves are within tolerance. Several may belong to one stretch.
module casteljau_contacts
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, choose_capacity
   use casteljau_curve_pair, only: separation, cross, length
   implicit none
   private
   public :: add_contact, contact_of, distance

   !> What a contact is. Of the contacts in one stretch, a lower kind represents it better.
   integer, parameter, public :: at_end = 1, at_stationary_point = 2, at_crossing = 3, at_tangency = 4, at_approach = 5

   type, public :: contact
      integer :: kind
      real(dp) :: at(2) ! the parameter on each curve
      real(dp) :: distance
      real(dp) :: uncertainty ! a distance below which this contact cannot be told from its neighbours
      real(dp) :: velocity(2, 2)
      real(dp) :: sine ! of the angle between the curves, without sign; 0 where one stands still
   end type contact

   type, public :: contact_list
      integer :: count = 0
      integer :: status = status_ok ! the first failure of a search that fills the list, which is then incomplete
      logical :: beyond_end = .false. ! whether the curves would cross just beyond the end of one
      type(contact), allocatable :: items(:)
      integer, private :: room = 0
   end type contact_list

contains

   pure subroutine add_contact(list, item)
      type(contact_list), intent(inout) :: list
      type(contact), intent(in) :: item

      if (list%count == list%room) then
         call grow(list%count, list%items, list%status)
         if (list%status /= status_ok) return
         list%room = size(list%items)
      end if
      list%count = list%count + 1
      list%items(list%count) = item
   end subroutine add_contact

   pure subroutine grow(count, items, status)
      integer, intent(in) :: count
      type(contact), allocatable, intent(inout) :: items(:)
      integer, intent(inout) :: status

      integer, parameter :: first_room = 9 ! enough for two cubics, and below the kilobyte at which allocators slow down
      type(contact), allocatable :: larger(:)
      integer :: capacity

      call choose_capacity(1, count + 1, capacity, status)
      if (status /= status_ok) return
      if (count == 0) capacity = first_room
      allocate (larger(capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (count > 0) larger(:count) = items
      call move_alloc(larger, items)
   end subroutine grow

   !> The contact of curve `lead` at s with the other at t, whose separation is known.
   pure type(contact) function contact_of(kind, lead, s, t, between) result(item)
      integer, intent(in) :: kind, lead
      real(dp), intent(in) :: s, t
      type(separation), intent(in) :: between

      real(dp) :: speeds

      item%kind = kind
      item%at(lead) = s
      item%at(3 - lead) = t
      item%velocity(:, lead) = between%velocity(:, 1)
      item%velocity(:, 3 - lead) = between%velocity(:, 2)
      speeds = sqrt(sum(between%velocity(:, 1)**2)*sum(between%velocity(:, 2)**2))
      item%sine = abs(between%turn)/max(speeds, tiny(speeds))
      if (kind == at_crossing) then
         item%distance = 0
         item%uncertainty = slip(between)*item%sine
      else
         item%distance = distance(between)
         item%uncertainty = 0
      end if
   end function contact_of

   !> How far along the curves the rounding of the parameters can move the two points.
   pure real(dp) function slip(between)
      type(separation), intent(in) :: between

      slip = 4*unit_roundoff*sum(abs(between%velocity))
   end function slip

   !> The length of a separation, less the part along the second curve that is due to slip.
   pure real(dp) function distance(between)
      type(separation), intent(in) :: between

      real(dp) :: speed, along

      speed = length(between%velocity(:, 2))
      if (speed > 0) then
         along = abs(dot_product(between%velocity(:, 2), between%gap))/speed
         distance = length([cross(between%velocity(:, 2), between%gap)/speed, max(along - slip(between), 0.0_dp)])
      else
         distance = length(between%gap)
      end if
   end function distance
end module casteljau_contacts
