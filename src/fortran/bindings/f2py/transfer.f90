! Bindings of the transfer. Cells are numbered from 1, and `in_xy` asks for the global basis.

subroutine cut_into_chunks(donor, target, limit, handle, status)
   use casteljau_kinds, only: i8
   use casteljau_meshes, only: cell_mesh
   use casteljau_chunks, only: chunk_list, cut => cut_into_chunks
   use casteljau_result_buffers, only: result_buffer, add_integers, hand_out
   use casteljau_handles, only: mesh_at
   implicit none
   integer(i8), intent(in) :: donor, target
   integer, intent(in) :: limit
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(cell_mesh), pointer :: from, onto
   type(chunk_list) :: chunks
   type(result_buffer) :: buffer

   from => mesh_at(donor)
   onto => mesh_at(target)
   call cut(onto%boxes, from%boxes, limit, chunks, status)
   if (status == 0) call add_integers(buffer, chunks%size, chunks%numbers, status)
   call hand_out(buffer, handle, status)
end subroutine cut_into_chunks

! The settings are the shape, the degrees of the mesh and of the fields, in_xy, and the axis of revolution.
subroutine load_elements(set, settings, n, count, nodes, status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_elements, only: load => load_elements
   use casteljau_handles, only: elements_at
   implicit none
   integer(i8), intent(in) :: set
   integer, intent(in) :: settings(5), n, count
   real(dp), intent(in) :: nodes(2, n, count)
   integer, intent(out) :: status, cell
   !f2py threadsafe

   call load(settings(1), settings(2), settings(3), settings(4) /= 0, settings(5), nodes, elements_at(set), status, &
             cell)
end subroutine load_elements

subroutine search_by_tree(donor, target, bounds, first, handle, status)
   use casteljau_kinds, only: i8
   use casteljau_elements, only: element_set
   use casteljau_pair_search, only: pairs_by_tree
   use casteljau_result_buffers, only: result_buffer, add_integers, hand_out
   use casteljau_handles, only: elements_at
   implicit none
   integer(i8), intent(in) :: donor, target
   integer, intent(in) :: bounds
   integer, intent(inout) :: first(bounds)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(element_set), pointer :: from, onto
   type(result_buffer) :: buffer
   integer, allocatable :: donors(:)

   from => elements_at(donor)
   onto => elements_at(target)
   status = 0
   call pairs_by_tree(from%boxes, onto%boxes, first, donors, status)
   if (status == 0) call add_integers(buffer, size(donors), donors, status)
   call hand_out(buffer, handle, status)
end subroutine search_by_tree

subroutine search_by_front(donor, target, m, donor_count, donor_neighbours, n, target_count, target_neighbours, first, &
                           handle, status)
   use casteljau_kinds, only: i8
   use casteljau_elements, only: element_set
   use casteljau_pair_search, only: pairs_by_front
   use casteljau_result_buffers, only: result_buffer, add_integers, hand_out
   use casteljau_handles, only: elements_at
   implicit none
   integer(i8), intent(in) :: donor, target
   integer, intent(in) :: m, donor_count, donor_neighbours(m, donor_count)
   integer, intent(in) :: n, target_count, target_neighbours(n, target_count)
   integer, intent(inout) :: first(target_count + 1)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(element_set), pointer :: from, onto
   type(result_buffer) :: buffer
   integer, allocatable :: donors(:)

   from => elements_at(donor)
   onto => elements_at(target)
   status = 0
   call pairs_by_front(from%boxes, donor_neighbours, onto%boxes, target_neighbours, first, donors, status)
   if (status == 0) call add_integers(buffer, size(donors), donors, status)
   call hand_out(buffer, handle, status)
end subroutine search_by_front

subroutine mixed_blocks(donor, target, donor_count, donor_materials, count, materials, first, candidates, donors, m, &
                        n, blocks, masses, covered, status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_mixed_mass, only: assemble_blocks
   use casteljau_handles, only: elements_at
   implicit none
   integer(i8), intent(in) :: donor, target
   integer, intent(in) :: donor_count, donor_materials(donor_count), count, materials(count), candidates, m, n
   integer, intent(inout) :: first(count + 1), donors(candidates)
   real(dp), intent(inout) :: blocks(m, n, candidates), masses(m*m, count), covered(count)
   integer, intent(out) :: status, cell
   !f2py threadsafe

   call assemble_blocks(elements_at(donor), elements_at(target), donor_materials, materials, 0, first, donors, blocks, &
                        masses, covered, status, cell)
end subroutine mixed_blocks

subroutine add_loads(t, targets, first, pairs, donors, m, n, blocks, k, donor_count, values, target_count, loads)
   use casteljau_kinds, only: dp
   use casteljau_mixed_mass, only: apply_blocks
   implicit none
   integer, intent(in) :: t, targets(t), first(t + 1), pairs, donors(pairs), k, m, n, donor_count, target_count
   real(dp), intent(in) :: blocks(m, n, pairs), values(k, n, donor_count)
   real(dp), intent(inout) :: loads(k, m, target_count)
   !f2py threadsafe

   call apply_blocks(k, m, n, targets, first, donors, blocks, donor_count, values, target_count, loads)
end subroutine add_loads

subroutine add_donor_loads(t, targets, first, pairs, donors, m, n, blocks, k, target_count, values, donor_count, loads)
   use casteljau_kinds, only: dp
   use casteljau_mixed_mass, only: apply_blocks_transposed
   implicit none
   integer, intent(in) :: t, targets(t), first(t + 1), pairs, donors(pairs), k, m, n, donor_count, target_count
   real(dp), intent(in) :: blocks(m, n, pairs), values(k, m, target_count)
   real(dp), intent(inout) :: loads(k, n, donor_count)
   !f2py threadsafe

   call apply_blocks_transposed(targets, first, donors, blocks, values, loads)
end subroutine add_donor_loads

subroutine widen_ranges(t, targets, first, pairs, donors, k, n, donor_count, values, target_count, ranges)
   use casteljau_kinds, only: dp
   use casteljau_mixed_mass, only: widen => widen_ranges
   implicit none
   integer, intent(in) :: t, targets(t), first(t + 1), pairs, donors(pairs), k, n, donor_count, target_count
   real(dp), intent(in) :: values(k, n, donor_count)
   real(dp), intent(inout) :: ranges(k, 2, target_count)
   !f2py threadsafe

   call widen(k, n, targets, first, donors, donor_count, values, target_count, ranges)
end subroutine widen_ranges

subroutine start_system(donor, target, system, m, donor_materials, n, materials, f, fixed, t, tied, status)
   use casteljau_kinds, only: i8
   use casteljau_target_system, only: start => start_system
   use casteljau_handles, only: space_at, system_at
   implicit none
   integer(i8), intent(in) :: donor, target, system
   integer, intent(in) :: m, donor_materials(m), n, materials(n), f, fixed(f), t, tied(2, t)
   integer, intent(out) :: status
   !f2py threadsafe

   call start(space_at(donor), space_at(target), donor_materials, materials, fixed, tied, system_at(system), status)
end subroutine start_system

subroutine add_cover(system, before, count, cells, square, masses, areas)
   use casteljau_kinds, only: dp, i8
   use casteljau_target_system, only: add => add_cover
   use casteljau_handles, only: system_at
   implicit none
   integer(i8), intent(in) :: system
   integer, intent(in) :: before, count, cells(count), square
   real(dp), intent(in) :: masses(square, count), areas(count)
   !f2py threadsafe

   call add(system_at(system), before, cells, masses, areas)
end subroutine add_cover

subroutine finish_system(donor_mesh, donor, mesh, target, system, uncovered, stored, count, covered, faults, status, &
                         cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_target_system, only: target_system, finish => finish_system
   use casteljau_handles, only: mesh_at, space_at, system_at
   implicit none
   integer(i8), intent(in) :: donor_mesh, donor, mesh, target, system
   integer, intent(in) :: uncovered, count
   logical, intent(in) :: stored
   real(dp), intent(out) :: covered(count)
   integer, intent(out) :: faults(count), status, cell
   !f2py threadsafe

   type(target_system), pointer :: held

   held => system_at(system)
   covered = held%covered
   call finish(mesh_at(donor_mesh), space_at(donor), mesh_at(mesh), space_at(target), uncovered, stored, held, faults, &
               status, cell)
end subroutine finish_system

subroutine mass_matrices(space, system, cell_shape, n, count, masses)
   use casteljau_kinds, only: dp, i8
   use casteljau_target_system, only: copy_out => mass_matrices
   use casteljau_handles, only: space_at, system_at
   implicit none
   integer(i8), intent(in) :: space, system
   integer, intent(in) :: cell_shape, n, count
   real(dp), intent(out) :: masses(n, n, count)
   !f2py threadsafe

   call copy_out(space_at(space), system_at(system), cell_shape, n, masses)
end subroutine mass_matrices

subroutine spread_field(space, k, dofs, values, f, fixed, bounds, slots, by_cell, units, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_projection, only: lay_out => spread_field
   use casteljau_handles, only: space_at
   implicit none
   integer(i8), intent(in) :: space
   integer, intent(in) :: k, dofs, f, bounds, slots
   real(dp), intent(in) :: values(k, dofs), fixed(k, f)
   real(dp), intent(inout) :: by_cell(k, slots)
   real(dp), intent(out) :: units(k)
   integer, intent(out) :: status
   !f2py threadsafe

   call lay_out(space_at(space), k, values, fixed, bounds, by_cell, units, status)
end subroutine spread_field

subroutine finish_projection(donor, mesh, target, system, k, donor_slots, given, units, f, fixed, bounds, cells, &
                             ranges, slots, loads, materials, account, correction, widening, status, cell, dof)
   use casteljau_kinds, only: dp, i8
   use casteljau_projection, only: projection_notes, finish => finish_projection
   use casteljau_handles, only: mesh_at, space_at, system_at
   implicit none
   integer(i8), intent(in) :: donor, mesh, target, system
   integer, intent(in) :: k, donor_slots, f, bounds, cells, slots, materials
   real(dp), intent(in) :: given(k, donor_slots), units(k), fixed(k, f)
   real(dp), intent(inout) :: ranges(k, 2, cells), loads(k, slots)
   real(dp), intent(out) :: account(k, materials, 3), correction
   integer, intent(out) :: widening, status, cell, dof
   !f2py threadsafe

   type(projection_notes) :: notes

   call finish(space_at(donor), mesh_at(mesh), space_at(target), system_at(system), given, units, fixed, bounds, &
               ranges, loads, account, notes, status)
   correction = notes%correction
   widening = notes%range
   cell = notes%cell
   dof = notes%dof
end subroutine finish_projection

subroutine begin_adjoint(donor, mesh, target, system, k, dofs, values, slots, weights, donor_slots, loads, units, &
                         status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_projection, only: begin => begin_adjoint
   use casteljau_handles, only: mesh_at, space_at, system_at
   implicit none
   integer(i8), intent(in) :: donor, mesh, target, system
   integer, intent(in) :: k, dofs, slots, donor_slots
   real(dp), intent(in) :: values(k, dofs)
   real(dp), intent(inout) :: weights(k, slots), loads(k, donor_slots)
   real(dp), intent(out) :: units(k)
   integer, intent(out) :: status, cell
   !f2py threadsafe

   call begin(space_at(donor), mesh_at(mesh), space_at(target), system_at(system), values, weights, loads, units, &
              status, cell)
end subroutine begin_adjoint

subroutine finish_adjoint(donor, k, units, slots, loads, dofs, values, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_projection, only: finish => finish_adjoint
   use casteljau_handles, only: space_at
   implicit none
   integer(i8), intent(in) :: donor
   integer, intent(in) :: k, slots, dofs
   real(dp), intent(in) :: units(k), loads(k, slots)
   real(dp), intent(out) :: values(k, dofs)
   integer, intent(out) :: status
   !f2py threadsafe

   call finish(space_at(donor), units, loads, values, status)
end subroutine finish_adjoint

subroutine choose_labels(donor, target, system, pairs, targets, m, donors, n, areas, donor_count, given, count, &
                         chosen, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_target_system, only: target_system
   use casteljau_labels, only: choose => choose_labels
   use casteljau_handles, only: space_at, system_at
   implicit none
   integer(i8), intent(in) :: donor, target, system
   integer, intent(in) :: pairs, targets(pairs), m, donors(m), n, donor_count, given(donor_count), count
   real(dp), intent(in) :: areas(n)
   integer, intent(out) :: chosen(count), status
   !f2py threadsafe

   type(target_system), pointer :: held

   held => system_at(system)
   call choose(space_at(donor), space_at(target), held%gaps, targets, donors, areas, given, chosen, status)
end subroutine choose_labels
