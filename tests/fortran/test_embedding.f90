!> A solver's own types, which hold ours.
module solver_types
   use casteljau, only: region_type, space_type, transfer_type, sparse_matrix_type
   implicit none
   private

   !> The kernels have a type of this name too.
   type, public :: element
      type(region_type) :: outline
   end type element

   type, extends(element), public :: solver
      type(space_type) :: space
      type(transfer_type), allocatable :: remaps(:)
      type(sparse_matrix_type) :: mass
   end type solver
end module solver_types

!> The library's types can be components of polymorphic objects, which need symbols of their own to copy and free.
program test_embedding
   use casteljau, only: region_area, transfer_create, transfer_coverage
   use expectations, only: dp, pi, expect, expect_near
   use samples, only: make_disc, make_space
   use solver_types, only: element, solver
   implicit none

   call copies_outlive_the_original()

contains

   subroutine copies_outlive_the_original()
      type(solver), allocatable :: original
      class(element), allocatable :: copy
      class(*), allocatable :: anything
      real(dp) :: area, coverage(2)
      integer :: status

      allocate (original)
      allocate (original%remaps(2))
      call make_disc(0.0_dp, original%outline)
      call make_space(1, 0.0_dp, 1, original%space)
      call transfer_create(original%space, original%space, original%remaps(2), status)
      allocate (copy, source=original)
      allocate (anything, source=original%space)
      deallocate (original)

      call expect(.not. same_type_as(anything, copy), "a space is not a solver")
      call region_area(copy%outline, area, status)
      call expect_near(status, [area], [pi], 1e-14_dp, "a copied region")
      select type (copy)
      type is (solver)
         call transfer_coverage(copy%remaps(2), coverage, status)
      end select
      call expect_near(status, coverage, [1.0_dp, 1.0_dp], 1e-12_dp, "a copied transfer")
   end subroutine copies_outlive_the_original
end program test_embedding
