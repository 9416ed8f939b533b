! Bindings of the transfer. Cells are numbered from 1, and spaces are given as in mesh.f90.

subroutine search_by_tree(donor_count, donor_boxes, target_count, target_boxes, first, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_result_buffers, only: result_buffer, add_integers, hand_out
   use casteljau_pair_search, only: pairs_by_tree
   implicit none
   integer, intent(in) :: donor_count, target_count
   real(dp), intent(in) :: donor_boxes(4, donor_count), target_boxes(4, target_count)
   integer, intent(out) :: first(target_count + 1)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(result_buffer) :: buffer
   integer, allocatable :: donors(:)

   call pairs_by_tree(donor_boxes, target_boxes, first, donors)
   status = status_ok
   call add_integers(buffer, size(donors), donors, status)
   call hand_out(buffer, handle, status)
end subroutine search_by_tree

subroutine search_by_front(donor_count, donor_boxes, donor_neighbours, target_count, target_boxes, target_neighbours, &
                           first, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_result_buffers, only: result_buffer, add_integers, hand_out
   use casteljau_pair_search, only: pairs_by_front
   implicit none
   integer, intent(in) :: donor_count, target_count
   integer, intent(in) :: donor_neighbours(3, donor_count), target_neighbours(3, target_count)
   real(dp), intent(in) :: donor_boxes(4, donor_count), target_boxes(4, target_count)
   integer, intent(out) :: first(target_count + 1)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(result_buffer) :: buffer
   integer, allocatable :: donors(:)

   call pairs_by_front(donor_boxes, donor_neighbours, target_boxes, target_neighbours, first, donors)
   status = status_ok
   call add_integers(buffer, size(donors), donors, status)
   call hand_out(buffer, handle, status)
end subroutine search_by_front

! `faults` are a donor cell and a target cell with a singular basis, and a target cell that is not resolved.
subroutine mixed_blocks(dn, donor_count, donor_nodes, dq, donor_in_xy, tn, target_count, target_nodes, tq, &
                        target_in_xy, first, candidates, donors, m, n, blocks, masses, covered, faults)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_mixed_mass, only: assemble_blocks
   implicit none
   integer, intent(in) :: dn, donor_count, dq, tn, target_count, tq, candidates, m, n
   real(dp), intent(in) :: donor_nodes(2, dn, donor_count), target_nodes(2, tn, target_count)
   logical, intent(in) :: donor_in_xy, target_in_xy
   integer, intent(inout) :: first(target_count + 1), donors(candidates)
   real(dp), intent(inout) :: blocks(m, n, candidates)
   real(dp), intent(out) :: masses(m, m, target_count), covered(target_count)
   integer, intent(out) :: faults(3)
   !f2py threadsafe

   type(element_set) :: donor, onto

   faults = 0
   call prepare_elements(lattice_degree(dn), donor_count, donor_nodes, dq, donor_in_xy, donor, faults(1))
   call prepare_elements(lattice_degree(tn), target_count, target_nodes, tq, target_in_xy, onto, faults(2))
   if (all(faults == 0)) call assemble_blocks(donor, onto, 0, first, donors, blocks, masses, covered, faults(3))
end subroutine mixed_blocks

subroutine block_entries(m, n, count, row_dofs, column_dofs, rows, columns)
   use casteljau_mixed_mass, only: list_entries
   implicit none
   integer, intent(in) :: m, n, count, row_dofs(m, count), column_dofs(n, count)
   integer, intent(out) :: rows(m, n, count), columns(m, n, count)
   !f2py threadsafe

   call list_entries(row_dofs, column_dofs, rows, columns)
end subroutine block_entries

subroutine target_loads(bounds, first, pairs, donors, m, n, blocks, k, donor_count, values, loads)
   use casteljau_kinds, only: dp
   use casteljau_projection, only: apply_blocks
   implicit none
   integer, intent(in) :: bounds, first(bounds), pairs, donors(pairs), m, n, k, donor_count
   real(dp), intent(in) :: blocks(m, n, pairs), values(k, n, donor_count)
   real(dp), intent(out) :: loads(k, m, bounds - 1)
   !f2py threadsafe

   call apply_blocks(first, donors, blocks, values, loads)
end subroutine target_loads

subroutine add_donor_loads(bounds, first, pairs, donors, m, n, blocks, k, target_count, values, donor_count, loads)
   use casteljau_kinds, only: dp
   use casteljau_projection, only: apply_blocks_transposed
   implicit none
   integer, intent(in) :: bounds, first(bounds), pairs, donors(pairs), m, n, k, target_count, donor_count
   real(dp), intent(in) :: blocks(m, n, pairs), values(k, m, target_count)
   real(dp), intent(inout) :: loads(k, n, donor_count)
   !f2py threadsafe

   call apply_blocks_transposed(first, donors, blocks, values, loads)
end subroutine add_donor_loads

subroutine solve_in_cells(m, cells, masses, k, loads, failed)
   use casteljau_kinds, only: dp
   use casteljau_projection, only: solve_cells
   implicit none
   integer, intent(in) :: m, cells, k
   real(dp), intent(in) :: masses(m, m, cells)
   real(dp), intent(inout) :: loads(k, m, cells)
   integer, intent(out) :: failed
   !f2py threadsafe

   call solve_cells(masses, loads, failed)
end subroutine solve_in_cells

subroutine coverage_verdicts(cells, boxes, areas, covered, verdicts)
   use casteljau_kinds, only: dp
   use casteljau_projection, only: judge_coverage
   implicit none
   integer, intent(in) :: cells
   real(dp), intent(in) :: boxes(cells, 4), areas(cells), covered(cells)
   integer, intent(out) :: verdicts(cells)
   !f2py threadsafe

   call judge_coverage(cells, boxes, areas, covered, verdicts)
end subroutine coverage_verdicts

subroutine local_ranges(bounds, first, pairs, donors, k, n, donor_count, values, low, high)
   use casteljau_kinds, only: dp
   use casteljau_limiter, only: donor_ranges
   implicit none
   integer, intent(in) :: bounds, first(bounds), pairs, donors(pairs), k, n, donor_count
   real(dp), intent(in) :: values(k, n, donor_count)
   real(dp), intent(out) :: low(k, bounds - 1), high(k, bounds - 1)
   !f2py threadsafe

   call donor_ranges(first, donors, values, low, high)
end subroutine local_ranges

subroutine clip_values(n, weights, low, high, values, bounded)
   use casteljau_kinds, only: dp
   use casteljau_limiter, only: clip_keeping_mass
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: weights(n), low(n), high(n)
   real(dp), intent(inout) :: values(n)
   logical, intent(out) :: bounded
   !f2py threadsafe

   call clip_keeping_mass(weights, low, high, values, bounded)
end subroutine clip_values

subroutine clip_means(m, cells, moments, low, high, values, means, bounded)
   use casteljau_kinds, only: dp
   use casteljau_limiter, only: bound_means
   implicit none
   integer, intent(in) :: m, cells
   real(dp), intent(in) :: moments(m, cells), low(cells), high(cells)
   real(dp), intent(inout) :: values(m, cells)
   real(dp), intent(out) :: means(cells)
   logical, intent(out) :: bounded
   !f2py threadsafe

   call bound_means(moments, low, high, values, means, bounded)
end subroutine clip_means

subroutine limit_in_cells(n, cells, nodes, q, in_xy, means, low, high, m, values)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: lattice_degree
   use casteljau_elements, only: element_set, prepare_elements
   use casteljau_limiter, only: limit_cells
   implicit none
   integer, intent(in) :: n, cells, q, m
   real(dp), intent(in) :: nodes(2, n, cells), means(cells), low(cells), high(cells)
   logical, intent(in) :: in_xy
   real(dp), intent(inout) :: values(m, cells)
   !f2py threadsafe

   type(element_set) :: set
   integer :: singular

   call prepare_elements(lattice_degree(n), cells, nodes, q, in_xy, set, singular)
   call limit_cells(set, means, low, high, values)
end subroutine limit_in_cells

! The route of a Fortran caller, for the tests: the transferred field, and the two sparse matrices as full ones.
subroutine whole_transfer(dv, donor_points, dn, de, donor_cells, tv, target_points, tn, te, target_cells, q, in_xy, &
                          uncovered, bounded, k, m, values, moved, mass, mixed, status, cell)
   use casteljau_kinds, only: dp
   use casteljau_whole_transfer, only: field_space, transfer_operator, sparse_matrix, build_space, build_transfer, &
                                       apply_transfer, transfer_matrices
   implicit none
   integer, intent(in) :: dv, dn, de, donor_cells(dn, de), tv, tn, te, target_cells(tn, te), q, uncovered, k, m
   real(dp), intent(in) :: donor_points(2, dv), target_points(2, tv), values(k, m, de)
   logical, intent(in) :: in_xy, bounded
   real(dp), intent(out) :: moved(k, m, te), mass(m*te, m*te), mixed(m*te, m*de)
   integer, intent(out) :: status, cell

   type(field_space) :: donor, onto
   type(transfer_operator) :: built
   type(sparse_matrix) :: a, b
   integer :: i

   call build_space(donor_points, donor_cells, q, in_xy, donor, status, cell)
   if (status == 0) call build_space(target_points, target_cells, q, in_xy, onto, status, cell)
   if (status == 0) call build_transfer(donor, onto, uncovered, built, status, cell)
   if (status == 0) call apply_transfer(donor, onto, built, values, bounded, moved, status, cell)
   if (status == 0) call transfer_matrices(donor, onto, built, reshape([(i, i=1, m*de)], [m, de]), &
                                           reshape([(i, i=1, m*te)], [m, te]), a, b, status)
   if (status /= 0) return
   mass = 0
   mixed = 0
   do i = 1, size(a%entries)
      mass(a%rows(i), a%columns(i)) = a%entries(i)
   end do
   do i = 1, size(b%entries)
      mixed(b%rows(i), b%columns(i)) = b%entries(i)
   end do
end subroutine whole_transfer
