/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifunpack.h"

#include <math.h>

#include "format/heif-item-data.h"

static guint64
read_slot (const guint8 *row, HeifSlot slot)
{
  guint64 word = 0;

  for (guint i = 0; i < slot.size; i++)
    word = word << 8 |
        row[slot.offset + (slot.little_endian ? slot.size - 1 - i : i)];
  return word >> slot.shift;
}

static gdouble
float_of (guint64 bits, guint depth)
{
  guint fraction_bits = depth == 16 ? 10 : depth == 32 ? 23 : 52;
  guint exponent_bits = depth - 1 - fraction_bits;
  gint exponent = (gint) (bits >> fraction_bits & ((1U << exponent_bits) - 1));
  guint64 one = G_GUINT64_CONSTANT (1) << fraction_bits;

  return bits >> (depth - 1) & 1
      ? 0
      : ldexp ((gdouble) ((bits & (one - 1)) + (exponent > 0 ? one : 0)),
            MAX (exponent, 1) + 1 - (1 << (exponent_bits - 1)) -
                (gint) fraction_bits);
}

static void
unpack_row (const HeifRawChannel *channel, const guint8 *row,
    const HeifPlane *plane, guint8 *out, guint count)
{
  const HeifComponent *component = &channel->component;
  guint64 most = G_MAXUINT64 >> (64 - component->depth);

  for (guint x = 0; x < count; x++, out += plane->step) {
    guint64 value =
        read_slot (row, g_array_index (channel->slots, HeifSlot, x)) & most;

    if (component->is_float)
      value = (guint64) lround (
          MIN (float_of (value, component->depth), 1) * heif_plane_max (plane));
    else if (component->depth != plane->depth)
      value = (value * heif_plane_max (plane) + most / 2) / most;
    heif_sample_set (plane, out, (guint) value);
  }
}

static void
unpack_channel (const HeifRawLayout *layout, const HeifRawChannel *channel,
    const guint8 *data, const HeifImage *image, const HeifPlane *plane)
{
  HeifArea tile = heif_plane_area (plane,
      (HeifArea){
          0, 0, (gint) layout->tile_width, (gint) layout->tile_height });
  gint columns = image->width / (gint) layout->tile_width;
  gint rows = heif_plane_area (plane, heif_image_area (image)).height;

  for (gint y = 0; y < rows; y++) {
    for (gint column = 0; column < columns; column++)
      unpack_row (channel,
          data + channel->start +
              (guint64) (y / tile.height * (gint64) columns + column) *
                  channel->tile_stride +
              (guint64) (y % tile.height) * channel->row_stride,
          plane, heif_plane_at (plane, column * tile.width, y),
          (guint) tile.width);
  }
}

gboolean
gst_heif_unpack (const HeifFile *file, const HeifCoded *coded, HeifImage *image,
    GError **error)
{
  g_auto (HeifRawLayout) layout = { 0 };
  g_autoptr (GBytes) stored = heif_raw_layout_init (&layout, coded->raw,
                                  coded->width, coded->height, error)
      ? heif_item_read (file, coded->item, error)
      : NULL;
  g_autoptr (GBytes) data = stored
      ? heif_raw_expand (coded->item->properties, stored, layout.size, error)
      : NULL;
  HeifPixelFormat format = { coded->format.chroma == HEIF_CHROMA_MONO,
    coded->format.has_alpha, coded->format.depth, layout.channels[1].sub_x,
    layout.channels[1].sub_y, { 0, FALSE } };

  if (!data) {
    g_prefix_error (error, "item %u: ", coded->item->id);
    return FALSE;
  }
  if (!heif_image_alloc (
          image, (gint) coded->width, (gint) coded->height, &format))
    return heif_fail (
        error, LIMIT, "there is not enough memory for a picture this large");
  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    if (image->planes[c].data)
      unpack_channel (&layout, &layout.channels[c],
          g_bytes_get_data (data, NULL), image, &image->planes[c]);
  }
  return TRUE;
}
