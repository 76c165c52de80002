/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compressed item data, within a limit. */

#pragma once

#include "heif-file.h"

/* Undoes an HTTP content encoding; NULL and "" mean none. */
GBytes *heif_content_decode (GBytes *data, const gchar *encoding,
    const HeifLimits *limits, HeifLimit limit, GError **error);

/* The same for content of a known @size. What follows that is ignored. */
GBytes *heif_content_decode_sized (
    GBytes *data, const gchar *encoding, gsize size, GError **error);

/* No more than the first @size bytes of the content. */
GBytes *heif_content_decode_start (
    GBytes *data, const gchar *encoding, gsize size, GError **error);

/* RFC 1951, without a wrapper. */
GBytes *heif_deflate (GBytes *data);

/* For "gzip", "deflate" and "br", as HTTP means them. */
GBytes *heif_content_encode (
    GBytes *data, const gchar *encoding, GError **error);
