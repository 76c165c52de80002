/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflanguage.h"

#include <gst/tag/tag.h>

/* Tracks name a language in three letters, and items in two. */
static gchar *
primary_language (const gchar *tag)
{
  gchar *first = g_ascii_strdown (tag, (gssize) strcspn (tag, "-_"));
  const gchar *brief =
      strlen (first) == 3 ? gst_tag_get_language_code_iso_639_1 (first) : NULL;

  if (brief)
    g_strlcpy (first, brief, 4);
  return first;
}

/* The lower, the better it suits. */
static guint64
distance (const gchar *language, guint rank, GStrv wanted)
{
  guint64 place = G_MAXUINT32;

  for (guint i = 0; language && wanted[i] && place == G_MAXUINT32; i++) {
    g_autofree gchar *has = primary_language (language);
    g_autofree gchar *wants = primary_language (g_strstrip (wanted[i]));

    if (g_str_equal (has, wants))
      place = 2 * (guint64) i + (g_ascii_strcasecmp (language, wanted[i]) != 0);
  }
  return place << 32 | rank;
}

/* The track that suits best may have nothing to show just now. */
static gboolean
has_better_track (const HeifText *text, GStrv wanted)
{
  g_auto (GStrv) languages = g_strsplit (
      text->languages && text->group & HEIF_TRACK_GROUPS ? text->languages : "",
      ",", -1);

  for (guint i = 0; languages[i]; i++) {
    if (i != text->rank &&
        distance (languages[i], i, wanted) <
            distance (text->language, text->rank, wanted))
      return TRUE;
  }
  return FALSE;
}

GPtrArray *
gst_heif_choose_language (const GPtrArray *texts, const gchar *wanted)
{
  g_auto (GStrv) tags = g_strsplit (wanted ? wanted : "", ",", -1);
  g_autoptr (GHashTable) best = g_hash_table_new (g_int_hash, g_int_equal);
  GPtrArray *chosen = g_ptr_array_new ();

  for (guint i = 0; i < texts->len; i++) {
    HeifText *text = texts->pdata[i];
    const HeifText *rival = g_hash_table_lookup (best, &text->group);

    if (text->group > 0 &&
        (!rival ||
            distance (text->language, text->rank, tags) <
                distance (rival->language, rival->rank, tags)))
      g_hash_table_replace (best, &text->group, text);
  }
  for (guint i = 0; i < texts->len; i++) {
    HeifText *text = texts->pdata[i];
    const HeifText *winner = g_hash_table_lookup (best, &text->group);

    if (!winner ||
        (text->rank == winner->rank &&
            g_strcmp0 (text->language, winner->language) == 0 &&
            !has_better_track (text, tags)))
      g_ptr_array_add (chosen, text);
  }
  return chosen;
}
