/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifsequence.h"

#include "format/heif-track-picture.h"
#include "gstheiftiles.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheiflibrarydecoder.h"
#include "stream/gstheifmessage.h"

typedef struct
{
  GstHeifRawFrame *colour;
  GstHeifRawFrame *alpha;
} Pair;

static void
place_pair (GstHeifJob *jobs, guint count, gpointer data)
{
  const Pair *pair = data;

  for (guint i = 0; i < count; i++) {
    GstHeifRawFrame *frame =
        gst_heif_job_is_vital (&jobs[i]) ? pair->colour : pair->alpha;

    if (frame)
      gst_heif_job_place (&jobs[i], frame, &jobs[i].error);
    else
      heif_set_error (&jobs[i].error, DECODE, "a frame of it is missing");
  }
}

static GstFlowReturn
fail (GstHeifSequence *sequence, const GError *error)
{
  gst_heif_post_error (GST_ELEMENT (sequence->decoder), error);
  return GST_FLOW_ERROR;
}

/* One warning stands for the like of it in every frame after. */
static void
warn_once (GstHeifSequence *sequence, GPtrArray *warnings)
{
  if (warnings->len > 0 && !sequence->has_warned) {
    gst_heif_post_warnings (GST_ELEMENT (sequence->decoder), warnings);
    sequence->has_warned = TRUE;
  }
  g_ptr_array_set_size (warnings, 0);
}

/* Takes @frame, whose user data is its picture. */
static GstFlowReturn
paint (GstHeifSequence *sequence, GstVideoCodecFrame *frame,
    GstHeifJobsFunc run, gpointer data)
{
  const GstHeifPicture *picture = gst_video_codec_frame_get_user_data (frame);
  g_autoptr (GError) error = NULL;

  if (!picture || GST_VIDEO_CODEC_FRAME_IS_DECODE_ONLY (frame)) {
    gst_video_decoder_release_frame (sequence->decoder, frame);
    return GST_FLOW_OK;
  }

  GstHeifComposer composer = {
    .run = run, .data = data, .warnings = picture->plan->warnings
  };
  GstFlowReturn flow = gst_heif_output_paint (
      sequence->output, sequence->input, frame, picture, &composer, &error);
  warn_once (sequence, composer.warnings);
  if (flow == GST_FLOW_OK)
    return gst_video_decoder_finish_frame (sequence->decoder, frame);
  gst_video_decoder_release_frame (sequence->decoder, frame);
  return error ? fail (sequence, error) : flow;
}

static GstFlowReturn
show (GstHeifSequence *sequence, Pair pair)
{
  GstVideoCodecFrame *frame = gst_video_decoder_get_frame (
      sequence->decoder, (gint) pair.colour->number);

  if (!frame)
    return GST_FLOW_OK;
  gst_heif_release_lost_frames (sequence->decoder, frame->system_frame_number);
  return paint (sequence, frame, place_pair, &pair);
}

/* An uncompressed frame needs no lane: its picture holds all of it. */
static GstFlowReturn
show_alone (GstHeifSequence *sequence, GstVideoCodecFrame *frame)
{
  GstHeifTiles tiles = { sequence->colour.pool, NULL, sequence->picture->file,
    sequence->decoder->sinkpad, { 0 }, NULL };
  GstFlowReturn flow = paint (sequence, frame, gst_heif_tiles_run, &tiles);

  g_free (tiles.passed_over);
  return flow;
}

/* Both lanes give their frames in the order shown, so they pair up by count. */
static GstFlowReturn
show_ready (GstHeifSequence *sequence, gboolean drained)
{
  GQueue *colours = &sequence->colour.frames;
  GQueue *alphas = &sequence->alpha.frames;

  while (colours->length > 0 &&
      (drained || !sequence->alpha_node || alphas->length > 0 ||
          colours->length > GST_HEIF_MAX_REORDER)) {
    g_autoptr (GstHeifRawFrame) colour = g_queue_pop_head (colours);
    g_autoptr (GstHeifRawFrame) alpha = g_queue_pop_head (alphas);
    GstFlowReturn flow = show (sequence, (Pair){ colour, alpha });

    if (flow != GST_FLOW_OK)
      return flow;
  }
  return GST_FLOW_OK;
}

static void
release_waiting_frames (GstHeifSequence *sequence)
{
  GstVideoCodecFrame *frame = NULL;

  while ((frame = gst_video_decoder_get_oldest_frame (sequence->decoder)) &&
      frame != sequence->arriving)
    gst_video_decoder_release_frame (sequence->decoder, frame);
  if (frame)
    gst_video_codec_frame_unref (frame);
}

static void
lose_alpha (GstHeifSequence *sequence, const GError *cause)
{
  heif_warn (sequence->picture->plan->warnings,
      "Frames are shown without their alpha plane: %s", cause->message);
  warn_once (sequence, sequence->picture->plan->warnings);
  sequence->alpha_node = NULL;
}

/* Once frames have been shown, damage costs only those up to the next key
 * frame. */
static GstFlowReturn
recover (GstHeifSequence *sequence, const GError *cause)
{
  if (!sequence->colour.proven || cause->code == HEIF_ERROR_LIMIT ||
      cause->code == HEIF_ERROR_NO_DECODER)
    return fail (sequence, cause);

  gst_heif_post_warning (GST_ELEMENT (sequence->decoder),
      "Frames are left out up to the next key frame: %s", cause->message);
  if (sequence->colour_node)
    gst_heif_lane_drain (&sequence->colour, sequence->colour_node, NULL);
  if (sequence->alpha_node)
    gst_heif_lane_drain (&sequence->alpha, sequence->alpha_node, NULL);

  GstFlowReturn flow = show_ready (sequence, TRUE);
  gst_heif_sequence_flush (sequence);
  release_waiting_frames (sequence);
  sequence->awaits_key_frame = TRUE;
  return flow;
}

GstFlowReturn
gst_heif_sequence_drain (GstHeifSequence *sequence)
{
  g_autoptr (GError) error = NULL;

  if (!sequence->picture)
    return GST_FLOW_OK;
  if (sequence->alpha_node &&
      !gst_heif_lane_drain (&sequence->alpha, sequence->alpha_node, &error))
    lose_alpha (sequence, error);
  g_clear_error (&error);
  if (!gst_heif_lane_drain (&sequence->colour, sequence->colour_node, &error))
    return recover (sequence, error);

  GstFlowReturn flow = show_ready (sequence, TRUE);
  g_queue_clear_full (
      &sequence->alpha.frames, (GDestroyNotify) gst_heif_raw_frame_free);
  release_waiting_frames (sequence);
  return flow;
}

static const HeifNode *
find_coded (const HeifPlan *plan, guint32 id)
{
  for (guint i = 0; i < plan->nodes->len; i++) {
    const HeifNode *node = plan->nodes->pdata[i];

    if (node->coded && node->item->id == id)
      return node;
  }
  return NULL;
}

/* Size and colour may change at any key frame. */
static gboolean
update_picture (
    GstHeifSequence *sequence, GBytes *data, GBytes *alpha, GError **error)
{
  g_autoptr (GstHeifPicture) picture = gst_heif_picture_of_frame (
      sequence->input->caps, data, alpha, &sequence->limits, error);
  gboolean lost_alpha = sequence->picture && !sequence->alpha_node;

  if (!picture)
    return FALSE;
  if (!find_coded (picture->plan, HEIF_FRAME_ITEM))
    return heif_fail (error, MALFORMED,
        "the codec_data of the caps describes no coded frame");

  g_clear_pointer (&sequence->picture, gst_heif_picture_unref);
  sequence->picture = g_steal_pointer (&picture);
  sequence->colour_node = find_coded (sequence->picture->plan, HEIF_FRAME_ITEM);
  sequence->alpha_node = alpha && !lost_alpha
      ? find_coded (sequence->picture->plan, HEIF_FRAME_ALPHA_ITEM)
      : NULL;
  return TRUE;
}

/* Frames that only lead up to a seek or an edit need not be painted. */
static gboolean
is_shown (const GstSegment *segment, const GstVideoCodecFrame *frame)
{
  if (GST_BUFFER_FLAG_IS_SET (frame->input_buffer, GST_BUFFER_FLAG_DECODE_ONLY))
    return FALSE;
  if (segment->rate < 0 || !GST_CLOCK_TIME_IS_VALID (frame->pts))
    return TRUE;
  return frame->pts < segment->stop &&
      (!GST_CLOCK_TIME_IS_VALID (frame->duration) ||
          frame->pts + frame->duration > segment->start);
}

static gboolean
push (GstHeifSequence *sequence, GstVideoCodecFrame *frame, GError **error)
{
  const GstVideoCodecAlphaMeta *meta =
      gst_buffer_get_video_codec_alpha_meta (frame->input_buffer);
  g_autoptr (GBytes) data = gst_heif_bytes_of_buffer (frame->input_buffer);
  g_autoptr (GBytes) alpha =
      meta ? gst_heif_bytes_of_buffer (meta->buffer) : NULL;
  g_autoptr (GError) cause = NULL;

  if ((GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (frame) || !sequence->picture ||
          sequence->colour_node->coded->raw) &&
      !update_picture (sequence, data, alpha, error))
    return FALSE;
  if (!is_shown (&sequence->decoder->input_segment, frame))
    GST_VIDEO_CODEC_FRAME_SET_DECODE_ONLY (frame);
  gst_video_codec_frame_set_user_data (frame,
      gst_heif_picture_ref (sequence->picture),
      (GDestroyNotify) gst_heif_picture_unref);

  if (sequence->colour_node->coded->raw)
    return TRUE;
  if (sequence->alpha_node && alpha &&
      !gst_heif_lane_push (&sequence->alpha, sequence->alpha_node, alpha,
          frame->system_frame_number, frame->pts,
          GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (frame), &cause))
    lose_alpha (sequence, cause);
  return gst_heif_lane_push (&sequence->colour, sequence->colour_node, data,
      frame->system_frame_number, frame->pts,
      GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (frame), error);
}

GstFlowReturn
gst_heif_sequence_decode (GstHeifSequence *sequence, GstVideoCodecState *input,
    GstVideoCodecFrame *frame)
{
  g_autoptr (GError) error = NULL;

  /* What follows a jump does not continue the bitstream, and its picture order
   * starts anew. */
  if (GST_BUFFER_IS_DISCONT (frame->input_buffer) &&
      GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (frame)) {
    sequence->arriving = frame;
    GstFlowReturn flow = gst_heif_sequence_drain (sequence);
    sequence->arriving = NULL;
    if (flow != GST_FLOW_OK) {
      gst_video_decoder_release_frame (sequence->decoder, frame);
      return flow;
    }
  }
  if (sequence->awaits_key_frame &&
      !GST_VIDEO_CODEC_FRAME_IS_SYNC_POINT (frame)) {
    gst_video_decoder_release_frame (sequence->decoder, frame);
    return GST_FLOW_OK;
  }
  sequence->awaits_key_frame = FALSE;
  if (!sequence->input)
    sequence->input = gst_video_codec_state_ref (input);

  gboolean pushed = push (sequence, frame, &error);
  if (pushed && sequence->colour_node->coded->raw)
    return show_alone (sequence, frame);
  gst_video_codec_frame_unref (frame);
  return pushed ? show_ready (sequence, FALSE) : recover (sequence, error);
}

void
gst_heif_sequence_flush (GstHeifSequence *sequence)
{
  gst_heif_lane_flush (&sequence->colour);
  gst_heif_lane_flush (&sequence->alpha);
  g_clear_pointer (&sequence->picture, gst_heif_picture_unref);
  g_clear_pointer (&sequence->input, gst_video_codec_state_unref);
  sequence->colour_node = sequence->alpha_node = NULL;
  sequence->awaits_key_frame = FALSE;
}

void
gst_heif_sequence_clear (GstHeifSequence *sequence)
{
  gst_heif_sequence_flush (sequence);
  gst_heif_lane_clear (&sequence->colour);
  gst_heif_lane_clear (&sequence->alpha);
  sequence->has_warned = FALSE;
}
