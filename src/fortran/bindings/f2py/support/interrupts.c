/* Python's answer to base/interrupts.f90. A signal's exception is held back while the kernel unwinds with
 * its status, since f2py would leak the results of a call that ends with an exception. */
#include <Python.h>
#include <time.h>

enum { INTERRUPTED = -1 };
static const double seconds_between_looks = 0.1;
static _Thread_local double last_look;
static _Thread_local PyObject *held[3];

void casteljau_poll(int *status) {
    struct timespec clock;
    timespec_get(&clock, TIME_UTC);
    double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (*status != 0 || (now >= last_look && now < last_look + seconds_between_looks)) return;
    last_look = now;
    PyGILState_STATE state = PyGILState_Ensure();
    if (PyErr_CheckSignals() < 0) {
        PyErr_Fetch(&held[0], &held[1], &held[2]);
        *status = INTERRUPTED;
    }
    PyGILState_Release(state);
}

void casteljau_raise_interruption(void) {
    PyErr_Restore(held[0], held[1], held[2]);
    held[0] = held[1] = held[2] = NULL;
}
