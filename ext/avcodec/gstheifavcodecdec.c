/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plugin heifavcodec: HEVC, AVC and JPEG for heifdec, through libavcodec.
 */

#include "config.h"

#include <libavcodec/avcodec.h>
#include <libavutil/pixdesc.h>

#include "stream/gstheiflibrarydecoder.h"

#define MAX_THREADS 16
#define PADDING_PIXELS 65536

typedef struct
{
  GstHeifLibraryDecoder parent;
  AVCodecContext *context;
} GstHeifAvcodecDec;

typedef GstVideoDecoderClass GstHeifAvcodecDecClass;

static GType gst_heif_avcodec_dec_get_type (void);
G_DEFINE_TYPE (GstHeifAvcodecDec, gst_heif_avcodec_dec,
    gst_heif_library_decoder_get_type ());

#define PARENT_CLASS GST_VIDEO_DECODER_CLASS (gst_heif_avcodec_dec_parent_class)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (
            "video/x-h265, stream-format = byte-stream, alignment = au; "
            "video/x-h264, stream-format = byte-stream, alignment = au; "
            "image/jpeg, parsed = true"));

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (
        "{ " GST_HEIF_PLANAR_FORMATS ", " GST_HEIF_DEEP (GBR) "GBR, Y41B }")));

static void
release_picture (gpointer data)
{
  AVFrame *picture = data;

  av_frame_free (&picture);
}

static GstFlowReturn
report (GstHeifAvcodecDec *self, gint status)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if ((gint64) self->context->coded_width * self->context->coded_height >
      self->context->max_pixels)
    return gst_heif_library_decoder_refuse_size (&self->parent);
  GST_VIDEO_DECODER_ERROR (GST_VIDEO_DECODER (self), 1, STREAM, DECODE,
      ("the coded data is damaged (%s)", av_err2str (status)), (NULL), flow);
  return flow;
}

/* Takes @picture. */
static GstFlowReturn
finish_picture (GstHeifAvcodecDec *self, AVFrame *picture)
{
  const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get (picture->format);
  guint depth = (guint) layout->comp[0].depth;
  GstHeifPlanes planes = {
    GST_VIDEO_FORMAT_UNKNOWN,
    picture->width,
    picture->height,
    depth,
    { picture->data[0], picture->data[1], picture->data[2] },
    { picture->linesize[0], picture->linesize[1], picture->linesize[2] },
    picture,
    release_picture,
  };

  if (picture->decode_error_flags) {
    av_frame_free (&picture);
    return report (self, AVERROR_INVALIDDATA);
  }
  if (av_pix_fmt_count_planes (picture->format) == layout->nb_components &&
      layout->nb_components % 2 == 1 &&
      !(layout->flags & AV_PIX_FMT_FLAG_PAL) && picture->linesize[0] > 0)
    planes.format = gst_heif_planar_format (layout->nb_components, depth,
        layout->log2_chroma_w, layout->log2_chroma_h,
        (layout->flags & AV_PIX_FMT_FLAG_RGB) != 0);
  return gst_heif_library_decoder_finish (&self->parent, picture->pts, &planes);
}

/* A NULL @packet drains the decoder. */
static GstFlowReturn
decode (GstHeifAvcodecDec *self, const AVPacket *packet)
{
  gint status = avcodec_send_packet (self->context, packet);
  GstFlowReturn flow =
      status < 0 && status != AVERROR_EOF ? report (self, status) : GST_FLOW_OK;

  while (flow == GST_FLOW_OK) {
    AVFrame *picture = av_frame_alloc ();

    status = picture ? avcodec_receive_frame (self->context, picture)
                     : AVERROR (ENOMEM);
    if (status < 0) {
      av_frame_free (&picture);
      return status == AVERROR (EAGAIN) || status == AVERROR_EOF
          ? GST_FLOW_OK
          : report (self, status);
    }
    flow = finish_picture (self, picture);
  }
  return flow;
}

static gboolean
flush (GstVideoDecoder *decoder)
{
  GstHeifAvcodecDec *self = (GstHeifAvcodecDec *) decoder;

  if (self->context)
    avcodec_flush_buffers (self->context);
  return TRUE;
}

static GstFlowReturn
drain (GstVideoDecoder *decoder)
{
  GstHeifAvcodecDec *self = (GstHeifAvcodecDec *) decoder;
  GstFlowReturn flow = self->context ? decode (self, NULL) : GST_FLOW_OK;

  flush (decoder);
  return flow;
}

static GstFlowReturn
handle_frame (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  GstHeifAvcodecDec *self = (GstHeifAvcodecDec *) decoder;
  gsize size = gst_buffer_get_size (frame->input_buffer);
  AVPacket *packet = av_packet_alloc ();
  /* A copy, because libavcodec reads into padding after the data. */
  gboolean filled = packet && size > 0 && size < G_MAXINT &&
      av_new_packet (packet, (gint) size) == 0;

  if (filled) {
    gst_buffer_extract (frame->input_buffer, 0, packet->data, size);
    packet->pts = frame->system_frame_number;
  }
  gst_video_codec_frame_unref (frame);

  GstFlowReturn flow =
      filled ? decode (self, packet) : report (self, AVERROR (EINVAL));
  av_packet_free (&packet);
  return flow;
}

static enum AVCodecID
codec_of_caps (const GstCaps *caps)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);

  if (gst_structure_has_name (structure, "video/x-h265"))
    return AV_CODEC_ID_HEVC;
  return gst_structure_has_name (structure, "video/x-h264") ? AV_CODEC_ID_H264
                                                            : AV_CODEC_ID_MJPEG;
}

static gboolean
set_format (GstVideoDecoder *decoder, GstVideoCodecState *state)
{
  GstHeifAvcodecDec *self = (GstHeifAvcodecDec *) decoder;
  const AVCodec *codec = avcodec_find_decoder (codec_of_caps (state->caps));

  if (!codec || !PARENT_CLASS->set_format (decoder, state))
    return FALSE;
  if (self->context && self->context->codec_id == codec->id)
    return TRUE;

  drain (decoder);
  avcodec_free_context (&self->context);
  self->context = avcodec_alloc_context3 (codec);
  if (!self->context)
    return FALSE;

  self->context->thread_count = MIN (self->parent.max_threads, MAX_THREADS);
  self->context->thread_type = self->parent.frame_threads
      ? FF_THREAD_FRAME | FF_THREAD_SLICE
      : FF_THREAD_SLICE;
  /* It counts the padding too. */
  self->context->max_pixels = (gint64) MIN (
      2 * MIN (self->parent.max_pixels, G_MAXINT) + PADDING_PIXELS, G_MAXINT);
  /* Where the headers give no depth of reordering, it would otherwise lose
   * frames while it learns that. */
  if (codec->id == AV_CODEC_ID_H264 && self->parent.frame_threads)
    self->context->strict_std_compliance = FF_COMPLIANCE_STRICT;
  /* Damage is to be reported, and not concealed or printed. */
  self->context->err_recognition = AV_EF_EXPLODE;
  self->context->log_level_offset = AV_LOG_DEBUG;
  self->context->flags |= AV_CODEC_FLAG_UNALIGNED;
  if (avcodec_open2 (self->context, codec, NULL) < 0)
    avcodec_free_context (&self->context);
  return self->context != NULL;
}

static gboolean
stop (GstVideoDecoder *decoder)
{
  avcodec_free_context (&((GstHeifAvcodecDec *) decoder)->context);
  return PARENT_CLASS->stop (decoder);
}

static void
gst_heif_avcodec_dec_class_init (GstHeifAvcodecDecClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  klass->set_format = set_format;
  klass->handle_frame = handle_frame;
  klass->drain = drain;
  klass->finish = drain;
  klass->flush = flush;
  klass->stop = stop;

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class,
      "HEVC, AVC and JPEG decoder for heifdec", "Codec/Decoder/Video",
      "Decodes with libavcodec, and leaves colour signalling to heifdec",
      HEIF_AUTHOR);
}

static void
gst_heif_avcodec_dec_init (G_GNUC_UNUSED GstHeifAvcodecDec *self)
{
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  return gst_element_register (plugin, "heifavcodecdec", GST_RANK_NONE,
      gst_heif_avcodec_dec_get_type ());
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heifavcodec,
    "HEVC, AVC and JPEG decoder for heifdec", plugin_init, VERSION, "LGPL",
    PACKAGE, HEIF_ORIGIN)
