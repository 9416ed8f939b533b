/* Fortran 2008 has no fused multiply-add. Where the target has the instruction this is that
 * instruction, and elsewhere the C library's correctly rounded fma: the bits are the same. */
double casteljau_fma(double a, double b, double c) { return __builtin_fma(a, b, c); }
