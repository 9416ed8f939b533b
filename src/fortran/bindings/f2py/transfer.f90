! Bindings of the transfer. Cells are numbered from 1, and `in_xy` asks for the global basis.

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

   status = status_ok
   call pairs_by_tree(donor_boxes, target_boxes, first, donors, status)
   if (status == status_ok) call add_integers(buffer, size(donors), donors, status)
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
   integer, intent(in) :: donor_neighbours(4, donor_count), target_neighbours(4, target_count)
   real(dp), intent(in) :: donor_boxes(4, donor_count), target_boxes(4, target_count)
   integer, intent(out) :: first(target_count + 1)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(result_buffer) :: buffer
   integer, allocatable :: donors(:)

   status = status_ok
   call pairs_by_front(donor_boxes, donor_neighbours, target_boxes, target_neighbours, first, donors, status)
   if (status == status_ok) call add_integers(buffer, size(donors), donors, status)
   call hand_out(buffer, handle, status)
end subroutine search_by_front

! A kind is (shape, mesh degree, degree, in_xy). `cells` are the donor cell and the target cell at fault.
subroutine mixed_blocks(donor_kind, dn, donor_count, donor_nodes, target_kind, tn, target_count, target_nodes, first, &
                        candidates, donors, m, n, blocks, masses, covered, status, cells)
   use casteljau_kinds, only: dp
   use casteljau_elements, only: element_set, load_elements
   use casteljau_mixed_mass, only: assemble_blocks
   implicit none
   integer, intent(in) :: donor_kind(4), dn, donor_count, target_kind(4), tn, target_count, candidates, m, n
   real(dp), intent(in) :: donor_nodes(2, dn, donor_count), target_nodes(2, tn, target_count)
   integer, intent(inout) :: first(target_count + 1), donors(candidates)
   real(dp), intent(inout) :: blocks(m, n, candidates)
   real(dp), intent(out) :: masses(m*m, target_count), covered(target_count)
   integer, intent(out) :: status, cells(2)
   !f2py threadsafe

   type(element_set) :: donor, onto

   masses = 0
   covered = 0
   cells = 0
   associate (a => donor_kind, b => target_kind)
      call load_elements(a(1), a(2), a(3), a(4) /= 0, donor_nodes, donor, status, cells(1))
      if (status == 0) call load_elements(b(1), b(2), b(3), b(4) /= 0, target_nodes, onto, status, cells(2))
   end associate
   if (status == 0) call assemble_blocks(donor, onto, 0, first, donors, blocks, masses, covered, status, cells(2))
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

subroutine start_system(space, system, status)
   use casteljau_kinds, only: i8
   use casteljau_target_system, only: start => start_system
   use casteljau_handles, only: space_at, system_at
   implicit none
   integer(i8), intent(in) :: space, system
   integer, intent(out) :: status
   !f2py threadsafe

   call start(space_at(space), system_at(system), status)
end subroutine start_system

subroutine add_cover(system, count, cells, square, masses, areas)
   use casteljau_kinds, only: dp, i8
   use casteljau_target_system, only: add => add_cover
   use casteljau_handles, only: system_at
   implicit none
   integer(i8), intent(in) :: system
   integer, intent(in) :: count, cells(count), square
   real(dp), intent(in) :: masses(square, count), areas(count)
   !f2py threadsafe

   call add(system_at(system), cells, masses, areas)
end subroutine add_cover

subroutine finish_system(mesh, space, system, uncovered, count, covered, faults, status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_target_system, only: finish => finish_system
   use casteljau_handles, only: handle, held_at, mesh_at, space_at, system_at
   implicit none
   integer(i8), intent(in) :: mesh, space, system
   integer, intent(in) :: uncovered, count
   real(dp), intent(out) :: covered(count)
   integer, intent(out) :: faults(count), status, cell
   !f2py threadsafe

   type(handle), pointer :: held

   held => held_at(system)
   covered = held%system%covered
   call finish(mesh_at(mesh), space_at(space), uncovered, system_at(system), faults, status, cell)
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

subroutine spread_field(space, k, dofs, values, slots, by_cell, units, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_projection, only: lay_out => spread_field
   use casteljau_handles, only: space_at
   implicit none
   integer(i8), intent(in) :: space
   integer, intent(in) :: k, dofs, slots
   real(dp), intent(in) :: values(k, dofs)
   real(dp), intent(inout) :: by_cell(k, slots)
   real(dp), intent(out) :: units(k)
   integer, intent(out) :: status
   !f2py threadsafe

   call lay_out(space_at(space), k, values, by_cell, units, status)
end subroutine spread_field

subroutine finish_projection(donor, mesh, target, system, k, donor_slots, given, units, slots, loads, cells, ranges, &
                             dofs, values, totals, moved, status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_projection, only: finish => finish_projection
   use casteljau_handles, only: mesh_at, space_at, system_at
   implicit none
   integer(i8), intent(in) :: donor, mesh, target, system
   integer, intent(in) :: k, donor_slots, slots, cells, dofs, totals
   real(dp), intent(in) :: given(k, donor_slots), units(k), loads(k, slots)
   real(dp), intent(inout) :: ranges(k, 2, cells), values(k, dofs)
   real(dp), intent(out) :: moved(totals)
   integer, intent(out) :: status, cell
   !f2py threadsafe

   call finish(space_at(donor), mesh_at(mesh), space_at(target), system_at(system), given, units, loads, ranges, &
               values, moved, status, cell)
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

   call begin(space_at(donor), mesh_at(mesh), space_at(target), system_at(system), k, values, weights, loads, units, &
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
