/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-hash.h"

#include <string.h>

guint64
heif_hash_start (void)
{
  static gsize secret;

  if (g_once_init_enter (&secret))
    g_once_init_leave (&secret, g_random_int () | 1);
  return heif_hash_number (0, secret);
}

/* Two rounds, since a change of the top bit passes through one predictably. */
guint64
heif_hash_number (guint64 hash, guint64 number)
{
  hash ^= number;
  for (guint round = 0; round < 2; round++) {
    hash *= G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);
    hash ^= hash >> 29;
  }
  return hash;
}

guint64
heif_hash_data (guint64 hash, gconstpointer data, gsize size)
{
  const guint8 *bytes = data;
  guint64 word = 0;

  hash = heif_hash_number (hash, size);
  for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
    memcpy (&word, bytes, sizeof word);
    hash = heif_hash_number (hash, word);
  }
  for (gsize i = 0; i < size; i++)
    hash = heif_hash_number (hash, bytes[i]);
  return hash;
}

guint64
heif_hash_string (guint64 hash, const gchar *text)
{
  return heif_hash_data (hash, text, text ? strlen (text) : 0);
}
