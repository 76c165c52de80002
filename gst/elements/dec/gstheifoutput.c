/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifoutput.h"

#include "stream/gstheifcaps.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifpads.h"
#include "stream/gstheiftags.h"

#define GST_CAT_DEFAULT gst_heif_dec_debug

static gboolean
looks_alike (const GstVideoInfo *a, const GstVideoInfo *b)
{
  return a->finfo == b->finfo && a->width == b->width &&
      a->height == b->height && a->par_n == b->par_n && a->par_d == b->par_d &&
      a->fps_n == b->fps_n && a->fps_d == b->fps_d &&
      a->chroma_site == b->chroma_site &&
      GST_VIDEO_INFO_MULTIVIEW_MODE (a) == GST_VIDEO_INFO_MULTIVIEW_MODE (b) &&
      gst_video_colorimetry_is_equal (&a->colorimetry, &b->colorimetry);
}

/* In GStreamer 1.22, lcms passes frames through for good unless it has a
 * profile before its first caps. */
static void
announce_profile (const GstHeifOutput *output, const HeifPlan *plan)
{
  g_autoptr (GstTagList) tags = gst_tag_list_new_empty ();

  gst_heif_tags_add_profile (tags, plan);
  if (!gst_tag_list_is_empty (tags))
    gst_pad_push_event (
        output->decoder->srcpad, gst_event_new_tag (g_steal_pointer (&tags)));
}

void
gst_heif_output_explain_refusal (const GstHeifOutput *output)
{
  g_autoptr (GstVideoCodecState) state =
      gst_video_decoder_get_output_state (output->decoder);
  g_autoptr (GstCaps) taken = state
      ? gst_pad_peer_query_caps (output->decoder->srcpad, state->caps)
      : NULL;

  if (taken && gst_caps_is_empty (taken))
    gst_heif_post_warning (GST_ELEMENT (output->decoder),
        "The next element takes no %s frames of %dx%d; put videoconvertscale "
        "before it",
        GST_VIDEO_INFO_NAME (&state->info), state->info.width,
        state->info.height);
}

static gboolean
negotiate (GstHeifOutput *output, GstVideoCodecState *input,
    const GstHeifPicture *picture, GstVideoInfo *info)
{
  g_autoptr (GstVideoCodecState) current =
      gst_video_decoder_get_output_state (output->decoder);
  g_autoptr (GstCaps) levels = gst_caps_new_empty_simple ("video/x-raw");
  GstVideoMultiviewMode view =
      gst_heif_view_of (picture->file, picture->plan->item->id);

  if (view == GST_VIDEO_MULTIVIEW_MODE_NONE && input)
    view = GST_VIDEO_INFO_MULTIVIEW_MODE (&input->info);
  GST_VIDEO_INFO_MULTIVIEW_MODE (info) = view == GST_VIDEO_MULTIVIEW_MODE_NONE
      ? GST_VIDEO_MULTIVIEW_MODE_MONO
      : view;
  info->fps_n = input ? input->info.fps_n : 0;
  info->fps_d = input && input->info.fps_n > 0 ? input->info.fps_d : 1;
  if (!output->is_recolored)
    gst_heif_set_light_levels (levels, picture->plan);
  g_autofree gchar *before = g_steal_pointer (&output->light);
  output->light = gst_caps_to_string (levels);
  if (current && looks_alike (&current->info, info) &&
      g_strcmp0 (before, output->light) == 0)
    return TRUE;

  g_autoptr (GstVideoCodecState) state = gst_video_decoder_set_output_state (
      output->decoder, GST_VIDEO_INFO_FORMAT (info), (guint) info->width,
      (guint) info->height, NULL);
  if (!state)
    return FALSE;
  if (!current && !output->is_recolored)
    announce_profile (output, picture->plan);
  state->info = *info;
  state->caps = gst_video_info_to_caps (info);
  if (!output->is_recolored)
    gst_heif_set_light_levels (state->caps, picture->plan);
  GST_DEBUG_OBJECT (output->decoder, "item %u gives %" GST_PTR_FORMAT,
      picture->plan->item->id, state->caps);
  return gst_video_decoder_negotiate (output->decoder);
}

GstFlowReturn
gst_heif_output_paint (GstHeifOutput *output, GstVideoCodecState *input,
    GstVideoCodecFrame *frame, const GstHeifPicture *picture,
    const GstHeifComposer *composer, GError **error)
{
  g_autoptr (GstHeifRecoloring) recoloring =
      gst_heif_recoloring_new (picture, output->color, composer);
  GstVideoDecoder *decoder = output->decoder;
  GstVideoInfo info = picture->info;
  GstVideoFrame mapped;
  HeifImage canvas;

  output->is_recolored = recoloring != NULL;
  if (recoloring && !gst_heif_recoloring_describe (recoloring, &info, error))
    return GST_FLOW_ERROR;
  if (!negotiate (output, input, picture, &info))
    return gst_heif_flow_of_refusal (decoder->srcpad);

  GstFlowReturn flow = gst_video_decoder_allocate_output_frame (decoder, frame);
  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_video_frame_map (
          &mapped, &info, frame->output_buffer, GST_MAP_READWRITE)) {
    heif_set_error (error, DECODE, "the output frame cannot be written");
    return GST_FLOW_ERROR;
  }

  gboolean is_plain_memory =
      gst_memory_is_type (mapped.map[0].memory, GST_ALLOCATOR_SYSMEM);
  if (is_plain_memory)
    heif_prefer_huge_pages (mapped.map[0].data, mapped.map[0].size);
  heif_image_wrap (&canvas, &mapped);
  /* A pool may hand out frames with a margin. */
  canvas.width = info.width;
  canvas.height = info.height;
  /* A sink's own memory would have to be filled anyway. */
  GstHeifShortcut shortcut = { &canvas, &info, output->any_stride, NULL };
  GstHeifComposer direct = *composer;
  direct.shortcut = is_plain_memory ? &shortcut : NULL;

  gboolean painted = recoloring
      ? gst_heif_recoloring_paint (recoloring, composer, &canvas, error)
      : gst_heif_compose (&direct, picture->plan->root, &canvas, error);
  gst_video_frame_unmap (&mapped);
  if (shortcut.buffer) {
    gst_buffer_unref (frame->output_buffer);
    frame->output_buffer = shortcut.buffer;
  }
  if (!painted)
    gst_clear_buffer (&frame->output_buffer);
  return painted ? GST_FLOW_OK : GST_FLOW_ERROR;
}
