#ifndef STARMG_TESTS_RELEASE_TYPES_H
#define STARMG_TESTS_RELEASE_TYPES_H

#define HAS_TYPE(expression, type) __builtin_types_compatible_p(__typeof__(expression), type)

#endif
