!> The limits, defaults and enumerations that users meet, stated once for every language.
!>
!> tools/write_constants.py copies them to Python, and those that `use casteljau` gives to C. The values of
!> the latter are part of the released interfaces, and never change.
module casteljau_constants
   use casteljau_kinds, only: dp
   implicit none
   private

   !> The kernels count the elements of an array in 32-bit integers.
   integer, parameter, public :: max_items = 2147483647
   !> The highest degree of a polynomial, and of a curve or a triangle.
   integer, parameter, public :: max_polynomial_degree = 10000, max_net_degree = 1000
   !> Of a polynomial whose roots are sought or given.
   integer, parameter, public :: max_root_degree = 2000
   !> Exact conversion to or from powers of x takes a time in proportion to n**3: seconds at this degree.
   integer, parameter, public :: max_power_degree = 1000
   !> Of a curve that is intersected, or that bounds a region. It sizes arrays on the stack.
   integer, parameter, public :: max_edge_degree = 64
   !> Interpolation at equally spaced points magnifies rounding about 2.6 times more with each degree:
   !> 4e3 times at degree 10, and 1e12 times at this one.
   integer, parameter, public :: max_standard_degree = 30
   !> A triangle's Jacobian costs p**4 operations, and above degree 320 its multinomials overflow.
   integer, parameter, public :: max_jacobian_degree = 200
   !> Of meshes and fields. At this degree, interpolation at equally spaced points already costs half the digits.
   integer, parameter, public :: max_cell_degree = 20
   !> Of the polynomials that a quadrature rule on a region integrates.
   integer, parameter, public :: max_rule_degree = 200
   !> Of a derivative of a curve.
   integer, parameter, public :: max_order = 100
   !> Evaluation is as if in k-fold precision, up to this k.
   integer, parameter, public :: max_k = 8
   !> Of the dashes of one stroke.
   integer, parameter, public :: max_dashes = 100000
   !> Of the steps of Newton's method: enough for the slow convergence to a root of the highest multiplicity.
   integer, parameter, public :: max_newton_steps = 1000000
   !> Regions that are united in one step. Every pair of them may cross, and every step passes over all edges.
   integer, parameter, public :: united_at_once = 12

   !> With weights further apart, a curve's far end lies between two neighbouring doubles of its parameter.
   real(dp), parameter, public :: max_weight_ratio = 1e12_dp
   !> A mesh's coordinates stay below this, and its areas above the inverse square, so that products of masses
   !> neither overflow nor underflow.
   real(dp), parameter, public :: largest_coordinate = 1e100_dp
   !> An edge may miss the next by this part of its loop's largest coordinate, and is then moved onto it.
   real(dp), parameter, public :: joint_tolerance = 2.0_dp**(-40)
   !> The accuracy of a length. One that passes an end by no more than this share of the whole stands for that end.
   real(dp), parameter, public :: length_accuracy = 1e-12_dp
   !> A revolved mesh may cross its axis by this part of its width: the noise of a mesh generator, or of a text file.
   real(dp), parameter, public :: axis_tolerance = 2.0_dp**(-30)
   !> The accuracy of a triangle's quality.
   real(dp), parameter, public :: quality_tolerance = 1e-6_dp
   !> A stroke's or an offset's `tol`: by default this part of the result's size, and at least this part of the largest
   !> coordinate, which is 8 times the distance at which the overlay merges points.
   real(dp), parameter, public :: default_offset_tolerance = 1e-6_dp, finest_offset_tolerance = 2.0_dp**(-42)

   !> As k: raise k point by point until the relative error is at most 2 u.
   integer, parameter, public :: k_auto = 0
   !> As `tol`: the default, which for curves is 2**(-46) times the largest coordinate.
   real(dp), parameter, public :: tol_auto = -1

   !> The instruction set of the vector path.
   integer, parameter, public :: simd_baseline = 0, simd_avx2 = 1, simd_avx512 = 2
   !> What Newton's method compensates: nothing, the residual, or the residual and the derivative.
   integer, parameter, public :: newton_basic = 1, newton_accurate = 2, newton_full = 3
   !> How the search for a point on a curve ended.
   integer, parameter, public :: located = 0, off_curve = 1, ambiguous = 2
   !> What a glyph tells a pen to do, and the formats in which chains are written.
   integer, parameter, public :: pen_move = 0, pen_line = 1, pen_spline = 2, pen_cubic = 3
   integer, parameter, public :: pen_close = 4, pen_lift = 5, pen_loop = 6
   integer, parameter, public :: format_pen = 1, format_svg = 2, format_dxf = 3
   integer, parameter, public :: fill_nonzero = 1, fill_even_odd = 2
   integer, parameter, public :: boolean_union = 1, boolean_intersection = 2, boolean_difference = 3, boolean_xor = 4
   !> How a stroke ends, and how it turns a corner, in the words of SVG.
   integer, parameter, public :: cap_butt = 1, cap_round = 2, cap_square = 3
   integer, parameter, public :: join_miter = 1, join_round = 2, join_bevel = 3
   !> How chains are drawn anew: with arcs only, with few curves (as loops that must keep an area), or with fillets.
   integer, parameter, public :: refit_arcs = 1, refit_few = 2, refit_few_loops = 3, refit_fillets = 4
   !> Where a fillet does not fit: at its corner, or because it would cut off another edge.
   integer, parameter, public :: misfit_none = 0, misfit_corner = 1, misfit_edge = 2
   !> The reference cell that a cell is the image of.
   integer, parameter, public :: shape_triangle = 1, shape_quad = 2
   !> What is wrong with a cell of a mesh, or with how the donor covers a target cell.
   integer, parameter, public :: fault_inverted = 1, fault_too_small = 2, fault_folded = 3
   integer, parameter, public :: fault_covered_twice = 4, fault_has_gap = 5, fault_barely_covered = 6
   integer, parameter, public :: fault_no_material = 7, fault_all_fixed = 8, fault_no_rim = 9
   !> Whether a field is a polynomial in a cell's parameters, or in x and y.
   integer, parameter, public :: basis_reference = 1, basis_global = 2
   !> What happens where the donor does not cover a target cell.
   integer, parameter, public :: uncovered_extend = 1, uncovered_conserve = 2, uncovered_zero = 3, uncovered_error = 4
   integer, parameter, public :: uncovered_nearest = 5
   !> The axis about which a mesh is turned, to make a body.
   integer, parameter, public :: revolve_none = 0, revolve_x = 1, revolve_y = 2
   !> How a transferred field is bounded.
   integer, parameter, public :: bounds_none = 0, bounds_each = 1, bounds_together = 2
   !> Whether its mass fitted within the donor's local ranges, within the widest range of each piece, or within neither.
   integer, parameter, public :: range_local = 0, range_widened = 1, range_broken = 2
end module casteljau_constants
