#include "runtime/error.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local struct error last;

struct error *error_last(void)
{
    return &last;
}

void error_record(const char *format, ...)
{
    /* The new message may quote the old one. */
    char message[MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last.message, message, strlen(message) + 1);
    last.known_to = NULL;
}

const char *starmg_message(void)
{
    return last.message;
}
