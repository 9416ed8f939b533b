!> Plane regions bounded by loops of curves, which are laid out as layouts.f90 says: making them, and combining them.
module casteljau_api_regions
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: fill_nonzero, fill_even_odd, boolean_union, boolean_xor, tol_auto, united_at_once, &
                                  max_items
   use casteljau_status, only: status_ok, status_not_closed, status_too_large
   use casteljau_memory, only: check_allocation, copy
   use casteljau_box_tree, only: box_tree, build_box_tree
   use casteljau_checks, only: first_fault, unless, given_or, check_overflow, check_range, check_plane_triangle
   use casteljau_curve_set, only: curve_boxes
   use casteljau_lattice, only: lattice_degree
   use casteljau_operands, only: open_joint, close_loops
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: combine, intersect_triangles, boolean_report
   use casteljau_indexed_loops, only: indexed_loops, index_loops
   use casteljau_near_boolean, only: combine_regions
   use casteljau_mapped_loops, only: mild_determinant
   use casteljau_packed_chains, only: packed_chains, make_chains, copy_chains, move_chains, pack_chains, &
                                      reverse_chains, curve_count, chain_count
   use casteljau_layouts, only: pack_plane_curves, list_curves
   use casteljau_api_curve_edits, only: curve_transform
   implicit none
   private
   public :: region_create, region_combine, region_union_all, region_transform, region_loops, region_area
   public :: triangle_intersect
   public :: take_loops, keep_loops, fill_loops, copy_region ! for the rest of the library

   !> A variable that was never set is the empty region.
   type, public :: region_type
      private
      type(packed_chains) :: loops
      real(dp), allocatable :: areas(:) ! of each loop
      logical :: touched = .false. ! whether two loops may meet other than at their corners
   end type region_type

contains

   !> What the fill rule says is inside the loops, which may cross and may run either way round.
   pure subroutine region_create(nodes, degrees, edge_counts, region, status, weights, fill_rule)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:), edge_counts(:)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      integer, intent(in), optional :: fill_rule

      type(packed_chains) :: given
      type(open_joint) :: joint

      status = status_ok
      call pack_plane_curves(nodes, degrees, weights, given, status, edge_counts)
      if (status /= status_ok) return
      call close_loops(nodes, given%starts, given%chain_starts, given%nodes, joint)
      status = unless(joint%edge == 0, status_not_closed)
      call fill_loops(given, [.false.], region, status, fill_rule)
   end subroutine region_create

   !> The union, intersection, difference (a without b) or symmetric difference.
   pure subroutine region_combine(a, b, operation, region, status)
      type(region_type), intent(in) :: a, b
      integer, intent(in) :: operation
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      type(indexed_loops) :: first, second
      type(loop_set) :: found
      logical :: touched

      status = check_range(operation, boolean_union, boolean_xor)
      call index_region(a, first, status)
      call index_region(b, second, status)
      if (status == status_ok) call combine_regions(first, second, operation, found, touched, status)
      if (status == status_ok) call keep_loops(found, touched, region, status)
   end subroutine region_combine

   !> The union of many regions, in about n log n time: neighbours are united first.
   pure subroutine region_union_all(regions, region, status)
      type(region_type), intent(in) :: regions(:)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      integer, allocatable :: order(:)
      integer :: n

      call order_regions(regions, order, n, status)
      if (status == status_ok .and. n == 1) call copy_region(regions(order(1)), region, status)
      if (status == status_ok .and. n > 1) call unite_in_steps(regions, order(:n), region, status)
   end subroutine region_union_all

   !> The n regions that are not empty, with neighbours close together.
   pure subroutine order_regions(regions, order, n, status)
      type(region_type), intent(in) :: regions(:)
      integer, allocatable, intent(out) :: order(:)
      integer, intent(out) :: n, status

      type(box_tree) :: tree
      real(dp), allocatable :: boxes(:, :)
      integer :: i

      n = 0
      allocate (order(size(regions)), boxes(4, size(regions)), stat=status)
      call check_allocation(status)
      do i = 1, merge(size(regions), 0, status == status_ok)
         if (curve_count(regions(i)%loops) == 0) cycle
         n = n + 1
         order(n) = i
         call curve_boxes(regions(i)%loops%nodes, [0, size(regions(i)%loops%nodes, 2)], tol_auto, boxes(:, n:n))
      end do
      if (n <= united_at_once) return
      call build_box_tree(boxes(:, :n), tree, status)
      do i = 1, merge(n, 0, status == status_ok)
         tree%items(i) = order(tree%items(i))
      end do
      if (status == status_ok) order(:n) = tree%items
   end subroutine order_regions

   pure recursive subroutine unite_in_steps(regions, order, region, status)
      type(region_type), intent(in) :: regions(:)
      integer, intent(inout) :: order(:)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      type(region_type), allocatable :: parts(:)
      integer :: i

      if (size(order) <= united_at_once) then
         call unite(regions, order, region, status)
         return
      end if
      allocate (parts((size(order) - 1)/united_at_once + 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, size(parts)
         call unite(regions, order((i - 1)*united_at_once + 1:min(i*united_at_once, size(order))), parts(i), status)
         if (status /= status_ok) return
         order(i) = i
      end do
      call unite_in_steps(parts, order(:size(parts)), region, status)
   end subroutine unite_in_steps

   !> The chosen regions in one operation. They lie end to end, each with its own starts.
   pure subroutine unite(regions, chosen, region, status)
      type(region_type), intent(in) :: regions(:)
      integer, intent(in) :: chosen(:)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      type(packed_chains) :: joined
      logical :: clean(united_at_once)
      integer(i8) :: at(3)
      integer :: i

      at = 0
      do i = 1, size(chosen)
         at = at + lengths(regions(chosen(i))%loops)
         clean(i) = .not. regions(chosen(i))%touched
      end do
      status = unless(2*maxval(at) <= max_items, status_too_large)
      call make_chains(2, int(at(1)), .true., int(at(2)) - 1, int(at(3)) - 1, joined, status)
      if (status /= status_ok) return
      joined%weights(:) = 1
      at = 0
      do i = 1, size(chosen)
         associate (own => regions(chosen(i))%loops)
            if (curve_count(own) > 0) then
               joined%nodes(:, at(1) + 1:at(1) + size(own%nodes, 2)) = own%nodes
               joined%weights(at(1) + 1:at(1) + size(own%weights)) = own%weights
               joined%starts(at(2) + 1:at(2) + size(own%starts)) = own%starts
               joined%chain_starts(at(3) + 1:at(3) + size(own%chain_starts)) = own%chain_starts
            end if
            at = at + lengths(own)
         end associate
      end do
      call fill_loops(joined, clean(:size(chosen)), region, status)
   end subroutine unite

   !> The image under p -> matrix p + offset.
   pure subroutine region_transform(region, image, status, matrix, offset)
      type(region_type), intent(in) :: region
      type(region_type), intent(out) :: image
      integer, intent(out) :: status
      real(dp), intent(in), optional :: matrix(:, :), offset(:)

      type(packed_chains) :: loops
      real(dp) :: linear(2, 2), determinant

      status = status_ok
      call copy_chains(region%loops, loops, status)
      if (status /= status_ok) return
      if (curve_count(loops) == 0) then
         call curve_transform(linear(:, :0), loops%nodes, status, matrix, offset)
         return
      end if
      call curve_transform(region%loops%nodes, loops%nodes, status, matrix, offset)
      if (status /= status_ok) return
      linear(:, 1) = [1, 0]
      linear(:, 2) = [0, 1]
      if (present(matrix)) linear = matrix
      determinant = mild_determinant(region%loops%nodes, loops%nodes, region%areas, linear)
      if (determinant == 0) then
         call fill_loops(loops, [.false.], image, status)
         return
      end if
      if (determinant > 0) call copy(region%areas, image%areas, status)
      if (determinant < 0) call copy(region%areas(size(region%areas):1:-1), image%areas, status)
      if (status /= status_ok) return
      image%areas(:) = abs(determinant)*image%areas
      image%touched = region%touched
      if (determinant > 0) call move_chains(loops, image%loops)
      if (determinant < 0) call reverse_chains(loops, image%loops, status)
   end subroutine region_transform

   !> The common part of two plane triangles, with a loop for each component. Edge i of it lies on side sources(i),
   !> 1 to 3 of a or 4 to 6 of b, from spans(1, i) to spans(2, i); 0 stands for a line across a gap of rounding.
   pure subroutine triangle_intersect(a, b, region, status, sources, spans)
      real(dp), intent(in) :: a(:, :), b(:, :)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      integer, allocatable, intent(out), optional :: sources(:)
      real(dp), allocatable, intent(out), optional :: spans(:, :)

      type(loop_set) :: found
      real(dp), allocatable :: first(:, :), second(:, :), parameters(:, :)
      integer, allocatable :: sides(:)
      integer :: contained

      status = first_fault([check_plane_triangle(a), check_plane_triangle(b)])
      call copy(a, first, status)
      call copy(b, second, status)
      if (status /= status_ok) return
      call clear_loops(found, status)
      call intersect_triangles(lattice_degree(size(a, 2)), first, lattice_degree(size(b, 2)), second, found, &
                               contained, status)
      if (status /= status_ok) return
      call copy(found%sources(:found%edge_count), sides, status)
      call copy(found%spans(:, :found%edge_count), parameters, status)
      if (status == status_ok) call keep_loops(found, .true., region, status)
      if (status /= status_ok) return
      if (present(sources)) call move_alloc(sides, sources)
      if (present(spans)) call move_alloc(parameters, spans)
   end subroutine triangle_intersect

   !> The boundary. Outer loops run anticlockwise and have positive areas, and holes run clockwise.
   pure subroutine region_loops(region, nodes, weights, degrees, edge_counts, status, areas)
      type(region_type), intent(in) :: region
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:), edge_counts(:)
      integer, intent(out) :: status
      real(dp), allocatable, intent(out), optional :: areas(:)

      real(dp), allocatable :: own(:)

      status = status_ok
      call take_areas(region, own, status)
      if (status == status_ok .and. present(areas)) status = check_overflow(own)
      call list_curves(region%loops, nodes, weights, degrees, edge_counts, status)
      if (status == status_ok .and. present(areas)) call move_alloc(own, areas)
   end subroutine region_loops

   pure subroutine region_area(region, area, status)
      type(region_type), intent(in) :: region
      real(dp), intent(out) :: area
      integer, intent(out) :: status

      area = 0
      if (curve_count(region%loops) > 0) area = sum(region%areas)
      status = check_overflow([area])
   end subroutine region_area

   !> A copy of the loops, and of their areas.
   pure subroutine take_loops(region, loops, status, areas)
      type(region_type), intent(in) :: region
      type(packed_chains), intent(out) :: loops
      integer, intent(inout) :: status
      real(dp), allocatable, intent(out), optional :: areas(:)

      if (present(areas)) call take_areas(region, areas, status)
      call copy_chains(region%loops, loops, status)
   end subroutine take_loops

   pure subroutine take_areas(region, areas, status)
      type(region_type), intent(in) :: region
      real(dp), allocatable, intent(out) :: areas(:)
      integer, intent(inout) :: status

      real(dp) :: none(0)

      if (curve_count(region%loops) > 0) call copy(region%areas, areas, status)
      if (curve_count(region%loops) == 0) call copy(none, areas, status)
   end subroutine take_areas

   pure subroutine copy_region(from, to, status)
      type(region_type), intent(in) :: from
      type(region_type), intent(out) :: to
      integer, intent(inout) :: status

      call take_loops(from, to%loops, status, to%areas)
      to%touched = from%touched
   end subroutine copy_region

   !> The region of loops that are resolved already. After a failure it is empty.
   pure subroutine keep_loops(found, touched, region, status)
      type(loop_set), intent(in) :: found
      logical, intent(in) :: touched
      type(region_type), intent(out) :: region
      integer, intent(inout) :: status

      if (status == status_ok) call copy(found%areas(:found%loop_count), region%areas, status)
      call pack_chains(found, region%loops, status)
      region%touched = touched
   end subroutine keep_loops

   !> The region of loops that close exactly. They are one or more sets, as `combine` takes them.
   pure subroutine fill_loops(loops, clean, region, status, fill_rule)
      type(packed_chains), intent(in) :: loops
      logical, intent(in) :: clean(:)
      type(region_type), intent(out) :: region
      integer, intent(inout) :: status
      integer, intent(in), optional :: fill_rule

      type(loop_set) :: found
      type(boolean_report) :: report

      status = first_fault([status, check_range(given_or(fill_rule, fill_nonzero), fill_nonzero, fill_even_odd)])
      if (status /= status_ok) return
      call clear_loops(found, status)
      call combine(loops%nodes, loops%weights, loops%starts, loops%chain_starts, clean, boolean_union, &
                   given_or(fill_rule, fill_nonzero), .false., found, report, status)
      if (status == status_ok) call keep_loops(found, report%touched, region, status)
   end subroutine fill_loops

   !> How many columns, starts and loop starts there are.
   pure function lengths(loops)
      type(packed_chains), intent(in) :: loops
      integer :: lengths(3)

      lengths = [0, curve_count(loops) + 1, chain_count(loops) + 1]
      if (curve_count(loops) > 0) lengths(1) = size(loops%nodes, 2)
   end function lengths

   pure subroutine index_region(region, indexed, status)
      type(region_type), intent(in) :: region
      type(indexed_loops), intent(out) :: indexed
      integer, intent(inout) :: status

      real(dp) :: no_nodes(2, 0), none(0)

      if (curve_count(region%loops) > 0) then
         call index_loops(region%loops%nodes, region%loops%weights, region%loops%starts, region%loops%chain_starts, &
                          region%areas, .not. region%touched, indexed, status)
      else
         call index_loops(no_nodes, none, [0], [0], none, .true., indexed, status)
      end if
   end subroutine index_region
end module casteljau_api_regions
