/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The members of a JSON record that holds a text. */

#pragma once

#include "format/heif-text.h"
#include "gstheifjsonfields.h"

gboolean gst_heif_json_read_text (JsonObject *object, const guint32 space[2],
    HeifText *text, GPtrArray *unknown, GError **error);
void gst_heif_json_write_text (JsonObject *object, const HeifText *text);
