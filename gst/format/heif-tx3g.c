/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-tx3g.h"

#include <math.h>

#include "heif-charset.h"
#include "heif-styled.h"

#define JUSTIFY_CENTRE 1
#define JUSTIFY_END (-1)
#define FONT_ID 1
#define FONT_NAME "Sans-Serif"
#define WHITE 0xffffffff
#define STYLE_RECORD_SIZE 12
#define ALL_FLAGS (HEIF_STYLE_BOLD | HEIF_STYLE_ITALIC | HEIF_STYLE_UNDERLINE)

static HeifRect
read_box_record (HeifReader *reader)
{
  gint64 top = (gint16) heif_read_u16 (reader);
  gint64 left = (gint16) heif_read_u16 (reader);
  gint64 bottom = (gint16) heif_read_u16 (reader);

  return (HeifRect){ left, top, (gint16) heif_read_u16 (reader) - left,
    bottom - top };
}

static void
write_box_record (HeifRect box, GByteArray *out)
{
  gint64 sides[] = { box.y, box.x, box.y + box.height, box.x + box.width };

  for (guint i = 0; i < G_N_ELEMENTS (sides); i++)
    heif_write_field (out, CLAMP (sides[i], G_MININT16, G_MAXINT16), FALSE);
}

/* After the range. White is what the renderer's own colour stands in for. */
static HeifStyle
read_style (HeifReader *record)
{
  guint flags = heif_read_u32 (record) >> 8 & ALL_FLAGS;
  guint32 rgba = heif_read_u32 (record);

  return (HeifStyle){ flags,
    rgba >> 8 == WHITE >> 8 || (rgba & 0xff) == 0 ? 0
                                                  : 0xff000000 | rgba >> 8 };
}

static guint
font_size_for (HeifRect size)
{
  return (guint) CLAMP (size.height / 20, 12, G_MAXUINT8);
}

static void
write_style (
    guint start, guint end, HeifStyle style, HeifRect size, GByteArray *out)
{
  heif_write_u16 (out, start);
  heif_write_u16 (out, end);
  heif_write_u16 (out, FONT_ID);
  heif_write_u8 (out, style.flags);
  heif_write_u8 (out, font_size_for (size));
  heif_write_u32 (out, style.color ? style.color << 8 | 0xff : WHITE);
}

/* Appends the characters from number @at, where @text points, up to @end. */
static void
append_until (HeifStyled *styled, const gchar **text, guint *at, guint end,
    HeifStyle style)
{
  const gchar *start = *text;

  for (; **text && *at < end; (*at)++)
    *text = g_utf8_next_char (*text);
  heif_styled_append (styled, start, (gsize) (*text - start), style);
}

static void
apply_styles (HeifStyled *styled, const gchar *words, HeifReader modifiers,
    HeifStyle usual)
{
  HeifReader records;
  guint at = 0;

  heif_box_find (modifiers, "styl", &records);
  for (guint count = heif_read_u16 (&records);
       count > 0 && records.left >= STYLE_RECORD_SIZE; count--) {
    append_until (styled, &words, &at, heif_read_u16 (&records), usual);

    guint end = heif_read_u16 (&records);
    append_until (styled, &words, &at, end, read_style (&records));
  }
  append_until (styled, &words, &at, G_MAXUINT, usual);
}

gboolean
heif_tx3g_sample_read (HeifReader sample, const HeifTrack *track,
    const HeifSampleEntry *entry, GPtrArray *texts, GError **error)
{
  HeifReader fields = heif_reader_of (entry->fields);
  HeifReader stored = heif_reader_slice (
      &sample, sample.left > 0 ? heif_read_u16 (&sample) : 0);
  g_autoptr (GBytes) bytes = heif_reader_copy (&stored);
  g_autofree gchar *words = heif_box_check (&sample, "tx3g", error)
      ? heif_charset_decode (bytes, "UTF-8", error)
      : NULL;

  if (!words || !*words)
    return words != NULL;

  heif_read_u32 (&fields);
  gint8 across = (gint8) heif_read_u8 (&fields);
  gint8 down = (gint8) heif_read_u8 (&fields);
  heif_read_u32 (&fields);
  HeifRect box = read_box_record (&fields);
  heif_read_u32 (&fields);

  g_autoptr (HeifStyled) styled = heif_styled_new ();
  HeifText *text = heif_text_new ();
  HeifReader own;

  apply_styles (styled, words, sample, read_style (&fields));
  heif_styled_store (styled, text);
  g_ptr_array_add (texts, text);

  /* Subtitles at the bottom in the middle go where the renderer puts its own.
   */
  gboolean has_own_box = heif_box_find (sample, "tbox", &own);
  box = has_own_box ? read_box_record (&own) : box;
  text->placed = !heif_rect_is_empty (box) && track->width >> 16 > 0 &&
      track->height >> 16 > 0 &&
      (has_own_box || across != JUSTIFY_CENTRE || down != JUSTIFY_END);
  if (!text->placed)
    return TRUE;

  text->space_width = track->width >> 16;
  text->space_height = track->height >> 16;
  text->x = (gint32) box.x;
  text->y = (gint32) box.y;
  text->width = (guint32) box.width;
  text->height = (guint32) box.height;
  text->align = g_strdup (across == JUSTIFY_CENTRE ? "center"
          : across == JUSTIFY_END                  ? "right"
                                                   : NULL);
  text->at_bottom = down == JUSTIFY_END;
  return TRUE;
}

static void
write_styles (const HeifStyled *styled, HeifRect size, GByteArray *out)
{
  gsize mark = heif_box_open (out, heif_fourcc ("styl"));
  guint characters = 0;
  gsize done = 0;

  heif_write_u16 (out, styled->runs->len);
  for (guint i = 0; i < styled->runs->len; i++) {
    const HeifRun *run = &g_array_index (styled->runs, HeifRun, i);
    guint start = characters +
        (guint) g_utf8_strlen (
            styled->text->str + done, (gssize) (run->start - done));

    characters = start +
        (guint) g_utf8_strlen (
            styled->text->str + run->start, (gssize) (run->end - run->start));
    done = run->end;
    write_style (start, characters, run->style, size, out);
  }
  heif_box_close (out, mark);
}

static HeifRect
box_of (const HeifText *text, HeifRect size)
{
  gdouble across = (gdouble) size.width / text->space_width;
  gdouble down = (gdouble) size.height / text->space_height;
  HeifRect box = { llround (text->x * across), llround (text->y * down),
    llround (text->width * across), llround (text->height * down) };

  return (HeifRect){ box.x, box.y, text->width ? box.width : size.width - box.x,
    text->height ? box.height : size.height - box.y };
}

GBytes *
heif_tx3g_sample_write (
    const GPtrArray *texts, HeifRect size, GPtrArray *warnings)
{
  g_autoptr (HeifStyled) styled = heif_styled_new ();
  const HeifText *first = texts->len > 0 ? texts->pdata[0] : NULL;
  GByteArray *out = g_byte_array_new ();

  for (guint i = 0; i < texts->len; i++) {
    const HeifText *text = texts->pdata[i];

    g_string_append (styled->text, i > 0 ? "\n" : "");
    heif_styled_append_text (styled, text);
    if (text->placed != first->placed || text->x != first->x ||
        text->y != first->y)
      heif_warn (warnings,
          "Texts that show at one time share one box in a 'tx3g' track; give "
          "each a pad, or use text-format=wvtt");
  }
  if (styled->text->len > G_MAXUINT16) {
    heif_warn (warnings,
        "A text is cut to the 65535 bytes that a 'tx3g' track allows; "
        "text-format=wvtt keeps it whole");
    g_string_truncate (styled->text,
        (gsize) (g_utf8_find_prev_char (
                     styled->text->str, styled->text->str + G_MAXUINT16 + 1) -
            styled->text->str));
    g_array_set_size (styled->runs, 0);
  }

  heif_write_u16 (out, (guint) styled->text->len);
  heif_write_data (out, styled->text->str, styled->text->len);
  if (styled->runs->len > 0)
    write_styles (styled, size, out);
  if (first && first->placed) {
    gsize mark = heif_box_open (out, heif_fourcc ("tbox"));

    write_box_record (box_of (first, size), out);
    heif_box_close (out, mark);
  }
  return g_byte_array_free_to_bytes (out);
}

GBytes *
heif_tx3g_fields_new (HeifRect size)
{
  GByteArray *out = g_byte_array_new ();

  heif_write_u32 (out, 0);
  heif_write_u8 (out, JUSTIFY_CENTRE);
  heif_write_u8 (out, (guint8) JUSTIFY_END);
  heif_write_u32 (out, 0);
  write_box_record (size, out);
  write_style (0, 0, (HeifStyle){ 0 }, size, out);

  gsize mark = heif_box_open (out, heif_fourcc ("ftab"));
  heif_write_u16 (out, 1);
  heif_write_u16 (out, FONT_ID);
  heif_write_u8 (out, strlen (FONT_NAME));
  heif_write_data (out, FONT_NAME, strlen (FONT_NAME));
  heif_box_close (out, mark);
  return g_byte_array_free_to_bytes (out);
}
