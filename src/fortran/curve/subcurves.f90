!> A curve halved, on demand, into subcurves on which the nearest point is a well-conditioned root.
!>
!> The distance from a point p is stationary where (C - p).C' = 0. On a whole curve the rounding errors of that
!> polynomial drown its values wherever the curve is slow, as near a cusp. On a subcurve of nearly constant velocity
!> they move a root along the curve only by the rounding of the subcurve's size. Around a cusp the subcurves shrink
!> until they are smaller than rounding. A subcurve depends on nothing but its place in the tree.
module casteljau_subcurves
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_subdivision, only: split, elevate
   use casteljau_algebra, only: multiply
   use casteljau_homogeneous, only: lifted_curve, lift, project
   use casteljau_hodograph, only: hodograph, make_hodograph
   implicit none
   private
   public :: make_subcurve, open_subcurve

   !> What a subcurve has turned out to be.
   integer, parameter, public :: unopened = 0, halved = 1, near_linear = 2, point_like = 3

   !> On a near_linear subcurve the heading, and the weight, stay within this share of their means.
   real(dp), parameter :: max_variation = 0.5_dp

   type, public :: subcurve
      integer :: state = unopened
      real(dp) :: start, width ! in the parameter of the whole curve
      real(dp), allocatable :: origin(:), low(:), high(:) ! (d): its first node, and the box around its nodes
      real(dp), allocatable :: nodes(:, :) ! (d, 0:n), from the origin, so that their errors shrink with the subcurve
      real(dp), allocatable :: weights(:) ! (0:n)
      !> If near_linear: the coefficients of (C - p).C', up to a positive factor, are column 0 minus the sum over i of
      !> column i times p(i) - origin(i).
      real(dp), allocatable :: slope(:, :) ! (0:m, 0:d)
      real(dp), allocatable :: homogeneous(:, :) ! if near_linear: (d + 1, 0:n) if rational, else the nodes
      type(subcurve), allocatable :: left, right ! if halved
   end type subcurve

contains

   !> A subcurve with these nodes, which are counted from `base`, in a unit that makes the whole curve's size about 1.
   pure subroutine make_subcurve(base, nodes, weights, start, width, made, status)
      real(dp), intent(in) :: base(:), nodes(:, 0:), weights(0:), start, width
      type(subcurve), intent(out) :: made
      integer, intent(inout) :: status

      integer :: i, j

      if (status /= status_ok) return
      associate (d => size(nodes, 1), n => size(nodes, 2) - 1)
         allocate (made%origin(d), made%low(d), made%high(d), made%nodes(d, 0:n), made%weights(0:n), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
      end associate
      made%start = start
      made%width = width
      made%origin(:) = base + nodes(:, 0)
      made%weights(:) = weights
      do i = 1, size(base)
         made%low(i) = base(i) + minval(nodes(i, :))
         made%high(i) = base(i) + maxval(nodes(i, :))
      end do
      do j = 0, size(nodes, 2) - 1
         made%nodes(:, j) = nodes(:, j) - nodes(:, 0)
      end do
   end subroutine make_subcurve

   !> Find out what an unopened subcurve is, and give it its halves or its slope.
   !> After a failure it can only be dropped.
   pure subroutine open_subcurve(this, status)
      type(subcurve), intent(inout) :: this
      integer, intent(out) :: status

      type(hodograph) :: velocity
      real(dp), allocatable :: mean(:)
      logical :: even

      if (checked) call assert(this%state == unopened, "open_subcurve: only once")
      status = status_ok
      this%state = point_like
      if (maxval(abs(this%nodes)) <= unit_roundoff) return
      allocate (mean(size(this%origin)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call compare_with_mean(1, size(this%weights), this%weights, mean, even)
      if (even) then
         call make_hodograph(this%nodes, this%weights, 1.0_dp, velocity, status)
         if (status /= status_ok) return
         call compare_with_mean(size(mean), size(velocity%heading, 2), velocity%heading, mean, even)
      end if
      this%state = merge(near_linear, halved, even)
      if (even) then
         call find_slope(this, velocity, status)
      else
         call halve(this, status)
      end if
   end subroutine open_subcurve

   !> Whether every column is within max_variation of their mean.
   pure subroutine compare_with_mean(d, m, columns, mean, even)
      integer, intent(in) :: d, m
      real(dp), intent(in) :: columns(d, m)
      real(dp), intent(out) :: mean(d)
      logical, intent(out) :: even

      integer :: j

      mean = sum(columns, dim=2)/m
      even = .true.
      do j = 1, m
         even = even .and. sum((columns(:, j) - mean)**2) <= max_variation**2*sum(mean**2)
      end do
   end subroutine compare_with_mean

   pure subroutine halve(this, status)
      type(subcurve), intent(inout) :: this
      integer, intent(out) :: status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: left(:, :), right(:, :), nodes(:, :), weights(:)
      integer :: ignored

      allocate (this%left, this%right, nodes(size(this%origin), size(this%weights)), weights(size(this%weights)), &
                stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call lift(this%nodes, this%weights, lifted, status)
      if (status /= status_ok) return
      allocate (left, right, mold=lifted%nodes, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call split(lifted%nodes, 0.5_dp, left, right)
      call project(lifted, left, nodes, weights, ignored)
      weights(:) = weights/maxval(weights)
      call make_subcurve(this%origin, nodes, weights, this%start, this%width/2, this%left, status)
      call project(lifted, right, nodes, weights, ignored)
      weights(:) = weights/maxval(weights)
      call make_subcurve(this%origin, nodes, weights, this%start + this%width/2, this%width/2, this%right, status)
   end subroutine halve

   !> With C = H/w, the slope is a positive multiple of H.heading - p.(w heading).
   pure subroutine find_slope(this, velocity, status)
      type(subcurve), intent(inout) :: this
      type(hodograph), intent(in) :: velocity
      integer, intent(out) :: status

      real(dp), allocatable :: term(:), heading(:)
      integer :: d, n, m, i

      d = size(this%nodes, 1)
      n = velocity%degree
      m = n + size(velocity%heading, 2) - 1
      allocate (this%homogeneous(merge(d + 1, d, allocated(velocity%weights)), 0:n), this%slope(0:m, 0:d), term(0:m), &
                heading(0:m - n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      this%homogeneous(:d, :) = this%nodes
      if (allocated(velocity%weights)) then
         do i = 1, d
            this%homogeneous(i, :) = this%nodes(i, :)*this%weights
         end do
         this%homogeneous(d + 1, :) = this%weights
      end if
      this%slope(:, 0) = 0
      do i = 1, d
         heading(:) = velocity%heading(i, :)
         call multiply(this%homogeneous(i, :), heading, term)
         this%slope(:, 0) = this%slope(:, 0) + term
         if (allocated(velocity%weights)) then
            call multiply(this%weights, heading, this%slope(:, i))
         else
            call elevate(heading, this%slope(:, i))
         end if
      end do
   end subroutine find_slope
end module casteljau_subcurves
