/* The methods that convection levels take. */
#ifndef STARMG_MG_CONVECTION_CHOICE_H
#define STARMG_MG_CONVECTION_CHOICE_H

#include "mg/method.h"
#include "runtime/error.h"

/* Refuses what they cannot do, and replaces "auto". */
starmg_status convection_method_settle(struct method *method);

#endif
