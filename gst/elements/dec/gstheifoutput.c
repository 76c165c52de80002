/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifoutput.h"

static gboolean
looks_alike (const GstVideoInfo *a, const GstVideoInfo *b)
{
  return a->finfo == b->finfo && a->width == b->width &&
      a->height == b->height && a->par_n == b->par_n && a->par_d == b->par_d &&
      a->fps_n == b->fps_n && a->fps_d == b->fps_d &&
      a->chroma_site == b->chroma_site &&
      gst_video_colorimetry_is_equal (&a->colorimetry, &b->colorimetry);
}

static gboolean
negotiate (
    GstVideoDecoder *decoder, GstVideoCodecState *input, GstVideoInfo *info)
{
  g_autoptr (GstVideoCodecState) current =
      gst_video_decoder_get_output_state (decoder);

  info->fps_n = input ? input->info.fps_n : 0;
  info->fps_d = input && input->info.fps_n > 0 ? input->info.fps_d : 1;
  if (current && looks_alike (&current->info, info))
    return TRUE;

  g_autoptr (GstVideoCodecState) state =
      gst_video_decoder_set_output_state (decoder, GST_VIDEO_INFO_FORMAT (info),
          (guint) info->width, (guint) info->height, NULL);
  if (!state)
    return FALSE;
  state->info = *info;
  return gst_video_decoder_negotiate (decoder);
}

GstFlowReturn
gst_heif_output_paint (GstVideoDecoder *decoder, GstVideoCodecState *input,
    GstVideoCodecFrame *frame, const GstHeifPicture *picture,
    const GstHeifComposer *composer, GError **error)
{
  GstVideoInfo info = picture->info;
  GstVideoFrame mapped;
  HeifImage canvas;

  if (!negotiate (decoder, input, &info))
    return GST_PAD_IS_FLUSHING (decoder->srcpad) ? GST_FLOW_FLUSHING
                                                 : GST_FLOW_NOT_NEGOTIATED;

  GstFlowReturn flow = gst_video_decoder_allocate_output_frame (decoder, frame);
  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_video_frame_map (
          &mapped, &info, frame->output_buffer, GST_MAP_READWRITE)) {
    heif_set_error (error, DECODE, "the output frame cannot be written");
    return GST_FLOW_ERROR;
  }

  heif_image_wrap (&canvas, &mapped);
  /* A pool may hand out frames with a margin. */
  canvas.width = info.width;
  canvas.height = info.height;
  gboolean painted =
      gst_heif_compose (composer, picture->plan->root, &canvas, error);
  gst_video_frame_unmap (&mapped);
  if (!painted)
    gst_clear_buffer (&frame->output_buffer);
  return painted ? GST_FLOW_OK : GST_FLOW_ERROR;
}
