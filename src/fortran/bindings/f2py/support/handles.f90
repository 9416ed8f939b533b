!> What Python keeps in Fortran's memory between calls. It knows each by its address, and frees it when done.
module casteljau_handles
   use, intrinsic :: iso_c_binding, only: c_loc, c_f_pointer, c_null_ptr
   use casteljau_kinds, only: i8
   use casteljau_box_tree, only: box_tree
   use casteljau_elements, only: element_set
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space
   use casteljau_target_system, only: target_system
   use casteljau_indexed_loops, only: indexed_loops
   use casteljau_containment, only: point_index
   implicit none
   private
   public :: new_address, held_at, mesh_at, tree_at, elements_at, space_at, system_at, restore_exception

   !> A handle uses one of these. It is filled once, and after that threads may share it.
   type, public :: handle
      type(cell_mesh) :: mesh
      type(box_tree) :: tree
      type(element_set) :: elements
      type(field_space) :: space
      type(target_system) :: system
      type(indexed_loops) :: loops
      type(point_index) :: points
   end type handle

   interface
      !> The exception that interrupts.c has held back.
      subroutine restore_exception() bind(c, name="casteljau_raise_interruption")
         implicit none
      end subroutine restore_exception
   end interface

contains

   !> The address is 0 if there is no memory.
   integer(i8) function new_address() result(address)
      type(handle), pointer :: held
      integer :: status

      allocate (held, stat=status)
      address = 0
      if (status == 0) address = transfer(c_loc(held), address)
   end function new_address

   function held_at(address) result(held)
      integer(i8), intent(in) :: address
      type(handle), pointer :: held

      call c_f_pointer(transfer(address, c_null_ptr), held)
   end function held_at

   function mesh_at(address) result(mesh)
      integer(i8), intent(in) :: address
      type(cell_mesh), pointer :: mesh

      type(handle), pointer :: held

      held => held_at(address)
      mesh => held%mesh
   end function mesh_at

   function tree_at(address) result(tree)
      integer(i8), intent(in) :: address
      type(box_tree), pointer :: tree

      type(handle), pointer :: held

      held => held_at(address)
      tree => held%tree
   end function tree_at

   function elements_at(address) result(elements)
      integer(i8), intent(in) :: address
      type(element_set), pointer :: elements

      type(handle), pointer :: held

      held => held_at(address)
      elements => held%elements
   end function elements_at

   function space_at(address) result(space)
      integer(i8), intent(in) :: address
      type(field_space), pointer :: space

      type(handle), pointer :: held

      held => held_at(address)
      space => held%space
   end function space_at

   function system_at(address) result(system)
      integer(i8), intent(in) :: address
      type(target_system), pointer :: system

      type(handle), pointer :: held

      held => held_at(address)
      system => held%system
   end function system_at
end module casteljau_handles
