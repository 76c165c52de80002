/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifoptions.h"

GType
gst_heif_repeat_get_type (void)
{
  static const GEnumValue values[] = {
    { HEIF_REPEAT_FINITE, "As the file says, but an endless loop plays once",
        "finite" },
    { HEIF_REPEAT_FILE, "As the file says", "file" },
    { HEIF_REPEAT_ONCE, "Play once", "once" },
    { 0, NULL, NULL },
  };
  static gsize type = 0;

  if (g_once_init_enter (&type))
    g_once_init_leave (&type, g_enum_register_static ("GstHeifRepeat", values));
  return type;
}

static gboolean
parse_id (const gchar *word, const gchar *prefix, GArray *ids)
{
  guint64 id = 0;

  if (!g_str_has_prefix (word, prefix) ||
      !g_ascii_string_to_unsigned (
          word + strlen (prefix), 10, 0, G_MAXUINT32, &id, NULL))
    return FALSE;
  g_array_append_vals (ids, &(guint32){ (guint32) id }, 1);
  return TRUE;
}

static gboolean
parse_word (GstHeifSelection *selection, const gchar *word)
{
  for (guint role = 0; role < HEIF_ROLE_PART; role++) {
    if (g_str_equal (word, heif_role_name ((HeifRole) role))) {
      selection->roles |= 1U << role;
      return TRUE;
    }
  }
  if (g_str_equal (word, "auto"))
    return selection->automatic = TRUE;
  if (g_str_equal (word, "all"))
    return selection->all = TRUE;
  if (g_str_equal (word, "primary"))
    return selection->primary = TRUE;
  return parse_id (word, "item:", selection->items) ||
      parse_id (word, "track:", selection->tracks);
}

gboolean
gst_heif_options_parse (GstHeifOptions *options, const gchar *select,
    const gchar *crop, GError **error)
{
  g_auto (GStrv) words =
      g_strsplit (select && *select ? select : "auto", ",", -1);

  options->selection =
      (GstHeifSelection){ .items = g_array_new (FALSE, FALSE, sizeof (guint32)),
        .tracks = g_array_new (FALSE, FALSE, sizeof (guint32)) };
  for (guint i = 0; words[i]; i++) {
    if (!parse_word (&options->selection, g_strstrip (words[i])))
      return heif_fail (error, SETTINGS,
          "select: '%s' is none of auto, all, primary, images, thumbnail, "
          "alpha, depth, gainmap, audio, text, regions, metadata, item:N and "
          "track:N",
          words[i]);
  }

  options->crops = crop && *crop;
  return heif_crop_parse (crop, &options->crop, error);
}

void
gst_heif_options_clear (GstHeifOptions *options)
{
  g_clear_pointer (&options->selection.items, g_array_unref);
  g_clear_pointer (&options->selection.tracks, g_array_unref);
}

HeifFraming
gst_heif_crop_framing (const HeifNode *root, const HeifRect *crop)
{
  HeifRect whole = heif_node_rect (root);

  return (HeifFraming){ root->width, root->height,
    crop ? heif_rect_intersect (*crop, whole) : whole, { 0 } };
}
