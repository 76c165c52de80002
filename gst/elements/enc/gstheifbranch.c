/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifbranch.h"

#include <gst/pbutils/pbutils.h>

#include "format/heif-av1.h"
#include "format/heif-error.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheifpads.h"

#define GST_CAT_DEFAULT gst_heif_enc_debug

/* The muxer waits for every branch, so each must hold more than any encoder
 * keeps back. */
#define QUEUE_FRAMES 400
#define X265_REORDER_DELAY 2

gboolean
gst_heif_branch_check_plugins (
    GstElement *element, const GstHeifEncSettings *settings, GError **error)
{
  const GstHeifEncoder *encoder = gst_heif_encoder_of (settings->codec);
  const gchar *names[] = { encoder->encoder, encoder->parser, "capsfilter",
    "queue" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (GstElementFactory) factory =
        names[i] ? gst_element_factory_find (names[i]) : NULL;

    if (names[i] && !factory) {
      gst_element_post_message (
          element, gst_missing_element_message_new (element, names[i]));
      g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
          "the element %s, which this codec needs, is not installed", names[i]);
      return FALSE;
    }
  }
  return TRUE;
}

GstHeifBranch *
gst_heif_branch_new (
    GstElement *front, GstElement *mux, const gchar *mux_template)
{
  GstHeifBranch *branch = g_new0 (GstHeifBranch, 1);
  GstPadTemplate *template = gst_element_get_pad_template (front, "src_%u");
  g_autofree gchar *name = gst_heif_request_pad_name (front, template, NULL);

  branch->front = front;
  branch->mux = mux;
  branch->elements = g_ptr_array_new ();
  branch->target = gst_element_request_pad_simple (mux, mux_template);
  branch->source = gst_pad_new_from_template (template, name);
  gst_pad_use_fixed_caps (branch->source);
  gst_pad_set_active (branch->source, TRUE);
  gst_element_add_pad (front, branch->source);
  return branch;
}

static GstElement *
add_element (GstHeifBranch *branch, const gchar *factory)
{
  GstElement *element = gst_element_factory_make (factory, NULL);

  if (element) {
    gst_bin_add (GST_BIN (GST_OBJECT_PARENT (branch->front)), element);
    g_ptr_array_add (branch->elements, element);
  }
  return element;
}

/* av1enc always signals limited range, and readers believe the bitstream. */
static GstPadProbeReturn
mark_full_range (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
    G_GNUC_UNUSED gpointer data)
{
  GstMapInfo map;

  info->data = gst_buffer_make_writable (info->data);
  if (gst_buffer_map (info->data, &map, GST_MAP_READWRITE)) {
    heif_av1_mark_full_range (map.data, map.size);
    gst_buffer_unmap (info->data, &map);
  }
  return GST_PAD_PROBE_OK;
}

/* x265 leaves the decoding times uninitialised in a stream too short to be
 * reordered. */
static GstPadProbeReturn
mend_decoding_time (
    G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer branch)
{
  if (((const GstHeifBranch *) branch)->frames <= X265_REORDER_DELAY) {
    info->data = gst_buffer_make_writable (info->data);
    GST_BUFFER_DTS (info->data) = GST_BUFFER_PTS (info->data);
  }
  return GST_PAD_PROBE_OK;
}

/* They go round the encoder: given them, x265enc of 1.22 writes uninitialised
 * memory into the stream. */
static GstPadProbeReturn
add_light_levels (
    G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  static const gchar *const fields[] = { "mastering-display-info",
    "content-light-level" };
  const GstHeifBranch *branch = data;
  GstCaps *coded = NULL;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (info->data, &coded);

  g_autoptr (GstCaps) caps = gst_caps_copy (coded);
  for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
    const GValue *value = gst_structure_get_value (
        gst_caps_get_structure (branch->input, 0), fields[i]);

    if (value)
      gst_caps_set_value (caps, fields[i], value);
  }
  gst_event_unref (info->data);
  info->data = gst_event_new_caps (caps);
  return GST_PAD_PROBE_OK;
}

static void
describe_to_muxer (const GstHeifBranch *branch)
{
  const GstHeifRendition *rendition = &branch->cutter.rendition;
  g_autofree gchar *colorimetry =
      gst_video_colorimetry_to_string (&rendition->colorimetry);

  g_object_set (branch->target, "colorimetry", colorimetry, NULL);
  if (gst_heif_rendition_is_padded (rendition))
    g_object_set (branch->target, "width", (guint) rendition->whole.width,
        "height", (guint) rendition->whole.height, NULL);
  if (rendition->columns > 0)
    gst_util_set_object_arg (G_OBJECT (branch->target), "layout", "grid");
}

gboolean
gst_heif_branch_add_encoder (GstHeifBranch *branch,
    const GstHeifEncSettings *settings, gboolean still, GError **error)
{
  const GstHeifEncoder *kind = gst_heif_encoder_of (settings->codec);
  const GstVideoColorimetry *colorimetry =
      &branch->cutter.rendition.colorimetry;
  g_autoptr (GstCaps) caps = gst_caps_from_string (kind->coded_caps);
  GstElement *encoder = add_element (branch, kind->encoder);
  gboolean parsed = !kind->parser || add_element (branch, kind->parser);
  GstElement *filter = add_element (branch, "capsfilter");
  GstElement *queue = add_element (branch, "queue");

  if (!encoder || !parsed || !filter || !queue)
    return heif_fail (
        error, UNSUPPORTED, "%s or its parser cannot be loaded", kind->encoder);
  gst_heif_encoder_configure (encoder, settings, still,
      colorimetry->matrix == GST_VIDEO_COLOR_MATRIX_RGB);
  g_object_set (filter, "caps", caps, NULL);
  gst_pad_set_offset (
      filter->srcpads->data, -(gint64) GST_HEIF_BRANCH_TIME_SHIFT);
  g_object_set (queue, "max-size-buffers",
      settings->codec == GST_HEIF_ENC_UNCOMPRESSED ? 4 : QUEUE_FRAMES,
      "max-size-bytes", 0U, "max-size-time", G_GUINT64_CONSTANT (0), NULL);
  if (settings->codec == GST_HEIF_ENC_AV1 &&
      colorimetry->range == GST_VIDEO_COLOR_RANGE_0_255)
    gst_pad_add_probe (encoder->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
        mark_full_range, NULL, NULL);
  if (settings->codec == GST_HEIF_ENC_HEVC)
    gst_pad_add_probe (encoder->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
        mend_decoding_time, branch, NULL);
  if (!branch->cutter.takes_alpha)
    gst_pad_add_probe (queue->sinkpads->data,
        GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, add_light_levels, branch, NULL);
  branch->cutter.needs_margin = settings->codec == GST_HEIF_ENC_JPEG;
  describe_to_muxer (branch);
  return TRUE;
}

void
gst_heif_branch_link (GstHeifBranch *branch)
{
  g_autofree gchar *id = gst_pad_create_stream_id (
      branch->source, branch->front, GST_OBJECT_NAME (branch->source));
  GstPad *sink = branch->target;

  for (guint i = branch->elements->len; i-- > 0;) {
    GstElement *element = branch->elements->pdata[i];

    gst_pad_link_full (
        element->srcpads->data, sink, GST_PAD_LINK_CHECK_NOTHING);
    gst_element_sync_state_with_parent (element);
    sink = element->sinkpads->data;
  }
  gst_pad_link_full (branch->source, sink, GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_push_event (branch->source, gst_event_new_stream_start (id));
}

void
gst_heif_branch_push_caps (GstHeifBranch *branch, GstCaps *input)
{
  g_autoptr (GstCaps) caps =
      gst_video_info_to_caps (&branch->cutter.rendition.coded);

  gst_caps_replace (&branch->input, input);
  GST_DEBUG_OBJECT (branch->source,
      "encoding %u by %u tiles of %" GST_PTR_FORMAT " for %s",
      MAX (branch->cutter.rendition.columns, 1),
      MAX (branch->cutter.rendition.rows, 1), caps,
      GST_OBJECT_NAME (branch->target));
  gst_pad_push_event (branch->source, gst_event_new_caps (caps));
  branch->frames = 0;
}

void
gst_heif_branch_free (gpointer data)
{
  GstHeifBranch *branch = data;

  for (guint i = 0; i < branch->elements->len; i++) {
    GstElement *element = branch->elements->pdata[i];

    gst_element_set_state (element, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (GST_OBJECT_PARENT (element)), element);
  }
  gst_element_release_request_pad (branch->mux, branch->target);
  gst_object_unref (branch->target);
  gst_pad_set_active (branch->source, FALSE);
  gst_element_remove_pad (branch->front, branch->source);
  gst_heif_cutter_clear (&branch->cutter);
  gst_clear_caps (&branch->input);
  g_ptr_array_unref (branch->elements);
  g_free (branch);
}
