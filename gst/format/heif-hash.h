/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hashes of what a file chooses. They start from a secret, so that no file can
 * make its entries collide and a hash table take quadratic time. */

#pragma once

#include <glib.h>

guint64 heif_hash_start (void);
guint64 heif_hash_number (guint64 hash, guint64 number);
guint64 heif_hash_data (guint64 hash, gconstpointer data, gsize size);

/* @text may be NULL. */
guint64 heif_hash_string (guint64 hash, const gchar *text);
