/* Moved. This keeps the dependency files of existing build trees valid. */
#include "text/spelling.h"
