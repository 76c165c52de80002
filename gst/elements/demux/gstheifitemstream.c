/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifitemstream.h"

#include "format/heif-exif.h"
#include "format/heif-item-data.h"
#include "gstheiftextpad.h"
#include "stream/gstheifannotationstream.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

typedef struct
{
  GstHeifStream stream;
  const HeifItem *item;
} ItemStream;

/* A player shows one stream, so that brings the other texts of its picture too.
 */
static gboolean
add_companions (const HeifFile *file, const HeifItem *item,
    HeifAnnotations *annotations, GError **error)
{
  const HeifItem *image =
      annotations->texts->len > 0 ? heif_item_subject (file, item) : NULL;
  g_autoptr (HeifAnnotations) all =
      image ? heif_annotations_read (file, image, error) : NULL;

  for (guint i = 0; all && i < all->texts->len; i++) {
    const HeifText *text = all->texts->pdata[i];

    if (text->group == 0 ||
        (text->rank == 0 &&
            text->group !=
                ((const HeifText *) annotations->texts->pdata[0])->group))
      heif_annotations_take_text (annotations, heif_text_copy (text));
  }
  return !image || all;
}

/* With a crop, they move as they do on the picture's own metas. */
static HeifAnnotations *
read_annotations (const GstHeifSession *session, const HeifItem *item,
    gboolean with_companions, GError **error)
{
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  const HeifItem *image =
      session->options.crops ? heif_item_subject (session->file, item) : NULL;
  g_autoptr (HeifPlan) plan = image
      ? heif_plan_new (session->file, image, HEIF_PROBE_HEADERS, NULL)
      : NULL;
  HeifFraming framing = plan
      ? gst_heif_crop_framing (plan->root, &session->options.crop)
      : (HeifFraming){ 0 };

  if (!heif_annotations_read_item (annotations, session->file, item, error) ||
      (with_companions &&
          !add_companions (session->file, item, annotations, error)))
    return NULL;
  if (!heif_rect_is_empty (framing.part))
    heif_annotations_reframe (annotations, &framing);
  return g_steal_pointer (&annotations);
}

/* A text that is broken gives NULL without an error. */
static GstBuffer *
read_annotation (ItemStream *self, GstCaps **caps, GError **error)
{
  const GstHeifSession *session = self->stream.session;
  g_autoptr (HeifAnnotations) annotations = read_annotations (
      session, self->item, session->options.autoplugged, error);

  if (!annotations || heif_annotations_are_empty (annotations))
    return NULL;
  if (annotations->texts->len == 0)
    return gst_heif_regions_buffer_new (annotations, TRUE, caps);
  return gst_heif_text_pad_buffer (&self->stream, annotations->texts);
}

/* FALSE without an error for a text that is broken. */
static gboolean
describe_text (ItemStream *self, GError **error)
{
  const GstHeifSession *session = self->stream.session;
  /* Reading it now would hold up the first step. */
  g_autoptr (HeifAnnotations) annotations = session->options.progressive
      ? NULL
      : read_annotations (session, self->item, FALSE, error);
  const HeifText *text = annotations && annotations->texts->len > 0
      ? annotations->texts->pdata[0]
      : NULL;

  gst_heif_text_pad_init (&self->stream, text ? text->type : NULL, 0);
  if (text)
    gst_heif_text_pad_add_tags (&self->stream, text->language, text->fonts);
  return text || session->options.progressive;
}

GstBuffer *
gst_heif_metadata_read (
    const HeifFile *file, const HeifItem *item, GError **error)
{
  g_autoptr (GBytes) stored =
      heif_item_check (item, error) ? heif_item_read (file, item, error) : NULL;
  g_autoptr (GBytes) mended = stored && heif_is (item->type, "Exif")
      ? heif_exif_normalise (stored)
      : NULL;

  return stored ? gst_heif_buffer_of_bytes (mended ? mended : stored) : NULL;
}

static GstFlowReturn
advance (GstHeifStream *stream, GError **error)
{
  ItemStream *self = (ItemStream *) stream;
  g_autoptr (GstCaps) caps = NULL;
  gint64 from = 0;
  gint64 to = 0;
  GstBuffer *buffer = g_str_equal (stream->kind, "meta")
      ? gst_heif_metadata_read (stream->session->file, self->item, error)
      : read_annotation (self, &caps, error);

  stream->ended = TRUE;
  if (!buffer)
    return error && *error ? GST_FLOW_ERROR : GST_FLOW_OK;
  if (caps && !gst_caps_is_equal (caps, stream->caps))
    gst_heif_stream_set_caps (stream, g_steal_pointer (&caps), NULL);

  gst_heif_session_range (stream->session, &from, &to);
  GST_BUFFER_PTS (buffer) = (GstClockTime) from;
  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  return gst_heif_stream_push (stream, buffer);
}

static const GstHeifStreamClass item_class = { .advance = advance };

GstCaps *
gst_heif_metadata_caps (const HeifItem *item)
{
  GstCaps *caps = gst_caps_new_simple (GST_HEIF_METADATA_CAPS, "item-type",
      G_TYPE_STRING, HEIF_NAME (item->type), NULL);

  if (item->content_type && *item->content_type)
    gst_caps_set_simple (
        caps, "content-type", G_TYPE_STRING, item->content_type, NULL);
  if (item->content_encoding && *item->content_encoding)
    gst_caps_set_simple (
        caps, "content-encoding", G_TYPE_STRING, item->content_encoding, NULL);
  return caps;
}

GstHeifStream *
gst_heif_item_stream_new (GstHeifSession *session, const HeifItem *item,
    HeifRole role, GError **error)
{
  const gchar *kind = heif_role_pad_kind (role);
  g_autoptr (GstHeifStream) stream = gst_heif_stream_new (sizeof (ItemStream),
      &item_class, session, kind, item->id,
      role == HEIF_ROLE_TEXT ? GST_STREAM_TYPE_TEXT : GST_STREAM_TYPE_UNKNOWN);
  GstCaps *caps = NULL;

  ((ItemStream *) stream)->item = item;
  stream->flags = GST_STREAM_FLAG_SPARSE;
  if (role == HEIF_ROLE_TEXT)
    return describe_text ((ItemStream *) stream, error)
        ? g_steal_pointer (&stream)
        : NULL;
  if (role != HEIF_ROLE_REGIONS) {
    if (!heif_item_check (item, error))
      return NULL;
    caps = gst_heif_metadata_caps (item);
  } else if (session->options.progressive) {
    /* Reading it now would hold up the first step. The caps are completed
     * later. */
    caps = gst_caps_new_empty_simple (GST_HEIF_REGIONS_CAPS);
  } else {
    g_autoptr (GstBuffer) buffer =
        read_annotation ((ItemStream *) stream, &caps, error);

    if (!buffer)
      return NULL;
  }
  gst_heif_stream_set_caps (stream, caps, NULL);
  return g_steal_pointer (&stream);
}
