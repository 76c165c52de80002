/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-webvtt.h"

#include <math.h>

#include "heif-charset.h"
#include "heif-property.h"
#include "heif-styled.h"

#define SIGNATURE "WEBVTT"
#define ARROW "-->"
/* Units of the space for each per cent. */
#define UNITS 100
#define LINE_HEIGHT 6
#define BOTTOM 95
#define MOST_CUES 1024

gchar *
heif_webvtt_first_cues (const gchar *text)
{
  if (!g_str_has_prefix (text, SIGNATURE) || !strstr (text, ARROW))
    return g_strdup (g_str_has_prefix (text, SIGNATURE "\n") ||
                g_str_has_prefix (text, SIGNATURE "\r")
            ? ""
            : text);

  GString *cues = g_string_new (NULL);
  g_autofree gchar *first_time = NULL;
  gboolean in_cue = FALSE;

  while (*text) {
    gsize length = strcspn (text, "\r\n");
    const gchar *arrow = g_strstr_len (text, (gssize) length, ARROW);

    if (arrow) {
      g_autofree gchar *time =
          g_strstrip (g_strndup (text, (gsize) (arrow - text)));

      in_cue = !first_time || g_str_equal (time, first_time);
      if (!first_time)
        first_time = g_steal_pointer (&time);
    } else if (in_cue && length > 0) {
      g_string_append_len (g_string_append (cues, cues->len > 0 ? "\n" : ""),
          text, (gssize) length);
    }
    in_cue &= length > 0;
    text += length +
        (text[length] == '\r' && text[length + 1] == '\n'
                ? 2
                : text[length] != '\0');
  }
  return g_string_free (cues, FALSE);
}

/* What follows "@name:" in @settings, or NULL. */
static const gchar *
setting (GStrv settings, const gchar *name)
{
  for (guint i = 0; settings[i]; i++) {
    if (g_str_has_prefix (settings[i], name) &&
        settings[i][strlen (name)] == ':')
      return settings[i] + strlen (name) + 1;
  }
  return NULL;
}

static gdouble
percent_of (const gchar *value)
{
  gdouble number = g_ascii_strtod (value, NULL);

  return number > 0 ? MIN (number, 100) : 0;
}

static void
place_line (HeifText *text, const gchar *line)
{
  gdouble number = line ? g_ascii_strtod (line, NULL) : -1;
  gboolean is_percent = line && strchr (line, '%');
  gdouble at = is_percent ? percent_of (line)
      : number >= 0       ? MIN (number * LINE_HEIGHT, 100)
      : number < 0 ? MAX (BOTTOM + (number + 1) * LINE_HEIGHT, LINE_HEIGHT)
                   : BOTTOM;

  text->at_bottom = is_percent ? strstr (line, ",end") || at > 100 - LINE_HEIGHT
                               : !(number >= 0);
  text->y = text->at_bottom ? 0 : (gint32) lround (at * UNITS);
  text->height = text->at_bottom ? (guint32) lround (at * UNITS) : 0;
}

static void
apply_settings (HeifText *text)
{
  g_auto (GStrv) settings = g_strsplit_set (text->cue_settings, " \t", 16);
  const gchar *vertical = setting (settings, "vertical");
  const gchar *align = setting (settings, "align");
  const gchar *position = setting (settings, "position");
  const gchar *size = setting (settings, "size");
  const gchar *line = setting (settings, "line");

  text->align =
      g_strdup (align && !g_str_equal (align, "middle") ? align : "center");
  text->writing_mode = g_strdup (!vertical ? NULL
          : g_str_equal (vertical, "lr")   ? "tblr"
                                           : "tbrl");
  if (vertical || (!position && !size && !line))
    return;

  /* The share of the box that lies before its position. */
  const gchar *anchor = position && strchr (position, ',')
      ? strchr (position, ',') + 1
      : text->align;
  gdouble before = strstr (anchor, "left") || strstr (anchor, "start") ? 0
      : strstr (anchor, "right") || strstr (anchor, "end")             ? 1
                                                                       : 0.5;
  gdouble at = position ? percent_of (position) : 100 * before;
  gdouble room = MIN (before > 0 ? at / before : 100,
      before < 1 ? (100 - at) / (1 - before) : 100);
  gdouble width = size ? MIN (percent_of (size), room) : room;

  text->placed = TRUE;
  text->space_width = text->space_height = 100 * UNITS;
  text->x = (gint32) lround ((at - before * width) * UNITS);
  text->width = (guint32) lround (width * UNITS);
  place_line (text, line);
}

static gchar *
string_in (HeifReader cue, const gchar *type, GError **error)
{
  HeifReader body;
  g_autoptr (GBytes) bytes = heif_box_find (cue, type, &body)
      ? heif_reader_copy (&body)
      : g_bytes_new (NULL, 0);

  return heif_charset_decode (bytes, "UTF-8", error);
}

gboolean
heif_wvtt_sample_read (HeifReader sample, GPtrArray *texts, GError **error)
{
  HeifBox box;

  while (texts->len < MOST_CUES && heif_box_next (&sample, &box)) {
    if (!heif_is (box.type, "vttc"))
      continue;

    g_autoptr (HeifText) text = heif_text_new ();
    text->type = g_strdup (HEIF_WEBVTT);
    text->text = string_in (box.body, "payl", error);
    text->cue_settings =
        text->text ? string_in (box.body, "sttg", error) : NULL;
    if (!text->cue_settings)
      return FALSE;
    if (*text->cue_settings)
      apply_settings (text);
    else
      g_clear_pointer (&text->cue_settings, g_free);
    g_ptr_array_add (texts, g_steal_pointer (&text));
  }
  return heif_box_check (&sample, "vttc", error);
}

static void
append_percent (GString *out, const gchar *before, gdouble part, gdouble whole,
    const gchar *after)
{
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  g_string_append_printf (out, "%s%s%%%s ", before,
      g_ascii_formatd (
          number, sizeof number, "%.2f", CLAMP (100 * part / whole, 0, 100)),
      after);
}

static gchar *
settings_of (const HeifText *text)
{
  GString *out = g_string_new (text->cue_settings);

  if (text->cue_settings)
    return g_string_free (out, FALSE);

  if (text->writing_mode && g_str_has_prefix (text->writing_mode, "tb"))
    g_string_append (out,
        g_str_equal (text->writing_mode, "tblr") ? "vertical:lr "
                                                 : "vertical:rl ");
  if (text->placed) {
    append_percent (out,
        "line:", (gdouble) text->y + (text->at_bottom ? text->height : 0),
        text->space_height, text->at_bottom ? ",end" : "");
    append_percent (out, "position:", text->x, text->space_width, ",line-left");
  }
  if (text->placed && text->width > 0)
    append_percent (out, "size:", text->width, text->space_width, "");
  if (text->align || text->placed)
    g_string_append_printf (
        out, "align:%s", text->align ? text->align : "start");
  return g_strchomp (g_string_free (out, FALSE));
}

static void
write_string_box (GByteArray *out, const gchar *type, const gchar *text)
{
  gsize mark = heif_box_open (out, heif_fourcc (type));

  heif_write_data (out, text, strlen (text));
  heif_box_close (out, mark);
}

GBytes *
heif_wvtt_sample_write (const GPtrArray *texts)
{
  GByteArray *out = g_byte_array_new ();

  if (texts->len == 0)
    write_string_box (out, "vtte", "");
  for (guint i = 0; i < texts->len; i++) {
    const HeifText *text = texts->pdata[i];
    g_autoptr (HeifStyled) styled = heif_styled_new ();
    g_autofree gchar *settings = settings_of (text);
    gsize mark = heif_box_open (out, heif_fourcc ("vttc"));

    heif_styled_append_text (styled, text);
    g_autofree gchar *payload = g_str_equal (text->type, HEIF_WEBVTT)
        ? heif_webvtt_first_cues (text->text)
        : heif_styled_to_webvtt (styled);
    if (*settings)
      write_string_box (out, "sttg", settings);
    write_string_box (out, "payl", payload);
    heif_box_close (out, mark);
  }
  return g_byte_array_free_to_bytes (out);
}

HeifProperty
heif_vttc_new (void)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_data (body, SIGNATURE, strlen (SIGNATURE));
  return heif_property_new ("vttC", body, FALSE);
}
