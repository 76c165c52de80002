/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plugin heifdav1d: AV1 for heifdec, through dav1d. */

#include "config.h"

#include <dav1d/dav1d.h>
#include <errno.h>

#include "stream/gstheifbytes.h"
#include "stream/gstheiflibrarydecoder.h"

typedef struct
{
  GstHeifLibraryDecoder parent;
  Dav1dContext *context;
  gint operating_point;
} GstHeifDav1dDec;

typedef GstVideoDecoderClass GstHeifDav1dDecClass;

static GType gst_heif_dav1d_dec_get_type (void);
G_DEFINE_TYPE (
    GstHeifDav1dDec, gst_heif_dav1d_dec, gst_heif_library_decoder_get_type ());

#define PARENT_CLASS GST_VIDEO_DECODER_CLASS (gst_heif_dav1d_dec_parent_class)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (
            "video/x-av1, stream-format = obu-stream, alignment = tu"));

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE ("{ " GST_HEIF_PLANAR_FORMATS " }")));

static void
release_picture (gpointer picture)
{
  dav1d_picture_unref (picture);
  g_free (picture);
}

static void
release_data (G_GNUC_UNUSED const guint8 *data, gpointer bytes)
{
  g_bytes_unref (bytes);
}

static GstFlowReturn
report (GstHeifDav1dDec *self, gint status)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (status == DAV1D_ERR (ERANGE))
    return gst_heif_library_decoder_refuse_size (&self->parent);
  GST_VIDEO_DECODER_ERROR (GST_VIDEO_DECODER (self), 1, STREAM, DECODE,
      ("the AV1 data is damaged (%s)", g_strerror (ABS (status))), (NULL),
      flow);
  return flow;
}

static GstFlowReturn
finish_picture (GstHeifDav1dDec *self, const Dav1dPicture *picture)
{
  enum Dav1dPixelLayout layout = picture->p.layout;
  guint depth = (guint) picture->p.bpc;
  GstHeifPlanes planes = {
    gst_heif_planar_format (layout == DAV1D_PIXEL_LAYOUT_I400 ? 1 : 3, depth,
        layout != DAV1D_PIXEL_LAYOUT_I444, layout == DAV1D_PIXEL_LAYOUT_I420,
        FALSE),
    picture->p.w,
    picture->p.h,
    depth,
    { picture->data[0], picture->data[1], picture->data[2] },
    { (gint) picture->stride[0], (gint) picture->stride[1],
        (gint) picture->stride[1] },
    g_memdup2 (picture, sizeof *picture),
    release_picture,
  };

  return gst_heif_library_decoder_finish (
      &self->parent, picture->m.timestamp, &planes);
}

/* A second call to dav1d_get_picture() without new data waits for the frames in
 * flight. */
static GstFlowReturn
take_picture (GstHeifDav1dDec *self, gboolean *taken)
{
  Dav1dPicture picture = { 0 };
  gint status = dav1d_get_picture (self->context, &picture);

  *taken = status != DAV1D_ERR (EAGAIN);
  if (!*taken)
    return GST_FLOW_OK;
  return status < 0 ? report (self, status) : finish_picture (self, &picture);
}

static GstFlowReturn
drain (GstVideoDecoder *decoder)
{
  GstHeifDav1dDec *self = (GstHeifDav1dDec *) decoder;
  GstFlowReturn flow = GST_FLOW_OK;
  gboolean taken = FALSE;

  for (guint idle = 0; self->context && flow == GST_FLOW_OK && idle < 2;
       idle = taken ? 0 : idle + 1)
    flow = take_picture (self, &taken);
  return flow;
}

static GstFlowReturn
handle_frame (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  GstHeifDav1dDec *self = (GstHeifDav1dDec *) decoder;
  GBytes *bytes = gst_heif_bytes_of_buffer (frame->input_buffer);
  guint32 number = frame->system_frame_number;
  GstFlowReturn flow = GST_FLOW_OK;
  Dav1dData data = { 0 };
  gboolean taken = FALSE;

  gst_video_codec_frame_unref (frame);
  if (g_bytes_get_size (bytes) == 0 ||
      dav1d_data_wrap (&data, g_bytes_get_data (bytes, NULL),
          g_bytes_get_size (bytes), release_data, bytes) < 0) {
    g_bytes_unref (bytes);
    return report (self, EINVAL);
  }

  data.m.timestamp = number;
  while (flow == GST_FLOW_OK && data.sz > 0) {
    gint status = dav1d_send_data (self->context, &data);

    if (status < 0 && status != DAV1D_ERR (EAGAIN)) {
      flow = report (self, status);
      break;
    }
    flow = take_picture (self, &taken);
  }
  dav1d_data_unref (&data);
  return flow;
}

static gboolean
set_format (GstVideoDecoder *decoder, GstVideoCodecState *state)
{
  GstHeifDav1dDec *self = (GstHeifDav1dDec *) decoder;
  gint operating_point = 0;
  Dav1dSettings settings;

  gst_structure_get_int (gst_caps_get_structure (state->caps, 0),
      "operating-point", &operating_point);
  if (!PARENT_CLASS->set_format (decoder, state))
    return FALSE;
  if (self->context && operating_point == self->operating_point)
    return TRUE;

  drain (decoder);
  if (self->context)
    dav1d_close (&self->context);
  dav1d_default_settings (&settings);
  settings.n_threads = self->parent.max_threads;
  settings.max_frame_delay = self->parent.frame_threads ? 0 : 1;
  settings.all_layers = 0;
  settings.frame_size_limit = (guint) MIN (self->parent.max_pixels, G_MAXUINT);
  settings.operating_point = self->operating_point =
      CLAMP (operating_point, 0, 31);
  settings.logger.callback = NULL;
  return dav1d_open (&self->context, &settings) == 0;
}

static gboolean
flush (GstVideoDecoder *decoder)
{
  GstHeifDav1dDec *self = (GstHeifDav1dDec *) decoder;

  if (self->context)
    dav1d_flush (self->context);
  return TRUE;
}

static gboolean
stop (GstVideoDecoder *decoder)
{
  GstHeifDav1dDec *self = (GstHeifDav1dDec *) decoder;

  if (self->context)
    dav1d_close (&self->context);
  return PARENT_CLASS->stop (decoder);
}

static void
gst_heif_dav1d_dec_class_init (GstHeifDav1dDecClass *klass)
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
      "AV1 decoder for heifdec", "Codec/Decoder/Video",
      "Decodes AV1 with dav1d, and leaves colour signalling to heifdec",
      HEIF_AUTHOR);
}

static void
gst_heif_dav1d_dec_init (G_GNUC_UNUSED GstHeifDav1dDec *self)
{
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  return gst_element_register (
      plugin, "heifdav1ddec", GST_RANK_NONE, gst_heif_dav1d_dec_get_type ());
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heifdav1d,
    "AV1 decoder for heifdec", plugin_init, VERSION, "LGPL", PACKAGE,
    HEIF_ORIGIN)
