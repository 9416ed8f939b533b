!> A curve halved, on demand, into pieces on which the nearest point is a well-conditioned root.
!>
!> The distance from a point p is stationary where (C - p).C' = 0. On a whole curve the rounding errors of that
!> polynomial drown its values wherever the curve is slow, as near a cusp. On a piece of nearly constant velocity
!> they move a root along the curve only by the rounding of the piece's size. Around a cusp the pieces shrink until
!> they are smaller than rounding. A piece depends on nothing but its place in the tree.
module casteljau_piece_tree
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_subdivision, only: split, elevate
   use casteljau_algebra, only: multiply
   use casteljau_homogeneous, only: lifted_curve, lift, project
   use casteljau_hodograph, only: hodograph, make_hodograph
   implicit none
   private
   public :: make_piece, open_piece

   !> What a piece has turned out to be.
   integer, parameter, public :: unopened = 0, halved = 1, steady = 2, speck = 3

   !> On a steady piece the heading, and the weight, stay within this share of their means.
   real(dp), parameter :: steadiness = 0.5_dp

   type, public :: piece
      integer :: state = unopened
      real(dp) :: start, width ! in the parameter of the whole curve
      real(dp), allocatable :: origin(:), low(:), high(:) ! (d): its first node, and the box around its nodes
      real(dp), allocatable :: nodes(:, :) ! (d, 0:n), from the origin, so that their errors shrink with the piece
      real(dp), allocatable :: weights(:) ! (0:n)
      !> If steady: the coefficients of (C - p).C', up to a positive factor, are column 0 minus the sum over i of
      !> column i times p(i) - origin(i).
      real(dp), allocatable :: slope(:, :) ! (0:m, 0:d)
      real(dp), allocatable :: homogeneous(:, :) ! if steady: (d + 1, 0:n) if rational, else the nodes
      type(piece), allocatable :: left, right ! if halved
   end type piece

contains

   !> A piece with these nodes, which are counted from `base`, in a unit that makes the whole curve's size about 1.
   pure subroutine make_piece(base, nodes, weights, start, width, made)
      real(dp), intent(in) :: base(:), nodes(:, 0:), weights(0:), start, width
      type(piece), intent(out) :: made

      integer :: j

      made%start = start
      made%width = width
      made%origin = base + nodes(:, 0)
      made%low = base + minval(nodes, dim=2)
      made%high = base + maxval(nodes, dim=2)
      made%weights = weights
      made%nodes = nodes
      do j = 0, size(nodes, 2) - 1
         made%nodes(:, j) = nodes(:, j) - nodes(:, 0)
      end do
   end subroutine make_piece

   !> Find out what an unopened piece is, and give it its halves or its slope.
   pure subroutine open_piece(this)
      type(piece), intent(inout) :: this

      type(hodograph) :: velocity

      this%state = speck
      if (maxval(abs(this%nodes)) <= unit_roundoff) return
      this%state = halved
      if (is_steady(reshape(this%weights, [1, size(this%weights)]))) then
         call make_hodograph(this%nodes, this%weights, 1.0_dp, velocity)
         if (is_steady(velocity%heading)) this%state = steady
      end if
      if (this%state == steady) then
         call find_slope(this, velocity)
      else
         call halve(this)
      end if
   end subroutine open_piece

   pure logical function is_steady(columns)
      real(dp), intent(in) :: columns(:, :)

      real(dp) :: mean(size(columns, 1))
      integer :: j

      mean = sum(columns, dim=2)/size(columns, 2)
      is_steady = all([(sum((columns(:, j) - mean)**2) <= steadiness**2*sum(mean**2), j=1, size(columns, 2))])
   end function is_steady

   pure subroutine halve(this)
      type(piece), intent(inout) :: this

      type(lifted_curve) :: lifted
      real(dp), allocatable :: left(:, :), right(:, :)
      real(dp) :: nodes(size(this%nodes, 1), size(this%nodes, 2)), weights(size(this%weights))
      integer :: status

      call lift(this%nodes, this%weights, lifted)
      allocate (left, right, mold=lifted%nodes)
      call split(lifted%nodes, 0.5_dp, left, right)
      allocate (this%left, this%right)
      call project(lifted, left, nodes, weights, status)
      call make_piece(this%origin, nodes, weights/maxval(weights), this%start, this%width/2, this%left)
      call project(lifted, right, nodes, weights, status)
      call make_piece(this%origin, nodes, weights/maxval(weights), this%start + this%width/2, this%width/2, this%right)
   end subroutine halve

   !> With C = H/w, the slope is a positive multiple of H.heading - p.(w heading).
   pure subroutine find_slope(this, velocity)
      type(piece), intent(inout) :: this
      type(hodograph), intent(in) :: velocity

      real(dp) :: term(0:size(this%nodes, 2) + size(velocity%heading, 2) - 2), heading(size(velocity%heading, 2))
      integer :: d, i

      d = size(this%nodes, 1)
      if (allocated(velocity%weights)) then
         allocate (this%homogeneous(d + 1, 0:velocity%degree))
         this%homogeneous(:d, :) = this%nodes*spread(this%weights, 1, d)
         this%homogeneous(d + 1, :) = this%weights
      else
         this%homogeneous = this%nodes
      end if
      allocate (this%slope(0:size(term) - 1, 0:d), source=0.0_dp)
      do i = 1, d
         heading = velocity%heading(i, :)
         call multiply(this%homogeneous(i, :), heading, term)
         this%slope(:, 0) = this%slope(:, 0) + term
         if (allocated(velocity%weights)) then
            call multiply(this%weights, heading, this%slope(:, i))
         else
            call elevate(heading, this%slope(:, i))
         end if
      end do
   end subroutine find_slope
end module casteljau_piece_tree
