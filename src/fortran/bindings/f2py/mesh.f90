! Bindings of meshes and the fields on them. A space is given as (nodes, degree, in_xy), the last for the global basis.

subroutine survey_mesh(n, cells, nodes, boxes, areas)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_mesh_cells, only: survey_cells
   implicit none
   integer, intent(in) :: n, cells
   real(dp), intent(in) :: nodes(2, n, cells)
   real(dp), intent(out) :: boxes(4, cells), areas(cells)
   !f2py threadsafe

   call survey_cells(lattice_degree(n), cells, nodes, boxes, areas)
end subroutine survey_mesh

subroutine grade_mesh(n, cells, nodes, qualities)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_mesh_cells, only: grade_cells
   implicit none
   integer, intent(in) :: n, cells
   real(dp), intent(in) :: nodes(2, n, cells)
   real(dp), intent(out) :: qualities(cells)
   !f2py threadsafe

   call grade_cells(lattice_degree(n), cells, nodes, qualities)
end subroutine grade_mesh

subroutine match_mesh_sides(cells, corners, areas, twins, fold)
   use casteljau_kinds, only: dp
   use casteljau_mesh_cells, only: match_sides
   implicit none
   integer, intent(in) :: cells, corners(3, cells)
   real(dp), intent(in) :: areas(cells)
   integer, intent(out) :: twins(3, cells), fold(2)
   !f2py threadsafe

   call match_sides(cells, corners, areas, twins, fold)
end subroutine match_mesh_sides

subroutine place_in_cells(n, cells, nodes, m, st, points)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_sampling, only: place_points
   implicit none
   integer, intent(in) :: n, cells, m
   real(dp), intent(in) :: nodes(2, n, cells), st(2, m)
   real(dp), intent(out) :: points(2, m, cells)
   !f2py threadsafe

   call place_points(lattice_degree(n), cells, nodes, m, st, points)
end subroutine place_in_cells

subroutine locate_in_cells(n, cells, nodes, m, points, owners, st)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_sampling, only: locate_points
   implicit none
   integer, intent(in) :: n, cells, m
   real(dp), intent(in) :: nodes(2, n, cells), points(2, m)
   integer, intent(out) :: owners(m)
   real(dp), intent(out) :: st(2, m)
   !f2py threadsafe

   type(element_set) :: set
   integer :: singular

   call prepare_elements(lattice_degree(n), cells, nodes, 0, .false., set, singular)
   call locate_points(set, m, points, owners, st)
end subroutine locate_in_cells

subroutine cell_rule(n, s, t, weights)
   use casteljau_kinds, only: dp
   use casteljau_cell_integrals, only: triangle_rule
   implicit none
   integer, intent(in) :: n
   real(dp), intent(out) :: s(n*n), t(n*n), weights(n*n)

   call triangle_rule(n, s, t, weights)
end subroutine cell_rule

subroutine space_moments(n, cells, nodes, q, in_xy, moments, singular)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_cell_integrals, only: cell_moments
   implicit none
   integer, intent(in) :: n, cells, q
   real(dp), intent(in) :: nodes(2, n, cells)
   logical, intent(in) :: in_xy
   real(dp), intent(out) :: moments((q + 1)*(q + 2)/2, cells)
   integer, intent(out) :: singular
   !f2py threadsafe

   type(element_set) :: set

   call prepare_elements(lattice_degree(n), cells, nodes, q, in_xy, set, singular)
   if (singular == 0) call cell_moments(set, moments)
end subroutine space_moments

subroutine space_masses(n, cells, nodes, q, in_xy, masses, singular)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_cell_integrals, only: cell_masses
   implicit none
   integer, intent(in) :: n, cells, q
   real(dp), intent(in) :: nodes(2, n, cells)
   logical, intent(in) :: in_xy
   real(dp), intent(out) :: masses((q + 1)*(q + 2)/2, (q + 1)*(q + 2)/2, cells)
   integer, intent(out) :: singular
   !f2py threadsafe

   type(element_set) :: set

   call prepare_elements(lattice_degree(n), cells, nodes, q, in_xy, set, singular)
   if (singular == 0) call cell_masses(set, masses)
end subroutine space_masses

subroutine space_samples(n, cells, nodes, q, in_xy, k, dofs, values, m, owners, st, samples, jacobians, singular)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_sampling, only: sample_field
   implicit none
   integer, intent(in) :: n, cells, q, k, dofs, m, owners(m)
   real(dp), intent(in) :: nodes(2, n, cells), values(k, dofs, cells), st(2, m)
   logical, intent(in) :: in_xy
   real(dp), intent(out) :: samples(k, m), jacobians(m)
   integer, intent(out) :: singular
   !f2py threadsafe

   type(element_set) :: set

   call prepare_elements(lattice_degree(n), cells, nodes, q, in_xy, set, singular)
   if (singular == 0) call sample_field(set, k, values, m, owners, st, samples, jacobians)
end subroutine space_samples
