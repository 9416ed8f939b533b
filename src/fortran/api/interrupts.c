/* The library's answer to base/interrupts.f90: a Fortran or C program is never interrupted. */
void casteljau_poll(int *status) { (void)status; }
