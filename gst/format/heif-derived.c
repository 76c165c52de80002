/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-derived.h"

static gboolean
read_header (
    HeifReader *reader, const gchar *type, gboolean *wide, GError **error)
{
  guint version = heif_read_u8 (reader);

  *wide = heif_read_u8 (reader) & 1;
  return version == 0 ||
      heif_fail (
          error, UNSUPPORTED, "%s: version %u is not supported", type, version);
}

gboolean
heif_grid_read (GBytes *data, HeifGrid *grid, GError **error)
{
  HeifReader reader = heif_reader_of (data);
  gboolean wide = FALSE;

  if (!read_header (&reader, "grid", &wide, error))
    return FALSE;
  grid->rows = heif_read_u8 (&reader) + 1U;
  grid->columns = heif_read_u8 (&reader) + 1U;
  grid->width = heif_read_field (&reader, wide);
  grid->height = heif_read_field (&reader, wide);
  return !reader.overrun ||
      heif_fail (error, MALFORMED, "grid: the description is too short");
}

gboolean
heif_overlay_read (GBytes *data, HeifOverlay *overlay, HeifPoint *offsets,
    guint count, GError **error)
{
  HeifReader reader = heif_reader_of (data);
  gboolean wide = FALSE;

  if (!read_header (&reader, "iovl", &wide, error))
    return FALSE;
  for (guint i = 0; i < 4; i++)
    overlay->fill[i] = heif_read_u16 (&reader);
  overlay->width = heif_read_field (&reader, wide);
  overlay->height = heif_read_field (&reader, wide);
  for (guint i = 0; i < count; i++) {
    offsets[i].x = heif_read_signed_field (&reader, wide);
    offsets[i].y = heif_read_signed_field (&reader, wide);
  }
  return !reader.overrun ||
      heif_fail (error, MALFORMED,
          "iovl: the description is too short for %u inputs", count);
}

static GByteArray *
data_new (gboolean wide)
{
  GByteArray *out = g_byte_array_new ();

  heif_write_u16 (out, wide ? 1 : 0);
  return out;
}

GBytes *
heif_grid_write (const HeifGrid *grid)
{
  gboolean wide = MAX (grid->width, grid->height) > G_MAXUINT16;
  GByteArray *out = data_new (wide);

  heif_write_u8 (out, grid->rows - 1);
  heif_write_u8 (out, grid->columns - 1);
  heif_write_field (out, grid->width, wide);
  heif_write_field (out, grid->height, wide);
  return g_byte_array_free_to_bytes (out);
}

GBytes *
heif_overlay_write (
    const HeifOverlay *overlay, const HeifPoint *offsets, guint count)
{
  gboolean wide = MAX (overlay->width, overlay->height) > G_MAXUINT16;

  for (guint i = 0; i < count; i++)
    wide |= offsets[i].x != (gint16) offsets[i].x ||
        offsets[i].y != (gint16) offsets[i].y;

  GByteArray *out = data_new (wide);
  for (guint i = 0; i < 4; i++)
    heif_write_u16 (out, overlay->fill[i]);
  heif_write_field (out, overlay->width, wide);
  heif_write_field (out, overlay->height, wide);
  for (guint i = 0; i < count; i++) {
    heif_write_field (out, offsets[i].x, wide);
    heif_write_field (out, offsets[i].y, wide);
  }
  return g_byte_array_free_to_bytes (out);
}
