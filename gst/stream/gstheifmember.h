/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties that are plain members of a structure. */

#pragma once

#include <glib-object.h>

/* A string member owns its text, and an empty one becomes NULL. */
void gst_heif_member_set (gpointer member, const GValue *value);
void gst_heif_member_get (gconstpointer member, GValue *value);
