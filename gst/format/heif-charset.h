/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stored text to UTF-8. */

#pragma once

#include "heif-error.h"

/* The charset that a byte-order mark, or else zero bytes among ASCII, show;
 * NULL if none does. @mark_size is 0 without a mark. */
const gchar *heif_charset_detect (
    const guint8 *data, gsize size, gsize *mark_size);

/* A mark wins over @charset, and UTF-8 is the default. Zero bytes at the end
 * are dropped. */
gchar *heif_charset_decode (GBytes *data, const gchar *charset, GError **error);

/* The same for a text of the media type @type. HTML may name its own charset.
 */
gchar *heif_text_decode (
    GBytes *data, const gchar *charset, const gchar *type, GError **error);
