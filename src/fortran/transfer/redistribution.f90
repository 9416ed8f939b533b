!> Bring values within their bounds, and hand the mass that this takes to the nearest values that have room.
!>
!> From each cell with mass to hand out, a search spreads ring by ring across the sides of cells, within the cell's
!> piece. Each ring is filled before the next is asked, and the last takes the rest in proportion to its room.
module casteljau_redistribution
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: range_widened, range_broken
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: max_sides
   use casteljau_meshes, only: cell_mesh, neighbour
   use casteljau_partitions, only: partition, find_owners
   implicit none
   private
   public :: prepare_carriers, redistribute

   !> Mass below this part of what a cell or a piece can hold is rounding.
   real(dp), parameter, public :: mass_noise = 2.0_dp**(-44)
   !> The searches of a piece may visit each of its cells this many times, on average. What is still to be handed out
   !> then goes to all of the piece at once, so the time is linear whatever the field.
   integer, parameter :: visits_allowed = 256

   !> The values that carry the mass. Cell c holds the sum of weights(n) times value(members(n)), for n from
   !> starts(c - 1) + 1 to starts(c). Weights may have either sign, and the values after `free` never change.
   type, public :: carriers
      integer :: free = 0
      integer, allocatable :: starts(:), members(:)
      real(dp), allocatable :: weights(:)
      type(partition) :: pieces
      integer, allocatable :: owners(:) ! the piece that may change each value, or 0
      real(dp), allocatable, private :: shares(:) ! the weight of each value in that piece
      integer, allocatable, private :: seen(:), asked(:), queue(:), ring(:)
      real(dp), allocatable, private :: before(:)
   end type carriers

contains

   !> Complete a set of carriers of `count` values.
   pure subroutine prepare_carriers(count, set, status)
      integer, intent(in) :: count
      type(carriers), intent(inout) :: set
      integer, intent(out) :: status

      real(dp) :: noise
      integer :: c, n

      associate (cells => size(set%pieces%parts))
         allocate (set%owners(count), set%shares(count), set%seen(cells), set%asked(count), set%queue(cells), &
                   set%ring(count), set%before(count), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call find_owners(set%pieces, set%starts, set%members, set%owners)
         set%owners(set%free + 1:) = 0
         set%shares(:) = 0
         do c = 1, cells
            do n = set%starts(c - 1) + 1, set%starts(c)
               associate (i => set%members(n))
                  if (set%owners(i) == set%pieces%parts(c)) set%shares(i) = set%shares(i) + set%weights(n)
               end associate
            end do
         end do
         ! A value that carries next to no mass, as the corner of a quadratic does, would move far and take up nothing.
         do c = 1, cells
            noise = 8*epsilon(noise)*sum(abs(set%weights(set%starts(c - 1) + 1:set%starts(c))))
            do n = set%starts(c - 1) + 1, set%starts(c)
               if (abs(set%shares(set%members(n))) < noise) set%shares(set%members(n)) = 0
            end do
         end do
      end associate
   end subroutine prepare_carriers

   !> Keep the mass of each piece. `bounds` is (values, 4): the least and greatest of each, and wider ones for a piece
   !> in which those leave no room. If these leave none either, the piece is shifted. `outcome` only ever gets worse.
   pure subroutine redistribute(mesh, set, bounds, values, outcome, status)
      type(cell_mesh), intent(in) :: mesh
      type(carriers), intent(inout) :: set
      real(dp), intent(in) :: bounds(:, :)
      real(dp), intent(inout) :: values(:)
      integer, intent(inout) :: outcome, status

      real(dp), allocatable :: excess(:)
      real(dp) :: left, held, noise, scale
      integer(i8) :: visits
      integer :: g, i, n, count

      allocate (excess(mesh%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      set%before(:) = values
      set%seen(:) = 0
      set%asked(:) = 0
      scale = max(maxval(abs(bounds(:, 3:4))), tiny(scale))
      values(:set%free) = min(max(values(:set%free), bounds(:set%free, 1)), bounds(:set%free, 2))
      do g = 1, set%pieces%count
         associate (cells => set%pieces%cells(set%pieces%last(g - 1) + 1:set%pieces%last(g)))
            left = 0
            noise = 0
            do i = 1, size(cells)
               excess(i) = 0
               held = 0
               do n = set%starts(cells(i) - 1) + 1, set%starts(cells(i))
                  excess(i) = excess(i) + set%weights(n)*(set%before(set%members(n)) - values(set%members(n)))
                  noise = noise + mass_noise*abs(set%weights(n)*set%before(set%members(n)))
                  held = held + abs(set%weights(n))
               end do
               if (abs(excess(i)) > mass_noise*scale*held) cycle
               left = left + excess(i)
               excess(i) = 0
            end do
            visits = int(visits_allowed, i8)*size(cells)
            do i = 1, size(cells)
               if (excess(i) /= 0 .and. visits > 0) then
                  call hand_out(mesh, set, cells(i), bounds, values, excess(i), visits)
               end if
               if (iand(i, 255) == 0) call poll(status)
               if (status /= status_ok) return
               left = left + excess(i)
            end do
            count = 0
            do i = 1, merge(size(cells), 0, left /= 0)
               call list_values(set, cells(i), -1, count)
            end do
         end associate
         call fill_room(set, count, bounds(:, 1:2), values, left)
         if (abs(left) <= noise) cycle
         outcome = max(outcome, range_widened)
         call fill_room(set, count, bounds(:, 3:4), values, left)
         if (abs(left) <= noise) cycle
         outcome = range_broken
         held = 0
         do i = 1, count
            held = held + set%shares(set%ring(i))
         end do
         do i = 1, merge(count, 0, held /= 0)
            values(set%ring(i)) = values(set%ring(i)) + left/held
         end do
      end do
   end subroutine redistribute

   !> What finds no room in the whole piece stays in `mass`.
   pure subroutine hand_out(mesh, set, source, bounds, values, mass, visits)
      type(cell_mesh), intent(in) :: mesh
      type(carriers), intent(inout) :: set
      integer, value :: source
      real(dp), intent(in) :: bounds(:, :)
      real(dp), intent(inout) :: values(:), mass
      integer(i8), intent(inout) :: visits

      integer :: first, last, tail, i, side, next, count

      set%queue(1) = source
      set%seen(source) = source
      last = 0
      tail = 1
      do while (mass /= 0 .and. last < tail)
         first = last + 1
         last = tail
         count = 0
         do i = first, last
            call list_values(set, set%queue(i), source, count)
            do side = 1, max_sides
               next = neighbour(mesh, set%queue(i), side)
               if (next == 0) cycle
               if (set%seen(next) == source .or. set%pieces%parts(next) /= set%pieces%parts(source)) cycle
               set%seen(next) = source
               tail = tail + 1
               set%queue(tail) = next
            end do
         end do
         call fill_room(set, count, bounds(:, 1:2), values, mass)
      end do
      visits = visits - last
   end subroutine hand_out

   !> Add to the ring those values of cell c that its piece owns, unless this search has asked them already.
   pure subroutine list_values(set, c, search, count)
      type(carriers), intent(inout) :: set
      integer, value :: c, search
      integer, intent(inout) :: count

      integer :: n

      do n = set%starts(c - 1) + 1, set%starts(c)
         associate (i => set%members(n))
            if (set%owners(i) /= set%pieces%parts(c) .or. set%asked(i) == search) cycle
            set%asked(i) = search
            count = count + 1
            set%ring(count) = i
         end associate
      end do
   end subroutine list_values

   !> Move every value of the ring the same part of the way to the bound that takes up the mass.
   pure subroutine fill_room(set, count, bounds, values, mass)
      type(carriers), intent(in) :: set
      integer, intent(in) :: count
      real(dp), intent(in) :: bounds(:, :)
      real(dp), intent(inout) :: values(:), mass

      real(dp) :: room, part
      integer :: n, i

      room = 0
      do n = 1, count
         room = room + set%shares(set%ring(n))*(goal(set%ring(n)) - values(set%ring(n)))
      end do
      if (room == 0 .or. mass == 0) return
      part = min(mass/room, 1.0_dp)
      do n = 1, count
         i = set%ring(n)
         values(i) = min(max(values(i) + part*(goal(i) - values(i)), bounds(i, 1)), bounds(i, 2))
      end do
      mass = merge(0.0_dp, mass - room, part < 1)

   contains

      pure real(dp) function goal(i)
         integer, intent(in) :: i

         goal = merge(bounds(i, 2), bounds(i, 1), set%shares(i) > 0 .eqv. mass > 0)
         if (set%shares(i) == 0) goal = values(i)
      end function goal
   end subroutine fill_room
end module casteljau_redistribution
