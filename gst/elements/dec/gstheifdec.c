/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifdec: pictures in, frames ready to show out. */

#include "config.h"

#include "elements/gstheifelements.h"
#include "gstheifsequence.h"
#include "gstheifsplitter.h"
#include "gstheifstill.h"
#include "picture/heif-video-format.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheiflimits.h"
#include "stream/gstheifmember.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheiftags.h"

#define TEMPLATE_CAPS GST_HEIF_PICTURE_CAPS "; " GST_HEIF_FILE_CAPS

/* Taken when linked by hand. In the template they would draw ordinary video
 * away from its usual decoders. */
#define CODED_CAPS                                                 \
  "video/x-h265, stream-format = { hvc1, hev1 }, alignment = au; " \
  "video/x-h264, stream-format = { avc, avc3 }, alignment = au; "  \
  "video/x-av1, stream-format = obu-stream, alignment = tu; "      \
  "image/jpeg; image/x-jpc"

enum
{
  PROP_DECODER = 1,
  PROP_COLOR,
  PROP_FIRST_LIMIT,
};

static const GEnumValue colors[] = {
  { GST_HEIF_COLOR_NATIVE, "As the picture is coded", "native" },
  { GST_HEIF_COLOR_SRGB, "8-bit sRGB, with tone mapping for PQ and HLG",
      "srgb" },
  { GST_HEIF_COLOR_HDR,
      "10-bit PQ for a picture with a gain map, and else as coded", "hdr" },
  { 0, NULL, NULL },
};

G_DECLARE_FINAL_TYPE (GstHeifDec, gst_heif_dec, GST, HEIF_DEC, GstVideoDecoder)

struct _GstHeifDec
{
  GstVideoDecoder parent;

  /* Under the object lock. */
  gchar *decoder_name;
  GstHeifColor color;
  HeifLimits limits;

  GstPadChainFunction parent_chain;
  gboolean splits; /* the input is bytes of files, in pieces of any size */
  gboolean has_input;
  gboolean has_failed; /* since the last flush */
  GstHeifSplitter splitter;
  GstVideoCodecState *input;
  GstHeifHostPool *pool;
  GstHeifOutput output;
  GstHeifStill still;
  GstHeifSequence sequence;
};

G_DEFINE_TYPE (GstHeifDec, gst_heif_dec, GST_TYPE_VIDEO_DECODER);

GST_ELEMENT_REGISTER_DEFINE (
    heifdec, "heifdec", GST_RANK_PRIMARY, gst_heif_dec_get_type ());

#define PARENT_CLASS GST_VIDEO_DECODER_CLASS (gst_heif_dec_parent_class)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (TEMPLATE_CAPS));

static gboolean
is_sequence (const GstCaps *caps)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);

  return gst_heif_codec_of_caps (caps) ||
      (gst_structure_has_name (structure, GST_HEIF_PICTURE_CAPS) &&
          gst_structure_has_field_typed (
              structure, "codec_data", GST_TYPE_BUFFER));
}

static GstFlowReturn
handle_frame (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  GstHeifDec *self = GST_HEIF_DEC (decoder);

  if (gst_buffer_get_size (frame->input_buffer) == 0) {
    gst_video_decoder_release_frame (decoder, frame);
    return GST_FLOW_OK;
  }
  GstFlowReturn flow = self->input && is_sequence (self->input->caps)
      ? gst_heif_sequence_decode (&self->sequence, self->input, frame)
      : gst_heif_still_decode (&self->still, self->input, frame);
  self->has_failed |= flow == GST_FLOW_ERROR;
  if (flow == GST_FLOW_NOT_NEGOTIATED)
    gst_heif_output_explain_refusal (&self->output);
  return flow;
}

static GstFlowReturn
drain (GstVideoDecoder *decoder)
{
  return gst_heif_sequence_drain (&GST_HEIF_DEC (decoder)->sequence);
}

static gboolean
set_format (GstVideoDecoder *decoder, GstVideoCodecState *state)
{
  GstHeifDec *self = GST_HEIF_DEC (decoder);

  drain (decoder);
  gst_heif_sequence_flush (&self->sequence);
  g_clear_pointer (&self->input, gst_video_codec_state_unref);
  self->input = gst_video_codec_state_ref (state);
  return TRUE;
}

static gboolean
flush (GstVideoDecoder *decoder)
{
  GstHeifDec *self = GST_HEIF_DEC (decoder);

  gst_heif_sequence_flush (&self->sequence);
  gst_heif_still_reset (&self->still);
  return TRUE;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstHeifDec *self = GST_HEIF_DEC (parent);
  g_autoptr (GError) error = NULL;
  GQueue files = G_QUEUE_INIT;
  GstFlowReturn flow = GST_FLOW_OK;

  self->has_input |= gst_buffer_get_size (buffer) > 0;
  if (!self->splits)
    return self->parent_chain (pad, parent, buffer);

  gst_heif_splitter_push (&self->splitter, buffer, &files, &error);
  gst_buffer_unref (buffer);
  while (flow == GST_FLOW_OK && files.length > 0)
    flow = self->parent_chain (pad, parent, g_queue_pop_head (&files));
  g_queue_clear_full (&files, (GDestroyNotify) gst_mini_object_unref);
  if (error)
    gst_heif_post_error (GST_ELEMENT (self), error);
  return error ? GST_FLOW_ERROR : flow;
}

static GstEvent *
segment_in_time (GstEvent *event)
{
  GstSegment segment;

  gst_event_copy_segment (event, &segment);
  if (segment.format == GST_FORMAT_TIME)
    return event;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  GstEvent *replacement = gst_event_new_segment (&segment);
  gst_event_set_seqnum (replacement, gst_event_get_seqnum (event));
  gst_event_unref (event);
  return replacement;
}

static GstEvent *
without_profile (GstEvent *event)
{
  GstTagList *tags = NULL;

  gst_event_parse_tag (event, &tags);
  tags = gst_tag_list_copy (tags);
  gst_heif_tags_remove_profile (tags);
  gst_event_unref (event);
  return gst_event_new_tag (tags);
}

static void
finish_file (GstHeifDec *self)
{
  GstBuffer *file = gst_heif_splitter_finish (&self->splitter);
  GstFlowReturn flow = file
      ? self->parent_chain (self->parent.sinkpad, GST_OBJECT (self), file)
      : GST_FLOW_OK;

  /* No upstream element is left to report these. */
  if (flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_LINKED)
    gst_heif_post_flow_error (GST_ELEMENT (self), flow);
}

/* Playing backwards, the base class keeps a run of frames until the next
 * discontinuity, and would clip it by the segment that comes between. */
static void
finish_reverse_run (GstHeifDec *self)
{
  if (self->parent.input_segment.rate > 0)
    return;

  GstBuffer *marker = gst_buffer_new ();
  GST_BUFFER_FLAG_SET (marker, GST_BUFFER_FLAG_DISCONT);
  self->parent_chain (self->parent.sinkpad, GST_OBJECT (self), marker);
}

static gboolean
sink_event (GstVideoDecoder *decoder, GstEvent *event)
{
  GstHeifDec *self = GST_HEIF_DEC (decoder);
  GstCaps *caps = NULL;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      finish_file (self);
      self->splits = !gst_heif_codec_of_caps (caps) &&
          !gst_structure_has_name (
              gst_caps_get_structure (caps, 0), GST_HEIF_PICTURE_CAPS);
      break;
    case GST_EVENT_SEGMENT:
      finish_reverse_run (self);
      event = segment_in_time (event);
      break;
    case GST_EVENT_EOS:
      finish_file (self);
      if (self->splits && !self->has_input)
        gst_heif_post_error (GST_ELEMENT (self),
            &(GError){ HEIF_ERROR, HEIF_ERROR_TRUNCATED, "the file is empty" });
      /* The base class would add an error that names no cause. */
      if (self->has_failed)
        return gst_pad_push_event (decoder->srcpad, event);
      break;
    case GST_EVENT_TAG:
      event = self->output.color == GST_HEIF_COLOR_NATIVE
          ? event
          : without_profile (event);
      break;
    case GST_EVENT_FLUSH_STOP:
      self->has_failed = FALSE;
      gst_heif_splitter_clear (&self->splitter);
      break;
    default:
      break;
  }
  return PARENT_CLASS->sink_event (decoder, event);
}

/* Downstream's wishes say nothing about the coded size, which may be turned or
 * cropped. */
static gboolean
sink_query (GstVideoDecoder *decoder, GstQuery *query)
{
  g_autoptr (GstObject) bin = gst_object_get_parent (GST_OBJECT (decoder));
  /* It asks the decoder that it has whether to keep it for the next file. */
  gboolean in_decodebin3 =
      bin && g_str_equal (G_OBJECT_TYPE_NAME (bin), "GstDecodebin3");

  return gst_heif_answer_caps_query (query,
             in_decodebin3 ? TEMPLATE_CAPS : TEMPLATE_CAPS "; " CODED_CAPS) ||
      PARENT_CLASS->sink_query (decoder, query);
}

static gboolean
transform_meta (
    GstVideoDecoder *decoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
  return meta->info->api != GST_VIDEO_CODEC_ALPHA_META_API_TYPE &&
      PARENT_CLASS->transform_meta (decoder, frame, meta);
}

/* Frames are painted with any stride. */
static gboolean
decide_allocation (GstVideoDecoder *decoder, GstQuery *query)
{
  GstHeifOutput *output = &GST_HEIF_DEC (decoder)->output;
  g_autoptr (GstBufferPool) pool = NULL;

  if (!PARENT_CLASS->decide_allocation (decoder, query))
    return FALSE;
  output->any_stride =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  if (!output->any_stride)
    return TRUE;

  gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, NULL, NULL);
  GstStructure *config = gst_buffer_pool_get_config (pool);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_set_config (pool, config);
  return TRUE;
}

static gboolean
start (GstVideoDecoder *decoder)
{
  GstHeifDec *self = GST_HEIF_DEC (decoder);
  HeifLimits limits = gst_heif_limits_copy (self, &self->limits);

  GST_OBJECT_LOCK (self);
  self->pool = gst_heif_host_pool_new (GST_ELEMENT (self), self->decoder_name);
  self->output = (GstHeifOutput){ .decoder = decoder, .color = self->color };
  GST_OBJECT_UNLOCK (self);

  self->splits = TRUE;
  self->has_input = self->has_failed = FALSE;
  self->splitter = (GstHeifSplitter){ .limits = limits };
  self->still = (GstHeifStill){ .decoder = decoder,
    .output = &self->output,
    .pool = self->pool,
    .limits = limits };
  self->sequence = (GstHeifSequence){ .decoder = decoder,
    .output = &self->output,
    .limits = limits,
    .colour.pool = self->pool,
    .alpha.pool = self->pool };
  return TRUE;
}

static gboolean
stop (GstVideoDecoder *decoder)
{
  GstHeifDec *self = GST_HEIF_DEC (decoder);

  gst_heif_splitter_clear (&self->splitter);
  gst_heif_still_reset (&self->still);
  gst_heif_sequence_clear (&self->sequence);
  g_clear_pointer (&self->pool, gst_heif_host_pool_free);
  g_clear_pointer (&self->output.light, g_free);
  g_clear_pointer (&self->input, gst_video_codec_state_unref);
  return TRUE;
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifDec *self = GST_HEIF_DEC (object);

  GST_OBJECT_LOCK (self);
  if (id < PROP_FIRST_LIMIT)
    gst_heif_member_set (
        id == PROP_COLOR ? (gpointer) &self->color : &self->decoder_name,
        value);
  else
    self->limits.value[id - PROP_FIRST_LIMIT] = g_value_get_uint64 (value);
  GST_OBJECT_UNLOCK (self);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifDec *self = GST_HEIF_DEC (object);

  GST_OBJECT_LOCK (self);
  if (id < PROP_FIRST_LIMIT)
    gst_heif_member_get (
        id == PROP_COLOR ? (gpointer) &self->color : &self->decoder_name,
        value);
  else
    g_value_set_uint64 (value, self->limits.value[id - PROP_FIRST_LIMIT]);
  GST_OBJECT_UNLOCK (self);
}

static void
finalize (GObject *object)
{
  g_free (GST_HEIF_DEC (object)->decoder_name);
  G_OBJECT_CLASS (gst_heif_dec_parent_class)->finalize (object);
}

static void
gst_heif_dec_class_init (GstHeifDecClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVideoDecoderClass *decoder_class = GST_VIDEO_DECODER_CLASS (klass);
  g_autoptr (GstCaps) raw_caps = heif_video_format_caps ();

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  decoder_class->start = start;
  decoder_class->stop = stop;
  decoder_class->set_format = set_format;
  decoder_class->handle_frame = handle_frame;
  decoder_class->drain = drain;
  decoder_class->finish = drain;
  decoder_class->flush = flush;
  decoder_class->sink_event = sink_event;
  decoder_class->sink_query = sink_query;
  decoder_class->transform_meta = transform_meta;
  decoder_class->decide_allocation = decide_allocation;

  g_object_class_install_property (object_class, PROP_DECODER,
      g_param_spec_string ("decoder", "Decoder",
          "Name of the one decoder element to use, such as avdec_h265 (unset: "
          "the best that works)",
          NULL,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
              GST_PARAM_MUTABLE_READY));
  g_object_class_install_property (object_class, PROP_COLOR,
      g_param_spec_enum ("color", "Color", "Color space of the frames",
          g_enum_register_static ("GstHeifColor", colors),
          GST_HEIF_COLOR_NATIVE,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
              GST_PARAM_MUTABLE_READY));
  gst_heif_limits_install (object_class, PROP_FIRST_LIMIT);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, raw_caps));
  gst_element_class_set_static_metadata (element_class, "HEIF and AVIF decoder",
      "Codec/Decoder/Video/Image",
      "Decodes, assembles, crops and turns HEIF, HEIC and AVIF pictures",
      HEIF_AUTHOR);
}

static void
gst_heif_dec_init (GstHeifDec *self)
{
  GstVideoDecoder *decoder = GST_VIDEO_DECODER (self);

  heif_limits_init (&self->limits);
  gst_video_decoder_set_packetized (decoder, TRUE);
  /* The parse() method is not told where buffers begin, and that is how files
   * are told apart. */
  self->parent_chain = GST_PAD_CHAINFUNC (decoder->sinkpad);
  gst_pad_set_chain_function (decoder->sinkpad, chain);
}
