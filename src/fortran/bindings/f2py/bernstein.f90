! Bindings of the Bernstein layer.

subroutine bernstein_evaluate(n, b, low, high, m, s, order, k, values, status)
   use casteljau_kinds, only: dp
   use casteljau_evaluation, only: evaluate_on
   implicit none
   integer, intent(in) :: n, order, m, k
   real(dp), intent(in) :: b(0:n), low, high, s(m)
   real(dp), intent(inout) :: values(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call evaluate_on([low, high], order, 1, n, b, m, s, k, values, status)
end subroutine bernstein_evaluate

subroutine bernstein_evaluate_split(n, b, m, s, values, corrections, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_evaluation, only: evaluate_split
   implicit none
   integer, intent(in) :: n, m
   real(dp), intent(in) :: b(0:n), s(m)
   real(dp), intent(out) :: values(m), corrections(m)
   integer, intent(out) :: status
   !f2py threadsafe

   integer :: i

   status = status_ok
   do i = 1, m
      call evaluate_split(1, n, b, s(i), values(i:i), corrections(i:i), status)
   end do
end subroutine bernstein_evaluate_split

subroutine bernstein_value_conditions(n, b, low, high, m, s, conditions, status)
   use casteljau_kinds, only: dp
   use casteljau_conditioning, only: value_conditions
   implicit none
   integer, intent(in) :: n, m
   real(dp), intent(in) :: b(0:n), low, high, s(m)
   real(dp), intent(inout) :: conditions(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call value_conditions(b, [low, high], s, conditions, status)
end subroutine bernstein_value_conditions

subroutine bernstein_root_conditions(n, b, low, high, m, s, conditions, status)
   use casteljau_kinds, only: dp
   use casteljau_conditioning, only: root_conditions
   implicit none
   integer, intent(in) :: n, m
   real(dp), intent(in) :: b(0:n), low, high, s(m)
   real(dp), intent(inout) :: conditions(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call root_conditions(b, [low, high], s, conditions, status)
end subroutine bernstein_root_conditions

subroutine bernstein_error_bounds(n, b, low, high, m, s, k, bounds, status)
   use casteljau_kinds, only: dp
   use casteljau_conditioning, only: error_bounds
   implicit none
   integer, intent(in) :: n, m, k
   real(dp), intent(in) :: b(0:n), low, high, s(m)
   real(dp), intent(inout) :: bounds(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call error_bounds(b, [low, high], k, s, bounds, status)
end subroutine bernstein_error_bounds

subroutine bernstein_newton(n, b, low, high, m, starts, method, tolerance, max_iterations, s, converged, iterations, &
                            status)
   use casteljau_kinds, only: dp
   use casteljau_newton, only: newton_roots
   implicit none
   integer, intent(in) :: n, m, method, max_iterations
   real(dp), intent(in) :: b(0:n), low, high, starts(m), tolerance
   real(dp), intent(out) :: s(m)
   logical, intent(out) :: converged(m)
   integer, intent(out) :: iterations(m), status
   !f2py threadsafe

   s = starts
   call newton_roots(b, [low, high], method, tolerance, max_iterations, s, converged, iterations, status)
end subroutine bernstein_newton

subroutine bernstein_roots(n, b, low, high, values, multiplicities, count, status)
   use casteljau_kinds, only: dp
   use casteljau_roots, only: find_roots
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n), low, high
   real(dp), intent(out) :: values(n)
   integer, intent(out) :: multiplicities(n), count, status
   !f2py threadsafe

   call find_roots(b, [low, high], values, multiplicities, count, status)
end subroutine bernstein_roots

subroutine bernstein_many_roots(n, m, b, low, high, values, multiplicities, counts, solved, status)
   use casteljau_kinds, only: dp
   use casteljau_roots, only: find_many_roots
   implicit none
   integer, intent(in) :: n, m
   real(dp), intent(in) :: b(0:n, m), low, high
   real(dp), intent(out) :: values(n*m)
   integer, intent(out) :: multiplicities(n*m), counts(m), solved, status
   !f2py threadsafe

   call find_many_roots(n, m, b, [low, high], values, multiplicities, counts, solved, status)
end subroutine bernstein_many_roots

subroutine bernstein_to_power(n, b, low, high, a, status)
   use casteljau_kinds, only: dp
   use casteljau_conversion, only: to_power
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n), low, high
   real(dp), intent(out) :: a(0:n)
   integer, intent(out) :: status
   !f2py threadsafe

   call to_power(b, [low, high], a, status)
end subroutine bernstein_to_power

subroutine bernstein_from_power(n, a, low, high, b, status)
   use casteljau_kinds, only: dp
   use casteljau_conversion, only: from_power
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: a(0:n), low, high
   real(dp), intent(out) :: b(0:n)
   integer, intent(out) :: status
   !f2py threadsafe

   call from_power(a, [low, high], b, status)
end subroutine bernstein_from_power

subroutine bernstein_from_roots(n, roots, low, high, b, status)
   use casteljau_kinds, only: dp
   use casteljau_conversion, only: from_roots
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: roots(n), low, high
   real(dp), intent(out) :: b(0:n)
   integer, intent(out) :: status
   !f2py threadsafe

   call from_roots(roots, [low, high], b, status)
end subroutine bernstein_from_roots

subroutine bernstein_add(m, a, n, b, degree, total)
   use casteljau_kinds, only: dp
   use casteljau_algebra, only: add
   implicit none
   integer, intent(in) :: m, n, degree
   real(dp), intent(in) :: a(0:m), b(0:n)
   real(dp), intent(out) :: total(0:degree)
   !f2py threadsafe

   call add(m, a, n, b, total)
end subroutine bernstein_add

subroutine bernstein_multiply(m, a, n, b, c)
   use casteljau_kinds, only: dp
   use casteljau_algebra, only: multiply
   implicit none
   integer, intent(in) :: m, n
   real(dp), intent(in) :: a(0:m), b(0:n)
   real(dp), intent(out) :: c(0:m + n)
   !f2py threadsafe

   call multiply(a, b, c)
end subroutine bernstein_multiply

subroutine bernstein_differentiate(n, b, degree, derivative)
   use casteljau_kinds, only: dp
   use casteljau_algebra, only: differentiate
   implicit none
   integer, intent(in) :: n, degree
   real(dp), intent(in) :: b(0:n)
   real(dp), intent(out) :: derivative(0:degree)

   call differentiate(b, derivative)
end subroutine bernstein_differentiate

subroutine bernstein_antidifferentiate(n, b, antiderivative)
   use casteljau_kinds, only: dp
   use casteljau_algebra, only: antidifferentiate
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n)
   real(dp), intent(out) :: antiderivative(0:n + 1)

   call antidifferentiate(b, antiderivative)
end subroutine bernstein_antidifferentiate

subroutine bernstein_deflate(n, b, factor, quotient)
   use casteljau_kinds, only: dp
   use casteljau_algebra, only: deflate
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n), factor(2)
   real(dp), intent(out) :: quotient(n)

   call deflate(b, factor, quotient)
end subroutine bernstein_deflate

subroutine bernstein_elevate(n, b, degree, raised)
   use casteljau_kinds, only: dp
   use casteljau_subdivision, only: elevate
   implicit none
   integer, intent(in) :: n, degree
   real(dp), intent(in) :: b(0:n)
   real(dp), intent(out) :: raised(0:degree)
   !f2py threadsafe

   call elevate(b, raised)
end subroutine bernstein_elevate

subroutine bernstein_split(n, b, s, left, right)
   use casteljau_kinds, only: dp
   use casteljau_subdivision, only: split
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n), s
   real(dp), intent(out) :: left(0:n), right(0:n)
   !f2py threadsafe

   call split(b, s, left, right)
end subroutine bernstein_split

subroutine bernstein_specialize(n, b, first, last, part)
   use casteljau_kinds, only: dp
   use casteljau_subdivision, only: specialize
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: b(0:n), first, last
   real(dp), intent(out) :: part(0:n)
   !f2py threadsafe

   call specialize(b, first, last, part)
end subroutine bernstein_specialize
