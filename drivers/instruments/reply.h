/* The forms of reply that many instruments share, taken by their meaning: a sign, an exponent, the case of a word and
 * the space around a field do not count. Each parser refuses anything else, an empty reply included. */
#pragma once

#include "common/error.h"

/* SCPI's stand-ins for infinity and not-a-number are 9.9E37 and 9.91E37. */
#define REPLY_OVERLOAD 9e37

/* Never takes an overload. */
bool reply_number(const char *reply, double *value);
/* Exactly `count` numbers or flags, separated by commas or semicolons. */
bool reply_numbers(const char *reply, double *values, unsigned count);
/* 1, ON, YES or TRUE; 0, OFF, NO or FALSE. */
bool reply_flag(const char *reply, bool *flag);
/* A whole number or a flag, which may be followed by a comma and anything. */
bool reply_code(const char *reply, int *code);
/* Whether it is this keyword, at any length from its capitals ("ENVelope") to the whole. It may be quoted. */
bool reply_is(const char *reply, const char *keyword);
