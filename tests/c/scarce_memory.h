/* Memory that runs out on demand. The linker sends the static library's allocations here (--wrap). */
#include <stdio.h>
#include <stdlib.h>

#include "casteljau.h"

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), __real_free(void *);

static long allocations, failing = -1, live;
static int stays_scarce, faults;

static int refused(void) {
    allocations++;
    return failing >= 0 && (stays_scarce ? allocations > failing : allocations == failing + 1);
}

static void *counted(void *block) {
    live += block != NULL;
    return block;
}

void *__wrap_malloc(size_t size) { return refused() ? NULL : counted(__real_malloc(size)); }
void *__wrap_calloc(size_t count, size_t size) { return refused() ? NULL : counted(__real_calloc(count, size)); }

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}

/* Run a job, which frees its results and returns its first failure, with one allocation failing, and then with all
 * from that one on failing. Every one of the first few hundred has its turn, and after those one in a hundred. */
static void sweep(const char *name, int (*job)(void)) {
    long before = live;
    allocations = 0;
    int status = job();
    long total = allocations;
    if (status != CASTELJAU_STATUS_OK || total == 0 || live != before) {
        printf("%s: status %d after %ld allocations, %ld leaked\n", name, status, total, live - before);
        faults++;
        return;
    }
    for (stays_scarce = 0; stays_scarce < 2; stays_scarce++)
        for (failing = 0; failing < total; failing += 1 + failing / 100 * (failing >= 300)) {
            allocations = 0;
            status = job();
            if (status == CASTELJAU_STATUS_OUT_OF_MEMORY && live == before) continue;
            printf("%s: status %d and %ld leaked, without allocation %ld\n", name, status, live - before, failing);
            faults++;
            before = live;
        }
    failing = -1;
}

#define SWEEP(job) sweep(#job, job)
