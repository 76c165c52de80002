/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifderive.h"

#include <math.h>

#include "format/heif-arrange.h"

#define MAX_GRID_SIDE 256

/* Takes @data. */
static HeifItem *
add_derived (GstHeifDraft *draft, const gchar *type, GBytes *data,
    guint32 width, guint32 height, const GPtrArray *inputs)
{
  HeifItem *item = heif_file_add_item (
      draft->file, gst_heif_draft_new_id (draft, 0), heif_fourcc (type));
  const HeifItem *first = inputs->pdata[0];

  item->data = data;
  heif_properties_add (item->properties, heif_ispe_new (width, height));
  for (guint i = 0; i < first->properties->len; i++) {
    const HeifProperty *property =
        &g_array_index (first->properties, HeifProperty, i);

    if (heif_is_any (property->type, "pixi colr pasp clli mdcv"))
      heif_properties_add_copy (item->properties, property);
  }
  for (guint i = 0; i < inputs->len; i++) {
    HeifItem *input = inputs->pdata[i];

    input->hidden = TRUE;
    heif_file_add_reference (
        draft->file, item, heif_fourcc ("dimg"), input->id);
  }
  return item;
}

static HeifItem *
add_grid (
    GstHeifDraft *draft, const GstHeifFeed *feed, HeifRect tile, GError **error)
{
  const GstHeifPadSettings *settings = &feed->settings;
  guint count = feed->items->len;
  guint columns = settings->columns ? settings->columns
      : settings->width
      ? (guint) ((settings->width + tile.width - 1) / tile.width)
      : (guint) lround (sqrt (count));
  guint rows = count / columns;

  if (rows * columns != count || MAX (rows, columns) > MAX_GRID_SIDE ||
      count > G_MAXUINT16) {
    heif_set_error (error, SETTINGS,
        "%u tiles do not fill a grid of %u columns, with at most 256 each way; "
        "set the pad's property columns",
        count, columns);
    return NULL;
  }
  if (heif_references_have (
          ((const HeifItem *) feed->items->pdata[count - 1])->references,
          "pred"))
    heif_warn (draft->file->warnings,
        "The tiles on %s are predicted from each other, which few readers can "
        "show; make each a key frame",
        feed->name);

  HeifGrid grid = { rows, columns,
    settings->width ? settings->width : (guint32) (columns * tile.width),
    settings->height ? settings->height : (guint32) (rows * tile.height) };
  return add_derived (draft, "grid", heif_grid_write (&grid), grid.width,
      grid.height, feed->items);
}

/* ISO/IEC 23008-12, K.5 */
static HeifItem *
add_steps (GstHeifDraft *draft, const GstHeifFeed *feed, HeifRect size)
{
  g_autofree HeifPoint *offsets = g_new0 (HeifPoint, feed->items->len);
  HeifOverlay overlay = { { 0, 0, 0, G_MAXUINT16 },
    feed->settings.width ? feed->settings.width : (guint32) size.width,
    feed->settings.height ? feed->settings.height : (guint32) size.height };
  HeifItem *item = add_derived (draft, "iovl",
      heif_overlay_write (&overlay, offsets, feed->items->len), overlay.width,
      overlay.height, feed->items);

  heif_properties_add (item->properties, heif_prdi_new (feed->items->len, 1));
  heif_properties_add (
      item->properties, heif_property_new ("sstr", g_byte_array_new (), FALSE));
  return item;
}

gboolean
gst_heif_trim_padding (
    HeifFile *file, HeifItem *item, const GstHeifFeed *feed, GError **error)
{
  g_autoptr (GHashTable) done = g_hash_table_new (NULL, NULL);
  HeifRect size;

  if (feed->settings.width == 0 && feed->settings.height == 0)
    return TRUE;
  if (!gst_heif_measure (file, item, &size, error))
    return FALSE;

  HeifRect kept = { 0, 0,
    feed->settings.width ? feed->settings.width : size.width,
    feed->settings.height ? feed->settings.height : size.height };
  if (kept.width > size.width || kept.height > size.height)
    return heif_fail (error, SETTINGS,
        "the pad's width and height exceed those of its picture");
  return heif_reframe_picture (
      file, item, &(HeifReframe){ .crop = kept }, done, error);
}

gboolean
gst_heif_apply_layout (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  HeifRect size;

  if (feed->settings.layout == GST_HEIF_LAYOUT_ITEMS) {
    for (guint i = 0; i < feed->items->len; i++) {
      if (!gst_heif_trim_padding (
              draft->file, feed->items->pdata[i], feed, error))
        return FALSE;
    }
    return TRUE;
  }
  if (feed->items->len == 0)
    return TRUE;
  if (!gst_heif_measure (draft->file, feed->items->pdata[0], &size, error))
    return FALSE;

  HeifItem *item = feed->settings.layout == GST_HEIF_LAYOUT_GRID
      ? add_grid (draft, feed, size, error)
      : add_steps (draft, feed, size);
  gpointer showing = NULL;
  if (!item || !gst_heif_measure (draft->file, item, &size, error))
    return FALSE;

  /* The metas on the first buffer are those of the whole. */
  if (g_hash_table_steal_extended (
          draft->showings, feed->items->pdata[0], NULL, &showing))
    g_hash_table_insert (draft->showings, item, showing);
  g_ptr_array_set_size (feed->items, 0);
  g_ptr_array_add (feed->items, item);
  return TRUE;
}

gboolean
gst_heif_add_overlay (GstHeifDraft *draft, GError **error)
{
  const GstHeifMuxSettings *settings = &draft->settings;
  g_autoptr (GPtrArray) layers = g_ptr_array_new ();
  g_autoptr (GArray) offsets = g_array_new (FALSE, FALSE, sizeof (HeifPoint));
  gint64 right = 1;
  gint64 bottom = 1;
  HeifRect size;

  for (guint f = 0; f < draft->feeds->len; f++) {
    const GstHeifFeed *feed = draft->feeds->pdata[f];

    if (!gst_heif_feed_is_visual (feed) ||
        feed->settings.role != GST_HEIF_ROLE_LAYER)
      continue;
    for (guint i = 0; i < feed->items->len; i++) {
      if (!gst_heif_measure (draft->file, feed->items->pdata[i], &size, error))
        return FALSE;
      g_ptr_array_add (layers, feed->items->pdata[i]);
      g_array_append_vals (
          offsets, &(HeifPoint){ feed->settings.x, feed->settings.y }, 1);
      right = MAX (right, feed->settings.x + size.width);
      bottom = MAX (bottom, feed->settings.y + size.height);
    }
  }
  if (layers->len == 0)
    return TRUE;

  HeifOverlay overlay = {
    .width = settings->canvas_width ? settings->canvas_width : (guint32) right,
    .height =
        settings->canvas_height ? settings->canvas_height : (guint32) bottom
  };
  for (guint c = 0; c < 4; c++)
    overlay.fill[c] =
        (guint16) ((settings->canvas_color >> (c == 3 ? 24 : 16 - 8 * c) &
                       0xff) *
            257);

  HeifItem *item = add_derived (draft, "iovl",
      heif_overlay_write (
          &overlay, (const HeifPoint *) offsets->data, offsets->len),
      overlay.width, overlay.height, layers);
  g_ptr_array_add (
      gst_heif_draft_add_feed (draft, NULL, "overlay")->items, item);
  return gst_heif_measure (draft->file, item, &size, error);
}
