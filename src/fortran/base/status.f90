!> How a routine ended. The numbers are part of the Fortran and C interfaces and never change.
module casteljau_status
   implicit none
   private
   public :: status_message, message_index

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
   !> The message of each status, after the one for any other number.
   character(len=message_length), parameter, public :: messages(-1:status_out_of_memory) = [ &
      character(len=message_length) :: &
      "unknown status", &
      "success", &
      "an argument is outside its allowed range", &
      "the shapes of the arrays do not fit together", &
      "an argument holds NaN or infinity", &
      "the degree is above the limit of this operation", &
      "weights must be positive and within a workable ratio of one another", &
      "the polynomial is zero, so every point is a root", &
      "the iteration did not converge", &
      "the problem is singular to working precision", &
      "a cell is inverted: its Jacobian vanishes or changes sign", &
      "the donor mesh does not cover a target cell", &
      "the edges do not form a closed loop", &
      "the result is beyond the range of double precision", &
      "the problem is larger than the limit of this operation", &
      "out of memory"]

contains

   !> One line, padded with blanks, that says what a status means.
   pure function status_message(status) result(message)
      integer, intent(in) :: status
      character(len=message_length) :: message

      message = messages(message_index(status))
   end function status_message

   pure integer function message_index(status)
      integer, intent(in) :: status

      message_index = merge(status, -1, status >= status_ok .and. status <= ubound(messages, 1))
   end function message_index
end module casteljau_status
