/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Annotations going in, and what is drawn of them. */

#include "support.h"

Ink
ink_of (GstSample *sample)
{
  const Planes *planes = planes_of_sample (sample, 8);
  Ink ink = { G_MAXINT, G_MAXINT, 0, 0, 0 };

  for (gint y = 0; y < planes->height; y++) {
    for (gint x = 0; x < planes->width; x++) {
      const guint16 *pixel = sample_at (planes, 0, x, y);

      if (ABS (pixel[0] - 128) + ABS (pixel[1] - 128) + ABS (pixel[2] - 128) >
          12)
        ink = (Ink){ MIN (ink.left, x), MIN (ink.top, y),
          MAX (ink.right, x + 1), y + 1, ink.pixels + 1 };
    }
  }
  return ink;
}

const gchar *
bounds_of (Ink ink)
{
  return ink.pixels
      ? text ("%d,%d-%d,%d", ink.left, ink.top, ink.right, ink.bottom)
      : "none";
}

const gchar *
from_json (const gchar *json)
{
  static guint serial;

  return text ("filesrc location=%s ! heifjsonparse",
      save_text (text ("in-%u.json", serial++), json));
}

const gchar *
quoted (const gchar *json)
{
  return keep (g_strdelimit (g_strdup (json), "'", '"'), g_free);
}

const gchar *
joined_text (const Run *run)
{
  const gchar *all = "";

  fail_if (run->error != NULL, "%s", run->error);
  for (guint i = 0; i < run->samples->len; i++) {
    GBytes *bytes = bytes_of_sample (run->samples->pdata[i]);

    all = text ("%s%.*s", all, (gint) g_bytes_get_size (bytes),
        (const gchar *) g_bytes_get_data (bytes, NULL));
  }
  return all;
}

const gchar *
json_of (const gchar *path, const gchar *kind, const gchar *properties)
{
  g_auto (GStrv) pads = g_strsplit (
      list_pads (path, text ("select=all %s", properties)), " ", -1);
  const gchar *all = "";

  for (guint i = 0; pads[i]; i++) {
    if (g_str_has_prefix (pads[i], kind))
      all = text ("%s%s", all,
          joined_text (play ("filesrc location=%s ! heifdemux name=d "
                             "select=all %s d.%s ! heifjsonenc ! " OUT,
              path, properties, pads[i])));
  }
  return all;
}

Run *
play_in (const gchar *player, const gchar *path, const gchar *properties)
{
  return play ("%s uri=file://%s %s video-sink=\"appsink sync=false "
               "caps=video/x-raw,format=RGBA\"",
      player, path, properties);
}
