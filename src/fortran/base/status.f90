!> How a routine ended. The numbers are part of the Fortran and C interfaces and never change.
module casteljau_status
   implicit none
   private
   public :: status_message

   integer, parameter, public :: status_ok = 0
   integer, parameter, public :: status_bad_argument = 1
   integer, parameter, public :: status_bad_shape = 2
   integer, parameter, public :: status_not_finite = 3
   integer, parameter, public :: status_degree_too_high = 4
   integer, parameter, public :: status_bad_weights = 5
   integer, parameter, public :: status_zero_polynomial = 6
   integer, parameter, public :: status_not_converged = 7
   integer, parameter, public :: status_singular = 8
   integer, parameter, public :: status_inverted_cell = 9
   integer, parameter, public :: status_not_covered = 10
   integer, parameter, public :: status_not_closed = 11
   integer, parameter, public :: status_overflow = 12
   integer, parameter, public :: status_too_large = 13
   integer, parameter, public :: status_out_of_memory = 14

   integer, parameter, public :: message_length = 80

contains

   !> One line, padded with blanks, that says what a status means.
   pure function status_message(status) result(message)
      integer, intent(in) :: status
      character(len=message_length) :: message

      select case (status)
      case (status_ok)
         message = "success"
      case (status_bad_argument)
         message = "an argument is outside its allowed range"
      case (status_bad_shape)
         message = "the shapes of the arrays do not fit together"
      case (status_not_finite)
         message = "an argument holds NaN or infinity"
      case (status_degree_too_high)
         message = "the degree is above the limit of this operation"
      case (status_bad_weights)
         message = "weights must be positive and within a workable ratio of one another"
      case (status_zero_polynomial)
         message = "the polynomial is zero, so every point is a root"
      case (status_not_converged)
         message = "the iteration did not converge"
      case (status_singular)
         message = "the problem is singular to working precision"
      case (status_inverted_cell)
         message = "a cell is inverted: its Jacobian vanishes or changes sign"
      case (status_not_covered)
         message = "the donor mesh does not cover a target cell"
      case (status_not_closed)
         message = "the edges do not form a closed loop"
      case (status_overflow)
         message = "the result is beyond the range of double precision"
      case (status_too_large)
         message = "the problem is larger than the limit of this operation"
      case (status_out_of_memory)
         message = "out of memory"
      case default
         message = "unknown status"
      end select
   end function status_message
end module casteljau_status
