/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflibrarydecoder.h"

#include "format/heif-error.h"
#include "gstheifpads.h"

#define TYPE_NAME "GstHeifLibraryDecoder"

enum
{
  PROP_MAX_THREADS = 1,
  PROP_FRAME_THREADS,
};

static GstVideoDecoderClass *parent_class;

GstVideoFormat
gst_heif_planar_format (
    guint n_planes, guint depth, guint sub_x, guint sub_y, gboolean rgb)
{
  gboolean little_endian = G_BYTE_ORDER == G_LITTLE_ENDIAN;
  guint count = 0;
  const GstVideoFormat *formats = gst_video_formats_raw (&count);

  if (n_planes == 1)
    return depth == 8   ? GST_VIDEO_FORMAT_GRAY8
        : little_endian ? GST_VIDEO_FORMAT_GRAY16_LE
                        : GST_VIDEO_FORMAT_GRAY16_BE;

  for (guint i = 0; i < count; i++) {
    const GstVideoFormatInfo *info = gst_video_format_get_info (formats[i]);
    gboolean in_order = rgb
        ? GST_VIDEO_FORMAT_INFO_IS_RGB (info) && info->plane[1] == 0 &&
            info->plane[2] == 1
        : GST_VIDEO_FORMAT_INFO_IS_YUV (info) && info->plane[1] == 1;

    if (in_order && info->n_planes == 3 && info->n_components == 3 &&
        info->depth[0] == depth && info->w_sub[1] == sub_x &&
        info->h_sub[1] == sub_y &&
        (depth == 8 || GST_VIDEO_FORMAT_INFO_IS_LE (info) == little_endian))
      return formats[i];
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}

static gboolean
ensure_output (GstVideoDecoder *decoder, GstVideoCodecState *input,
    const GstHeifPlanes *planes, GstVideoInfo *info)
{
  g_autoptr (GstVideoCodecState) state =
      gst_video_decoder_get_output_state (decoder);

  if (!state || GST_VIDEO_INFO_FORMAT (&state->info) != planes->format ||
      state->info.width != planes->width ||
      state->info.height != planes->height) {
    g_clear_pointer (&state, gst_video_codec_state_unref);
    state = gst_video_decoder_set_output_state (decoder, planes->format,
        (guint) planes->width, (guint) planes->height, input);
    if (!state || !gst_video_decoder_negotiate (decoder))
      return FALSE;
  }
  *info = state->info;
  return TRUE;
}

static GstBuffer *
wrap_planes (const GstHeifPlanes *planes, const GstVideoInfo *info)
{
  g_autoptr (GBytes) owner = g_bytes_new_with_free_func (
      planes->data[0], 1, planes->release, planes->owner);
  GstBuffer *buffer = gst_buffer_new ();
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 };
  gint strides[GST_VIDEO_MAX_PLANES] = { 0 };

  for (guint p = 0;
       p < MIN (info->finfo->n_planes, G_N_ELEMENTS (planes->data)); p++) {
    gsize size = (gsize) planes->stride[p] *
        (gsize) GST_VIDEO_INFO_COMP_HEIGHT (info, p);

    offsets[p] = gst_buffer_get_size (buffer);
    strides[p] = planes->stride[p];
    gst_buffer_append_memory (buffer,
        gst_memory_new_wrapped (GST_MEMORY_FLAG_READONLY, planes->data[p], size,
            0, size, g_bytes_ref (owner), (GDestroyNotify) g_bytes_unref));
  }
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
      planes->format, (guint) planes->width, (guint) planes->height,
      info->finfo->n_planes, offsets, strides);
  return buffer;
}

/* GStreamer has no 10- or 12-bit gray, so the values move to the top. */
static void
widen_gray (GstVideoFrame *frame, guint depth)
{
  for (gint y = 0; y < GST_VIDEO_FRAME_HEIGHT (frame); y++) {
    guint16 *row = (guint16 *) ((guint8 *) frame->data[0] +
        (gssize) y * GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0));

    for (gint x = 0; x < GST_VIDEO_FRAME_WIDTH (frame); x++)
      row[x] = (guint16) (row[x] << (16 - depth) | row[x] >> (2 * depth - 16));
  }
}

static GstFlowReturn
copy_planes (GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
    GstBuffer *wrapped, GstVideoInfo *info, guint depth)
{
  GstFlowReturn flow = gst_video_decoder_allocate_output_frame (decoder, frame);
  GstVideoFrame from;
  GstVideoFrame to;

  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_video_frame_map (&from, info, wrapped, GST_MAP_READ))
    return GST_FLOW_ERROR;

  if (gst_video_frame_map (
          &to, info, frame->output_buffer, GST_MAP_READWRITE)) {
    gst_video_frame_copy (&to, &from);
    if (depth < info->finfo->depth[0])
      widen_gray (&to, depth);
    gst_video_frame_unmap (&to);
  } else {
    flow = GST_FLOW_ERROR;
  }
  gst_video_frame_unmap (&from);
  return flow;
}

GstFlowReturn
gst_heif_library_decoder_finish (GstHeifLibraryDecoder *self,
    gint64 frame_number, const GstHeifPlanes *planes)
{
  GstVideoDecoder *decoder = &self->parent;
  GstVideoCodecFrame *frame =
      gst_video_decoder_get_frame (decoder, (gint) frame_number);
  GstVideoInfo info;

  if (!frame) {
    planes->release (planes->owner);
    return GST_FLOW_OK;
  }
  gst_heif_release_lost_frames (decoder, frame->system_frame_number);

  if (planes->format == GST_VIDEO_FORMAT_UNKNOWN ||
      !ensure_output (decoder, self->input, planes, &info)) {
    planes->release (planes->owner);
    gst_video_decoder_release_frame (decoder, frame);
    return gst_heif_flow_of_refusal (decoder->srcpad);
  }

  g_autoptr (GstBuffer) wrapped = wrap_planes (planes, &info);
  if (self->any_stride && planes->depth == info.finfo->depth[0]) {
    frame->output_buffer = g_steal_pointer (&wrapped);
  } else {
    GstFlowReturn flow =
        copy_planes (decoder, frame, wrapped, &info, planes->depth);

    if (flow != GST_FLOW_OK) {
      gst_video_decoder_release_frame (decoder, frame);
      return flow;
    }
  }
  return gst_video_decoder_finish_frame (decoder, frame);
}

GstFlowReturn
gst_heif_library_decoder_refuse_size (GstHeifLibraryDecoder *self)
{
  g_autoptr (GError) error = g_error_new (HEIF_ERROR, HEIF_ERROR_LIMIT,
      "a picture in the bitstream exceeds the limit of %" G_GUINT64_FORMAT
      " (property limit-pixels)",
      self->max_pixels);

  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_error (GST_OBJECT (self), error, NULL));
  return GST_FLOW_ERROR;
}

void
gst_heif_release_lost_frames (GstVideoDecoder *decoder, guint32 latest)
{
  GstVideoCodecFrame *oldest = NULL;

  while ((oldest = gst_video_decoder_get_oldest_frame (decoder)) &&
      (gint32) (latest - oldest->system_frame_number) > GST_HEIF_MAX_REORDER)
    gst_video_decoder_release_frame (decoder, oldest);
  if (oldest)
    gst_video_codec_frame_unref (oldest);
}

static gboolean
set_format (GstVideoDecoder *decoder, GstVideoCodecState *state)
{
  GstHeifLibraryDecoder *self = (GstHeifLibraryDecoder *) decoder;

  g_clear_pointer (&self->input, gst_video_codec_state_unref);
  self->input = gst_video_codec_state_ref (state);
  self->max_pixels = G_MAXUINT;
  gst_structure_get_uint64 (
      gst_caps_get_structure (state->caps, 0), "max-pixels", &self->max_pixels);
  return TRUE;
}

static gboolean
stop (GstVideoDecoder *decoder)
{
  g_clear_pointer (
      &((GstHeifLibraryDecoder *) decoder)->input, gst_video_codec_state_unref);
  return TRUE;
}

static gboolean
decide_allocation (GstVideoDecoder *decoder, GstQuery *query)
{
  ((GstHeifLibraryDecoder *) decoder)->any_stride =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return parent_class->decide_allocation (decoder, query);
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifLibraryDecoder *self = (GstHeifLibraryDecoder *) object;

  if (id == PROP_MAX_THREADS)
    self->max_threads = g_value_get_int (value);
  else
    self->frame_threads = g_value_get_boolean (value);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifLibraryDecoder *self = (GstHeifLibraryDecoder *) object;

  if (id == PROP_MAX_THREADS)
    g_value_set_int (value, self->max_threads);
  else
    g_value_set_boolean (value, self->frame_threads);
}

static void
class_init (gpointer klass, G_GNUC_UNUSED gpointer data)
{
  GObjectClass *object_class = klass;
  GstVideoDecoderClass *decoder_class = klass;
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;

  parent_class = g_type_class_peek_parent (klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  decoder_class->set_format = set_format;
  decoder_class->stop = stop;
  decoder_class->decide_allocation = decide_allocation;

  g_object_class_install_property (object_class, PROP_MAX_THREADS,
      g_param_spec_int ("max-threads", "Maximum threads",
          "Most threads to decode with (0: one for each core)", 0, 256, 0,
          flags));
  g_object_class_install_property (object_class, PROP_FRAME_THREADS,
      g_param_spec_boolean ("frame-threads", "Frame threads",
          "Decode several frames at once, which is faster for sequences and "
          "delays the output",
          FALSE, flags));
}

static void
instance_init (GTypeInstance *instance, G_GNUC_UNUSED gpointer klass)
{
  GstVideoDecoder *decoder = GST_VIDEO_DECODER (instance);

  gst_video_decoder_set_packetized (decoder, TRUE);
  gst_video_decoder_set_needs_format (decoder, TRUE);
}

/* Two plugins hold a copy of this code, and the first to load registers the
 * type. */
GType
gst_heif_library_decoder_get_type (void)
{
  GType type = g_type_from_name (TYPE_NAME);

  return type ? type
              : g_type_register_static_simple (GST_TYPE_VIDEO_DECODER,
                    TYPE_NAME, sizeof (GstVideoDecoderClass), class_init,
                    sizeof (GstHeifLibraryDecoder), instance_init,
                    G_TYPE_FLAG_ABSTRACT);
}
