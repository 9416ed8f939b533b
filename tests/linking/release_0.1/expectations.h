/* What a test expects. The first disappointment names its line and stops the program. */
#include <casteljau.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPECT(truth) \
    ((truth) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #truth), exit(1)))
#define GIVES(status, call) EXPECT((call) == CASTELJAU_STATUS_##status)
#define OK(call) GIVES(OK, call)
#define NEAR(result, expected) EXPECT(fabs((result) - (expected)) <= 1e-12)
