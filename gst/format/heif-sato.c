/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-sato.h"

enum
{
  CONSTANT,
  NEGATION = 64,
  ABSOLUTE,
  NOT,
  TOP_BIT,
  SUM = 128,
  DIFFERENCE,
  PRODUCT,
  QUOTIENT,
  AND,
  OR,
  XOR,
  POWER,
  MINIMUM,
  MAXIMUM
};

gboolean
heif_sato_read (
    GBytes *data, guint n_inputs, HeifSampleProgram *program, GError **error)
{
  HeifReader body = heif_reader_of (data);
  guint header = heif_read_u8 (&body);
  guint depth = 0;

  program->bits = 8U << (header & 3);
  program->length = heif_read_u8 (&body);
  if (header >> 6 != 0)
    return heif_fail (
        error, UNSUPPORTED, "sato: version %u is not supported", header >> 6);
  for (guint i = 0; i < program->length; i++) {
    guint token = heif_read_u8 (&body);
    guint64 constant =
        token == CONSTANT ? heif_read_uint (&body, program->bits / 8) : 0;
    guint operands = token >= SUM ? 2 : token >= NEGATION;

    if (token > (operands == 2          ? MAXIMUM
                        : operands == 1 ? TOP_BIT
                                        : HEIF_SATO_MAX_INPUTS))
      return heif_fail (error, UNSUPPORTED, "sato: token %u is unknown", token);
    if (depth < operands || (operands == 0 && token > n_inputs))
      return heif_fail (
          error, MALFORMED, "sato: step %u lacks its operand or input", i + 1);
    depth += 1 - operands;
    program->steps[i].token = (guint8) token;
    program->steps[i].constant = (gint64) (constant >> (program->bits - 1)
            ? constant | G_MAXUINT64 << (program->bits - 1)
            : constant);
  }
  return heif_box_check (&body, "sato", error) &&
      (depth == 1 ||
          heif_fail (
              error, MALFORMED, "sato: the program leaves %u values", depth));
}

static gint64
extreme (gboolean negative)
{
  return negative ? G_MININT64 : G_MAXINT64;
}

static gint64
multiply (gint64 left, gint64 right)
{
  gint64 result = 0;

  return __builtin_mul_overflow (left, right, &result)
      ? extreme ((left < 0) != (right < 0))
      : result;
}

static gint64
power (gint64 base, gint64 exponent)
{
  gint64 result = 1;

  if (base >= -1 && base <= 1)
    return base == -1 && exponent % 2 == 0 ? 1 : base;
  /* Beyond 64 only the sign changes. */
  for (gint64 left = MIN (exponent, 64 + exponent % 2); left > 0; left--)
    result = multiply (result, base);
  return exponent < 0 ? 0 : result;
}

static gint64
apply (guint token, gint64 left, gint64 right)
{
  gint64 result = 0;

  switch (token) {
    case NEGATION:
      return multiply (right, -1);
    case ABSOLUTE:
      return multiply (right, right < 0 ? -1 : 1);
    case NOT:
      return ~right;
    case TOP_BIT:
      return right > 0 ? 63 - __builtin_clzll ((guint64) right) : 0;
    case SUM:
      return __builtin_add_overflow (left, right, &result) ? extreme (left < 0)
                                                           : result;
    case DIFFERENCE:
      return __builtin_sub_overflow (left, right, &result) ? extreme (left < 0)
                                                           : result;
    case PRODUCT:
      return multiply (left, right);
    case QUOTIENT:
      return right == 0 ? left
          : right == -1 ? multiply (left, -1)
                        : left / right;
    case AND:
      return left & right;
    case OR:
      return left | right;
    case XOR:
      return left ^ right;
    case POWER:
      return power (left, right);
    case MINIMUM:
      return MIN (left, right);
    default:
      return MAX (left, right);
  }
}

gint64
heif_sato_run (const HeifSampleProgram *program, const guint *inputs)
{
  gint64 most = (gint64) (G_MAXUINT64 >> (65 - program->bits));
  gint64 below[G_MAXUINT8];
  gint64 top = 0;
  guint depth = 0;

  for (guint i = 0; i < program->length; i++) {
    guint token = program->steps[i].token;

    if (token < NEGATION) {
      below[depth++] = top;
      top = token == CONSTANT ? program->steps[i].constant : inputs[token - 1];
    } else {
      top = apply (token, token >= SUM && depth > 0 ? below[--depth] : 0, top);
    }
    top = CLAMP (top, -most - 1, most);
  }
  return top;
}
