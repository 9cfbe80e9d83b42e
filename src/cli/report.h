/* Reports on standard output. `report` is the solver's latest, for its hierarchy and method. */
#ifndef STARMG_CLI_REPORT_H
#define STARMG_CLI_REPORT_H

#include "cli/info.h"
#include "cli/results.h"

void report_hierarchy(const starmg_report *report);
void report_summary(const starmg_report *report, const struct results *results);

void report_json(const starmg_report *report, const struct results *results);

void report_plan(const starmg_plan *plan, int dimensions);
void report_plan_json(const starmg_plan *plan, int dimensions, int ranks);

void report_info(const struct info *info);
void report_info_json(const struct info *info);

#endif
