/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjpegtap.h"

#include <gst/video/video.h>

#include "format/heif-exif.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifturn.h"
#include "stream/gstheifupstream.h"

#define MOST_HEADER_BYTES (16 << 20)
#define PULL_BYTES (128 << 10)

/* Counted, since the probe may outlive its removal. */
struct _GstHeifJpegTap
{
  GstPad *pad;
  gulong probe;
  gboolean turned; /* an element on the way sets the orientation */

  GMutex lock;
  GByteArray *header; /* NULL when there is no more to learn */
  HeifJpegMetadata metadata;
};

static void
clear_tap (gpointer data)
{
  GstHeifJpegTap *tap = data;

  g_clear_pointer (&tap->header, g_byte_array_unref);
  heif_jpeg_metadata_clear (&tap->metadata);
  g_mutex_clear (&tap->lock);
}

static void
release_tap (gpointer tap)
{
  g_atomic_rc_box_release_full (tap, clear_tap);
}

/* Whether more is wanted. */
static gboolean
read_header (GstHeifJpegTap *tap, GstBuffer *buffer)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&tap->lock);
  GstMapInfo map;

  if (!tap->header || !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return FALSE;
  g_byte_array_append (
      tap->header, map.data, (guint) MIN (map.size, MOST_HEADER_BYTES));
  gst_buffer_unmap (buffer, &map);

  g_autoptr (GBytes) bytes =
      g_bytes_new_static (tap->header->data, tap->header->len);
  if (heif_jpeg_find_metadata (heif_reader_of (bytes), &tap->metadata) ||
      tap->header->len >= MOST_HEADER_BYTES)
    g_clear_pointer (&tap->header, g_byte_array_unref);
  return tap->header != NULL;
}

static GstPadProbeReturn
overhear (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer tap)
{
  read_header (tap, info->data);
  return GST_PAD_PROBE_OK;
}

/* An autoplugged decoder has had its input before anyone could listen. But the
 * typefinder pulls from a file, which can give it again. */
static void
pull_header (GstHeifJpegTap *tap)
{
  g_autoptr (GstPad) pad = gst_object_ref (tap->pad);

  for (guint i = 0; pad && GST_PAD_MODE (pad) != GST_PAD_MODE_PULL; i++) {
    g_autoptr (GstPad) later = pad;

    pad = i < GST_HEIF_MOST_LINKS ? gst_heif_pad_before (later) : NULL;
  }
  for (guint64 offset = 0; pad; offset += PULL_BYTES) {
    g_autoptr (GstBuffer) buffer = NULL;

    if (gst_pad_pull_range (pad, offset, PULL_BYTES, &buffer) != GST_FLOW_OK ||
        !read_header (tap, buffer) || gst_buffer_get_size (buffer) < PULL_BYTES)
      break;
  }
}

static gboolean
takes_only_jpeg (GstPad *pad)
{
  g_autoptr (GstCaps) taken = gst_pad_get_pad_template_caps (pad);
  g_autoptr (GstCaps) jpeg = gst_caps_new_empty_simple ("image/jpeg");

  return gst_caps_is_subset (taken, jpeg);
}

GstHeifJpegTap *
gst_heif_jpeg_tap_new (GstPad *sink, gboolean is_late)
{
  g_autoptr (GstPad) pad = gst_object_ref (sink);
  gboolean turned = FALSE;

  for (guint hop = 0; pad && hop < GST_HEIF_MOST_LINKS; hop++) {
    g_autoptr (GstPad) previous = pad;
    GstVideoOrientationMethod direction = GST_VIDEO_ORIENTATION_IDENTITY;

    pad = gst_heif_pad_before (previous);

    g_autoptr (GstObject) element = pad ? gst_pad_get_parent (pad) : NULL;
    if (element && GST_IS_VIDEO_DIRECTION (element))
      g_object_get (element, "video-direction", &direction, NULL);
    turned |= direction != GST_VIDEO_ORIENTATION_IDENTITY &&
        direction != GST_VIDEO_ORIENTATION_AUTO;
    if (!element || !GST_IS_ELEMENT (element) || !takes_only_jpeg (pad))
      continue;

    GstHeifJpegTap *tap = g_atomic_rc_box_new0 (GstHeifJpegTap);
    g_mutex_init (&tap->lock);
    tap->turned = turned;
    tap->header = g_byte_array_new ();
    tap->pad = g_steal_pointer (&pad);
    if (is_late)
      pull_header (tap);
    else
      tap->probe = gst_pad_add_probe (tap->pad, GST_PAD_PROBE_TYPE_BUFFER,
          overhear, g_atomic_rc_box_acquire (tap), release_tap);
    return tap;
  }
  return NULL;
}

void
gst_heif_jpeg_tap_free (GstHeifJpegTap *tap)
{
  if (tap->probe)
    gst_pad_remove_probe (tap->pad, tap->probe);
  gst_object_unref (tap->pad);
  release_tap (tap);
}

GstTagList *
gst_heif_jpeg_tap_take (GstHeifJpegTap *tap, HeifJpegMetadata *metadata)
{
  GstTagList *tags = gst_tag_list_new_empty ();
  HeifTurn turn = { 0 };

  g_mutex_lock (&tap->lock);
  *metadata = tap->metadata;
  tap->metadata = (HeifJpegMetadata){ 0 };
  g_clear_pointer (&tap->header, g_byte_array_unref);
  g_mutex_unlock (&tap->lock);

  g_autoptr (GByteArray) tiff = heif_exif_tiff (metadata->exif);
  if (tap->turned || (tiff && heif_tiff_get_turn (tiff, &turn)))
    gst_tag_list_add (tags, GST_TAG_MERGE_APPEND, GST_TAG_IMAGE_ORIENTATION,
        gst_heif_orientation_tag (turn), NULL);
  if (metadata->icc) {
    g_autoptr (GstBuffer) buffer = gst_heif_buffer_of_bytes (metadata->icc);
    g_autoptr (GstCaps) caps = gst_caps_new_empty_simple (GST_HEIF_ICC_CAPS);
    g_autoptr (GstSample) profile = gst_sample_new (buffer, caps, NULL, NULL);

    gst_tag_list_add (
        tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
  }
  return tags;
}
