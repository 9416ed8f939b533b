!> Sparse matrices on their way to C. Each goes to the address of the caller's structure.
module casteljau_c_matrices
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr, c_null_ptr, c_associated, c_f_pointer, c_loc
   use casteljau, only: sparse_matrix_type
   use casteljau_c_results, only: hand_over, take_back
   implicit none
   private
   public :: clear_matrix, hand_over_matrix, c_sparse_matrix_free

   type, bind(c) :: c_sparse_matrix
      integer(c_int) :: count
      type(c_ptr) :: rows, columns, entries
   end type c_sparse_matrix

contains

   subroutine clear_matrix(address)
      type(c_ptr), intent(in) :: address

      type(c_sparse_matrix), pointer :: view

      if (.not. c_associated(address)) return
      call c_f_pointer(address, view)
      view = c_sparse_matrix(0, c_null_ptr, c_null_ptr, c_null_ptr)
   end subroutine clear_matrix

   subroutine hand_over_matrix(address, matrix, status)
      type(c_ptr), intent(in) :: address
      type(sparse_matrix_type), intent(inout) :: matrix
      integer, intent(inout) :: status

      type(c_sparse_matrix), pointer :: view

      call c_f_pointer(address, view)
      view%count = size(matrix%entries)
      matrix%rows(:) = matrix%rows - 1
      matrix%columns(:) = matrix%columns - 1
      call hand_over(c_loc(view%rows), matrix%rows, status)
      call hand_over(c_loc(view%columns), matrix%columns, status)
      call hand_over(c_loc(view%entries), matrix%entries, status)
   end subroutine hand_over_matrix

   subroutine c_sparse_matrix_free(matrix) bind(c, name="casteljau_sparse_matrix_free")
      type(c_ptr), value :: matrix

      type(c_sparse_matrix), pointer :: view

      if (.not. c_associated(matrix)) return
      call c_f_pointer(matrix, view)
      call take_back([c_loc(view%rows), c_loc(view%columns), c_loc(view%entries)])
      view%count = 0
   end subroutine c_sparse_matrix_free
end module casteljau_c_matrices
