/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Errors and warnings, worded for the user. */

#pragma once

#include <glib.h>

#define HEIF_ERROR (heif_error_quark ())

typedef enum
{
  HEIF_ERROR_TRUNCATED,
  HEIF_ERROR_MALFORMED,
  HEIF_ERROR_UNSUPPORTED,
  HEIF_ERROR_PROTECTED,
  HEIF_ERROR_LIMIT,
  HEIF_ERROR_NO_DECODER,
  /* A decoder cannot do this kind of picture. */
  HEIF_ERROR_DECLINED,
  HEIF_ERROR_DECODE,
  HEIF_ERROR_SETTINGS,
  HEIF_ERROR_READ,
  HEIF_ERROR_WRITE,
  /* Not a fault: the caller is flushing or shutting down. */
  HEIF_ERROR_INTERRUPTED,
} HeifError;

GQuark heif_error_quark (void);

#define heif_set_error(error, code, ...) \
  g_set_error (error, HEIF_ERROR, HEIF_ERROR_##code, __VA_ARGS__)

/* Sets the error and yields FALSE, for use after `return`. */
#define heif_fail(error, code, ...) \
  (heif_set_error (error, code, __VA_ARGS__), FALSE)

/* TRUE when the failure lies with the reading and not with the file, so that no
 * fall-back may hide it. */
gboolean heif_error_is_fatal (const GError *error);

/* An array of strings that keeps only the first few, and each once. */
GPtrArray *heif_warnings_new (void);
void heif_warn (GPtrArray *warnings, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Turns the failure of a side item into a warning. A fatal @cause goes to
 * @error instead, and gives FALSE. */
gboolean heif_tolerate (GPtrArray *warnings, const gchar *loss,
    const GError *cause, GError **error);
