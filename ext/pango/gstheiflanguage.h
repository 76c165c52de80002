/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The choice among texts that are alternatives. */

#pragma once

#include "format/heif-text.h"

/* Those of @texts to draw, borrowed. @wanted is a list of language tags with
 * commas, or NULL. */
GPtrArray *gst_heif_choose_language (
    const GPtrArray *texts, const gchar *wanted);
