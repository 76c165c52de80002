/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compressed item data, within a limit. */

#pragma once

#include "heif-file.h"

/* Undoes an HTTP content encoding; NULL and "" mean none. */
GBytes *heif_content_decode (GBytes *data, const gchar *encoding,
    const HeifLimits *limits, HeifLimit limit, GError **error);
