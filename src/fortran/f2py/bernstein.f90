! Bindings of the Bernstein layer.

subroutine bernstein_evaluate(n, b, low, high, order, m, s, k, values, status)
   use casteljau_kinds, only: dp
   use casteljau_evaluation, only: evaluate_on
   implicit none
   integer, intent(in) :: n, order, m, k
   real(dp), intent(in) :: b(0:n), low, high, s(m)
   real(dp), intent(out) :: values(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call evaluate_on([low, high], order, 1, n, b, m, s, k, values, status)
end subroutine bernstein_evaluate

subroutine bernstein_sign_changes(n, b, places, count)
   use casteljau_kinds, only: dp
   use casteljau_sign_changes, only: sign_changes
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n)
   real(dp), intent(out) :: places(n)
   integer, intent(out) :: count

   call sign_changes(n, b, places, count)
end subroutine bernstein_sign_changes
