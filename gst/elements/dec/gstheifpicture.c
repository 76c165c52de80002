/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifpicture.h"

#include "format/heif-container.h"
#include "format/heif-track-picture.h"
#include "gstheifdescribe.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifcodeditem.h"

static void
clear_picture (gpointer data)
{
  GstHeifPicture *picture = data;

  g_clear_pointer (&picture->plan, heif_plan_free);
  g_clear_pointer (&picture->file, heif_file_free);
  g_bytes_unref (picture->bytes);
}

GstHeifPicture *
gst_heif_picture_ref (GstHeifPicture *picture)
{
  return g_atomic_rc_box_acquire (picture);
}

void
gst_heif_picture_unref (GstHeifPicture *picture)
{
  g_atomic_rc_box_release_full (picture, clear_picture);
}

GstHeifPicture *
gst_heif_picture_open (GBytes *bytes, const HeifLimits *limits, GError **error)
{
  g_autoptr (GstHeifPicture) picture = g_atomic_rc_box_new0 (GstHeifPicture);

  picture->bytes = g_bytes_ref (bytes);
  heif_memory_source_init (&picture->source, bytes);
  picture->file = heif_file_open (&picture->source.source, limits, error);
  return picture->file ? g_steal_pointer (&picture) : NULL;
}

gboolean
gst_heif_picture_choose (
    GstHeifPicture *picture, const HeifItem *item, GError **error)
{
  g_clear_pointer (&picture->plan, heif_plan_free);
  picture->plan =
      heif_plan_new (picture->file, item, HEIF_PROBE_BITSTREAMS, error);
  return picture->plan &&
      gst_heif_describe_video (picture->plan, &picture->info, error);
}

static void
give_data (HeifFile *file, guint32 id, GBytes *data)
{
  HeifItem *item = heif_file_item (file, id);

  if (item && data)
    item->data = g_bytes_ref (data);
}

GstHeifPicture *
gst_heif_picture_of_frame (const GstCaps *caps, GBytes *data, GBytes *alpha,
    const HeifLimits *limits, GError **error)
{
  g_autoptr (GstHeifPicture) picture = NULL;

  if (gst_heif_codec_of_caps (caps)) {
    picture = g_atomic_rc_box_new0 (GstHeifPicture);
    picture->file = heif_file_new (limits);
    if (!gst_heif_add_coded_item (picture->file, caps, data, error))
      return NULL;
  } else {
    g_autoptr (GBytes) header = gst_heif_bytes_of_field (
        gst_caps_get_structure (caps, 0), "codec_data");

    picture = gst_heif_picture_open (header, limits, error);
    if (!picture)
      return NULL;
    give_data (picture->file, HEIF_FRAME_ITEM, data);
    give_data (picture->file, HEIF_FRAME_ALPHA_ITEM, alpha);
  }

  const HeifItem *item =
      heif_file_item (picture->file, picture->file->primary_id);
  if (!item)
    heif_set_error (
        error, MALFORMED, "the codec_data of the caps describes no frame");
  return item && gst_heif_picture_choose (picture, item, error)
      ? g_steal_pointer (&picture)
      : NULL;
}
