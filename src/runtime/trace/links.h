/* Joins the two ends of each traced message, which two ranks have marked. */
#ifndef STARMG_RUNTIME_TRACE_LINKS_H
#define STARMG_RUNTIME_TRACE_LINKS_H

#include "runtime/trace/mark.h"

/* Removes the ends that the other rank lacks, since pj_dump refuses a trace with half a link, and
 * puts off an arrival that the ranks' clocks place before its departure. Leaves the marks in any
 * order. Collective on a root team. */
starmg_status links_pair(struct team *team, struct mark *marks, int32_t *count);

#endif
