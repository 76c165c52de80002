/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifstill.h"

#include "elements/gstheifdecoders.h"
#include "format/heif-presentation.h"
#include "gstheifmaskdecoder.h"
#include "gstheifoutput.h"
#include "gstheiftiles.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcamerameta.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheiftags.h"

typedef struct
{
  GstVideoCodecState *input;
  GstVideoCodecFrame *frame;
  GstHeifPicture *picture;
  gboolean from_demuxer;
  gboolean progressive;
} Request;

void
gst_heif_still_reset (GstHeifStill *still)
{
  g_clear_pointer (&still->single_stream, gst_heif_single_stream_free);
  gst_clear_buffer (&still->previous);
}

static GstFlowReturn
paint (GstHeifStill *still, const Request *request, GError **error)
{
  GstElement *element = GST_ELEMENT (still->decoder);
  GstHeifTiles tiles = { still->pool, still->single_stream,
    request->picture->file, still->decoder->sinkpad, { 0 }, NULL };
  GstHeifComposer composer = { gst_heif_tiles_run, &tiles,
    request->progressive &&
        !GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (request->frame),
    NULL, request->picture->plan->warnings, NULL };
  GstVideoFrame previous;
  HeifImage backdrop;

  if (composer.partial && still->previous &&
      gst_video_frame_map (
          &previous, &still->previous_info, still->previous, GST_MAP_READ)) {
    heif_image_wrap (&backdrop, &previous);
    composer.backdrop = &backdrop;
  }

  GstFlowReturn flow = gst_heif_output_paint (still->output, request->input,
      request->frame, request->picture, &composer, error);
  if (composer.backdrop)
    gst_video_frame_unmap (&previous);
  if (flow == GST_FLOW_OK)
    gst_heif_post_warnings (element, composer.warnings);
  if (flow == GST_FLOW_OK && tiles.passed_over)
    gst_heif_post_warning (element, "%s", tiles.passed_over);
  g_free (tiles.passed_over);
  return flow;
}

/* Tries the primary item and then its alternatives. The first failure is the
 * one reported. */
static GstFlowReturn
paint_any (GstHeifStill *still, const Request *request, GError **error)
{
  GstHeifPicture *picture = request->picture;
  g_autoptr (GPtrArray) candidates =
      heif_presentation_candidates (picture->file, error);
  g_autoptr (GError) first = NULL;

  if (!candidates)
    return GST_FLOW_ERROR;

  for (guint i = 0; i < candidates->len; i++) {
    g_autoptr (GError) cause = NULL;
    GstFlowReturn flow = GST_FLOW_ERROR;

    if (gst_heif_picture_choose (picture, candidates->pdata[i], &cause)) {
      const HeifCodec *missing = i + 1 < candidates->len
          ? gst_heif_decoders_find_missing (picture->plan)
          : NULL;

      if (missing)
        gst_heif_decoders_set_missing (missing, &cause);
      else
        flow = paint (still, request, &cause);
    }
    if (g_error_matches (cause, HEIF_ERROR, HEIF_ERROR_INTERRUPTED))
      return GST_FLOW_FLUSHING;
    if (!cause) {
      if (first)
        gst_heif_post_warning (GST_ELEMENT (still->decoder),
            "An alternative is shown: %s", first->message);
      return flow;
    }
    if (!first)
      first = g_steal_pointer (&cause);
  }

  const HeifCodec *missing = candidates->len > 1 &&
          gst_heif_picture_choose (picture, candidates->pdata[0], NULL)
      ? gst_heif_decoders_find_missing (picture->plan)
      : NULL;
  if (missing)
    gst_heif_decoders_post_missing (
        GST_ELEMENT (still->decoder), missing, NULL);
  g_propagate_error (error, g_steal_pointer (&first));
  return GST_FLOW_ERROR;
}

/* The profile is passed on only for a picture that it still describes. */
static void
add_tags (GstHeifStill *still, const Request *request)
{
  g_autoptr (GstTagList) tags = gst_tag_list_new_empty ();

  if (!request->from_demuxer)
    gst_heif_tags_add_image (
        tags, request->picture->file, request->picture->plan->item, NULL);
  if (!still->output->is_recolored &&
      (!request->from_demuxer || still->output->color != GST_HEIF_COLOR_NATIVE))
    gst_heif_tags_add_profile (tags, request->picture->plan);
  gst_video_decoder_merge_tags (still->decoder,
      gst_tag_list_is_empty (tags) ? NULL : tags, GST_TAG_MERGE_REPLACE);
}

/* What the demuxer would have done. */
static void
annotate (GstHeifStill *still, const Request *request)
{
  const GstHeifPicture *picture = request->picture;

  picture->file->mask_decoder = gst_heif_mask_decoder_new (
      GST_ELEMENT (still->decoder), still->decoder->sinkpad);
  g_autoptr (HeifAnnotations) annotations =
      heif_annotations_read (picture->file, picture->plan->item, NULL);
  g_clear_pointer (&picture->file->mask_decoder, gst_heif_mask_decoder_free);

  g_autoptr (GstStructure) camera =
      gst_heif_camera_structure_new (picture->plan,
          heif_node_rect (picture->plan->root), picture->file->warnings);
  gst_heif_camera_attach (camera, request->frame->output_buffer);
  if (annotations)
    gst_heif_annotations_attach (annotations, request->frame->output_buffer,
        picture->info.width, picture->info.height);
  gst_heif_post_warnings (
      GST_ELEMENT (still->decoder), picture->file->warnings);
}

GstFlowReturn
gst_heif_still_decode (
    GstHeifStill *still, GstVideoCodecState *input, GstVideoCodecFrame *frame)
{
  const GstStructure *caps =
      input ? gst_caps_get_structure (input->caps, 0) : NULL;
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (frame->input_buffer);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstHeifPicture) picture =
      gst_heif_picture_open (bytes, &still->limits, &error);
  Request request = { input, frame, picture,
    caps && gst_structure_has_name (caps, GST_HEIF_PICTURE_CAPS), FALSE };

  if (caps)
    gst_structure_get_boolean (caps, "progressive", &request.progressive);
  if (GST_BUFFER_IS_DISCONT (frame->input_buffer))
    gst_heif_still_reset (still);
  if (!still->single_stream)
    still->single_stream = gst_heif_single_stream_new ();

  GstFlowReturn flow =
      picture ? paint_any (still, &request, &error) : GST_FLOW_ERROR;
  if (flow != GST_FLOW_OK || !request.progressive)
    gst_heif_still_reset (still);
  if (flow != GST_FLOW_OK) {
    if (error)
      gst_heif_post_error (GST_ELEMENT (still->decoder), error);
    gst_video_decoder_release_frame (still->decoder, frame);
    return flow;
  }

  add_tags (still, &request);
  if (!request.from_demuxer)
    annotate (still, &request);
  /* A copy that shares the pixels leaves the frame's own buffer writable. */
  if (request.progressive && !still->output->is_recolored) {
    gst_clear_buffer (&still->previous);
    still->previous = gst_buffer_copy (frame->output_buffer);
    still->previous_info = picture->info;
  }
  return gst_video_decoder_finish_frame (still->decoder, frame);
}
