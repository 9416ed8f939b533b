!> Labels are not averaged: each target cell gets the one that covers most of it.
module casteljau_labels
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_sorting, only: bucket
   use casteljau_spaces, only: field_space
   use casteljau_gap_blocks, only: gap_blocks
   implicit none
   private
   public :: choose_labels

   !> Shares that differ by less than this part are equal, and the lower label wins.
   real(dp), parameter :: same_share = 2.0_dp**(-40)

contains

   !> Target cell targets(i) and donor cell donors(i) share areas(i): the sum of their block. A gap that is filled
   !> counts for the nearest donor cell. Labels run from 1, and a cell that nothing covers gets 0.
   pure subroutine choose_labels(donor, target, gaps, targets, donors, areas, given, chosen, status)
      type(field_space), intent(in) :: donor, target
      type(gap_blocks), intent(in) :: gaps
      integer, intent(in) :: targets(:), donors(:), given(:)
      real(dp), intent(in) :: areas(:)
      integer, intent(out) :: chosen(:), status

      integer, allocatable :: cells(:), labels(:), order(:), last(:)
      real(dp), allocatable :: parts(:), shares(:)
      real(dp) :: most
      integer :: c, i, n

      n = size(targets)
      allocate (cells(n + gaps%count), labels(n + gaps%count), parts(n + gaps%count), shares(maxval(given)), &
                stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      cells(:n) = targets
      parts(:n) = areas
      do i = 1, n
         labels(i) = given(donors(i))
      end do
      do i = 1, gaps%count
         associate (t => gaps%pairs(1, i), d => gaps%pairs(2, i), before => gaps%pairs(3, i))
            cells(n + i) = t
            labels(n + i) = given(d)
            parts(n + i) = sum(gaps%entries(before + 1:before + (target%starts(t) - target%starts(t - 1)) &
                                            *(donor%starts(d) - donor%starts(d - 1))))
         end associate
      end do
      call bucket(cells, size(chosen), order, last, status)
      if (status /= status_ok) return
      shares(:) = 0
      do c = 1, size(chosen)
         associate (own => order(last(c - 1) + 1:last(c)))
            most = 0
            do i = 1, size(own)
               shares(labels(own(i))) = shares(labels(own(i))) + parts(own(i))
               most = max(most, shares(labels(own(i))))
            end do
            chosen(c) = merge(huge(c), 0, most > 0)
            do i = 1, size(own)
               if (shares(labels(own(i))) >= (1 - same_share)*most) chosen(c) = min(chosen(c), labels(own(i)))
               shares(labels(own(i))) = 0
            end do
         end associate
      end do
   end subroutine choose_labels
end module casteljau_labels
