! Bindings of meshes and the fields on them. `in_xy` asks for the global basis, and `cell` counts from 1.

subroutine build_mesh(mesh, n, points, degree, count, counts, m, cells, faults, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_meshes, only: build => build_mesh
   use casteljau_handles, only: mesh_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: n, degree, count, counts(2), m, cells(m)
   real(dp), intent(in) :: points(2, n)
   integer, intent(out) :: faults(count), status
   !f2py threadsafe

   call build(points, degree, counts, cells, 0, mesh_at(mesh), faults, status)
end subroutine build_mesh

subroutine mesh_boxes(mesh, count, boxes)
   use casteljau_kinds, only: dp, i8
   use casteljau_handles, only: handle, held_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: count
   real(dp), intent(out) :: boxes(4, count)
   !f2py intent(cache) boxes

   type(handle), pointer :: held

   held => held_at(mesh)
   boxes = held%mesh%boxes
end subroutine mesh_boxes

subroutine mesh_areas(mesh, count, areas)
   use casteljau_kinds, only: dp, i8
   use casteljau_handles, only: handle, held_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: count
   real(dp), intent(out) :: areas(count)
   !f2py intent(cache) areas

   type(handle), pointer :: held

   held => held_at(mesh)
   areas = held%mesh%areas
end subroutine mesh_areas

subroutine sides_across(mesh, count, across)
   use casteljau_kinds, only: i8
   use casteljau_handles, only: handle, held_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: count
   integer, intent(out) :: across(4, count)

   type(handle), pointer :: held

   held => held_at(mesh)
   across = held%mesh%across
end subroutine sides_across

subroutine index_mesh(mesh, tree, status)
   use casteljau_kinds, only: i8
   use casteljau_box_tree, only: build_box_tree
   use casteljau_handles, only: handle, held_at, tree_at
   implicit none
   integer(i8), intent(in) :: mesh, tree
   integer, intent(out) :: status
   !f2py threadsafe

   type(handle), pointer :: held

   held => held_at(mesh)
   status = 0
   call build_box_tree(held%mesh%boxes, tree_at(tree), status)
end subroutine index_mesh

subroutine place_in_cells(mesh, before, count, m, st, points, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_sampling, only: place_points
   use casteljau_handles, only: mesh_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: before, count, m
   real(dp), intent(in) :: st(2, m)
   real(dp), intent(out) :: points(2, m, count)
   integer, intent(out) :: status
   !f2py threadsafe

   call place_points(mesh_at(mesh), before + 1, before + count, m, st, points, status)
end subroutine place_in_cells

! For cells that need not be valid.
subroutine survey_cells(cell_shape, degree, n, count, nodes, areas, qualities, status)
   use casteljau_kinds, only: dp
   use casteljau_validity, only: survey_work, prepare_survey, survey_cell, grade_cell
   implicit none
   integer, intent(in) :: cell_shape, degree, n, count
   real(dp), intent(in) :: nodes(2, n, count)
   real(dp), intent(out) :: areas(count), qualities(count)
   integer, intent(out) :: status
   !f2py threadsafe

   type(survey_work) :: work
   real(dp) :: box(4)
   integer :: c

   call prepare_survey(cell_shape, degree, work, status)
   do c = 1, count
      if (status == 0) call survey_cell(work, nodes(:, :, c), box, areas(c), status)
      if (status == 0) call grade_cell(work, nodes(:, :, c), qualities(c), status)
   end do
end subroutine survey_cells

subroutine cell_rule(cell_shape, n, s, t, weights)
   use casteljau_kinds, only: dp
   use casteljau_reference_cell, only: reference_rule
   implicit none
   integer, intent(in) :: cell_shape, n
   real(dp), intent(out) :: s(n*n), t(n*n), weights(n*n)

   call reference_rule(cell_shape, n, s, t, weights)
end subroutine cell_rule

subroutine number_nodes(mesh, degree, slots, numbers, count, status)
   use casteljau_kinds, only: i8
   use casteljau_meshes, only: lay_out
   use casteljau_numbering, only: number => number_nodes
   use casteljau_handles, only: handle, held_at, mesh_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: degree, slots
   integer, intent(out) :: numbers(slots), count, status
   !f2py threadsafe

   integer, allocatable :: starts(:)
   type(handle), pointer :: held

   held => held_at(mesh)
   status = 0
   call lay_out(held%mesh%last, degree, starts, status)
   if (status == 0) call number(mesh_at(mesh), degree, starts, numbers, count, status)
end subroutine number_nodes

! The buffer holds the points, and the nodes of the cells from 1.
subroutine refine_mesh(mesh, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_refinement, only: refine => refine_mesh
   use casteljau_result_buffers, only: result_buffer, add_reals, add_integers, hand_out
   use casteljau_handles, only: mesh_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(result_buffer) :: buffer
   real(dp), allocatable :: points(:, :)
   integer, allocatable :: nodes(:)

   call refine(mesh_at(mesh), points, nodes, status)
   if (status == 0) call add_reals(buffer, size(points), points, status)
   if (status == 0) call add_integers(buffer, size(nodes), nodes, status)
   call hand_out(buffer, handle, status)
end subroutine refine_mesh

subroutine build_space(mesh, space, degree, in_xy, revolve, continuous, weighed, status, cell)
   use casteljau_kinds, only: i8
   use casteljau_spaces, only: build => build_space, weigh_space
   use casteljau_handles, only: mesh_at, space_at
   implicit none
   integer(i8), intent(in) :: mesh, space
   integer, intent(in) :: degree, revolve
   logical, intent(in) :: in_xy, continuous, weighed
   integer, intent(out) :: status, cell
   !f2py threadsafe

   call build(mesh_at(mesh), degree, in_xy, continuous, revolve, space_at(space), status)
   cell = 0
   if (status == 0 .and. weighed) call weigh_space(mesh_at(mesh), space_at(space), status, cell)
end subroutine build_space

subroutine dof_points(mesh, space, dofs, points, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_sampling, only: find => dof_points
   use casteljau_handles, only: mesh_at, space_at
   implicit none
   integer(i8), intent(in) :: mesh, space
   integer, intent(in) :: dofs
   real(dp), intent(out) :: points(2, dofs)
   integer, intent(out) :: status
   !f2py threadsafe

   call find(mesh_at(mesh), space_at(space), points, status)
end subroutine dof_points

subroutine integrate_field(space, k, dofs, values, integrals)
   use casteljau_kinds, only: dp, i8
   use casteljau_spaces, only: field_integral
   use casteljau_handles, only: space_at
   implicit none
   integer(i8), intent(in) :: space
   integer, intent(in) :: k, dofs
   real(dp), intent(in) :: values(k, dofs)
   real(dp), intent(out) :: integrals(k)
   !f2py threadsafe

   integer :: i

   do i = 1, k
      integrals(i) = field_integral(space_at(space), values(i, :))
   end do
end subroutine integrate_field

subroutine sample_cells(mesh, space, k, dofs, values, before, count, m, st, samples, jacobians, status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_sampling, only: sample => sample_cells
   use casteljau_handles, only: mesh_at, space_at
   implicit none
   integer(i8), intent(in) :: mesh, space
   integer, intent(in) :: k, dofs, before, count, m
   real(dp), intent(in) :: values(k, dofs), st(2, m)
   real(dp), intent(out) :: samples(k, m, count), jacobians(m, count)
   integer, intent(out) :: status, cell
   !f2py threadsafe

   call sample(mesh_at(mesh), space_at(space), k, values, before + 1, before + count, m, st, samples, jacobians, &
               status, cell)
end subroutine sample_cells

subroutine evaluate_field(mesh, tree, space, k, dofs, values, m, points, samples, owners, status, cell)
   use casteljau_kinds, only: dp, i8
   use casteljau_sampling, only: evaluate => evaluate_field
   use casteljau_handles, only: mesh_at, space_at, tree_at
   implicit none
   integer(i8), intent(in) :: mesh, tree, space
   integer, intent(in) :: k, dofs, m
   real(dp), intent(in) :: values(k, dofs), points(2, m)
   real(dp), intent(inout) :: samples(k, m)
   integer, intent(out) :: owners(m), status, cell
   !f2py threadsafe

   call evaluate(mesh_at(mesh), tree_at(tree), space_at(space), k, values, points, samples, owners, status, cell)
end subroutine evaluate_field

subroutine common_cells(a, b, m, a_cells, b_cells, handle, sizes, last_loop, status)
   use casteljau_kinds, only: i8
   use casteljau_loop_set, only: loop_set
   use casteljau_common_cells, only: intersect_pairs_of_cells
   use casteljau_loop_buffers, only: hand_out_loops
   use casteljau_handles, only: mesh_at
   implicit none
   integer(i8), intent(in) :: a, b
   integer, intent(in) :: m, a_cells(m), b_cells(m)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: sizes(4), last_loop(m), status
   !f2py threadsafe

   type(loop_set) :: found

   call intersect_pairs_of_cells(mesh_at(a), mesh_at(b), a_cells, b_cells, 0, found, last_loop, status)
   call hand_out_loops(found, handle, sizes, status)
end subroutine common_cells

subroutine gather_nodes(mesh, n, count, cells, nodes)
   use casteljau_kinds, only: dp, i8
   use casteljau_meshes, only: cell_mesh, gather => gather_nodes
   use casteljau_handles, only: mesh_at
   implicit none
   integer(i8), intent(in) :: mesh
   integer, intent(in) :: n, count, cells(count) ! from 0
   real(dp), intent(out) :: nodes(2, n, count)
   !f2py threadsafe

   type(cell_mesh), pointer :: held
   integer :: i

   held => mesh_at(mesh)
   do i = 1, count
      call gather(held, cells(i) + 1, nodes(:, :, i))
   end do
end subroutine gather_nodes
