/* A line of the solver's options: what it sets is written as a line that sets the same. */
#include "mg/solver/options.h"
#include "fuzz.h"
#include <string.h>

const struct seed fuzz_seeds[] = {SEED("--rtol 1e-6 atol=.5 max-iterations=20 cycle=w"),
                                  SEED("coarsening=semi-x direct-size auto aggregate-size=4"),
                                  SEED("sweeps=2,1 dependencies=bounded:3 --adapt"),
                                  SEED("subdomains=8x8x4 tiles=2 agglomerate=4,2 trace=off"),
                                  {0}};

bool fuzz_try(char *input, size_t size)
{
    (void)size;
    static struct method initial;
    static bool has_initial;
    has_initial = has_initial || options_initial(&initial) == STARMG_OK;
    INSIST(has_initial);
    struct method method = initial, again = initial;
    error_record("%s", "");
    const starmg_status status = options_read(&method, input);
    if (status != STARMG_OK) {
        INSIST(status == STARMG_BAD_INPUT && *starmg_message());
        return false;
    }
    char line[METHOD_TEXT_CAPACITY], line_again[METHOD_TEXT_CAPACITY];
    options_write(&method, line);
    INSIST(options_read(&again, line) == STARMG_OK);
    options_write(&again, line_again);
    INSIST(strcmp(line, line_again) == 0);
    return true;
}
