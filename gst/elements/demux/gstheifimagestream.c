/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifimagestream.h"

#include "format/heif-container.h"
#include "format/heif-extract.h"
#include "format/heif-item-data.h"
#include "format/heif-layout.h"
#include "format/heif-progressive.h"
#include "gstheifplain.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcamerameta.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheiftags.h"

typedef struct
{
  GstHeifStream stream;
  HeifPlan *plan;
  HeifRect part;
  const HeifItem *master;
  HeifProgression *progression;
  guint step;
} ImageStream;

static gboolean
is_cropped (const ImageStream *self)
{
  return self->part.width != self->plan->root->width ||
      self->part.height != self->plan->root->height;
}

static HeifFile *
extract_crop (const ImageStream *self, GError **error)
{
  const HeifNode *root = self->plan->root;
  g_autoptr (GHashTable) wanted = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) plans = g_ptr_array_new ();

  g_ptr_array_add (plans, self->plan);
  heif_layout_needs (root, self->part, wanted);

  HeifFile *copy =
      heif_extract_part (self->stream.session->file, plans, wanted, error);
  if (copy)
    copy->primary_id = heif_add_view (
        copy, copy->primary_id, root, root->width, root->height, self->part)
                           ->id;
  return copy;
}

static GstBuffer *
read_picture (const ImageStream *self, GError **error)
{
  const HeifFile *file = self->stream.session->file;
  g_autoptr (HeifFile) copy = NULL;

  if (self->progression)
    copy = heif_progression_extract (self->progression, self->step, error);
  else
    copy = is_cropped (self) ? extract_crop (self, error)
                             : heif_extract (file, self->plan, error);

  g_autoptr (GBytes) bytes = copy ? heif_file_write (copy, error) : NULL;
  return bytes ? gst_heif_buffer_of_bytes (bytes) : NULL;
}

static GstBuffer *
read_plain (const ImageStream *self, GError **error)
{
  const HeifCoded *coded = self->plan->root->coded;
  g_autoptr (GBytes) bytes =
      heif_item_read (self->stream.session->file, coded->item, error);

  return bytes ? gst_heif_plain_buffer (coded, self->stream.caps,
                     gst_heif_buffer_of_bytes (bytes), error)
               : NULL;
}

/* Reading them would hold up the steps before the last. */
static gboolean
annotate (const ImageStream *self, gboolean is_last, GstBuffer *buffer,
    GError **error)
{
  const HeifFile *file = self->stream.session->file;
  const HeifNode *root = self->plan->root;
  g_autoptr (HeifAnnotations) annotations = is_last
      ? heif_annotations_read (file, self->master, error)
      : heif_annotations_new ();
  g_autoptr (GPtrArray) unread = is_last
      ? NULL
      : heif_item_annotations (file, self->master, HEIF_ROLE_REGIONS);

  if (!annotations)
    return FALSE;
  annotations->pending = unread && unread->len > 0;
  heif_annotations_reframe (annotations,
      &(HeifFraming){ root->width, root->height, self->part, { 0 } });
  gst_heif_annotations_attach (
      annotations, buffer, (gint) self->part.width, (gint) self->part.height);
  return TRUE;
}

static gboolean
describe (ImageStream *self, GstBuffer *buffer, GError **error)
{
  const HeifFile *file = self->stream.session->file;
  g_autoptr (GstStructure) camera =
      gst_heif_camera_structure_new (self->plan, self->part, file->warnings);
  g_autoptr (GstTagList) tags = gst_tag_list_new_empty ();

  gst_heif_camera_attach (camera, buffer);
  if (!gst_heif_tags_add_image (tags, file, self->master, error))
    return FALSE;
  if (!gst_tag_list_is_empty (tags))
    gst_heif_stream_push_tags (&self->stream, tags);
  return TRUE;
}

/* A step that comes late must still be shown, so only the first has a time. */
static void
stamp (const ImageStream *self, GstBuffer *buffer)
{
  const GstHeifSession *session = self->stream.session;
  gint64 from = 0;
  gint64 to = 0;

  if (self->progression &&
      heif_progression_is_partial (self->progression, self->step))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  if (self->step > 0)
    return;

  /* Before its first key frame, decodebin3 lets only headers through. */
  if (session->options.in_decodebin3 &&
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_HEADER);
  gst_heif_session_range (session, &from, &to);
  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_PTS (buffer) = (GstClockTime) from;
  if (self->progression)
    return;

  GST_BUFFER_DTS (buffer) = (GstClockTime) from;
  to = MIN (to, session->duration);
  if (session->duration < HEIF_FOREVER && to > from)
    GST_BUFFER_DURATION (buffer) = (GstClockTime) (to - from);
}

static GstFlowReturn
advance (GstHeifStream *stream, GError **error)
{
  ImageStream *self = (ImageStream *) stream;
  gboolean is_last = !self->progression ||
      self->step + 1 == heif_progression_length (self->progression);

  gst_heif_stream_ensure_segment (stream);
  /* A file may hold many large pictures of which one is wanted. */
  if (!gst_pad_is_linked (stream->pad)) {
    stream->ended = TRUE;
    return GST_FLOW_NOT_LINKED;
  }

  g_autoptr (GstBuffer) buffer = gst_heif_stream_sends_pictures (stream)
      ? read_picture (self, error)
      : read_plain (self, error);
  if (!buffer || !annotate (self, is_last, buffer, error) ||
      (is_last && !describe (self, buffer, error)))
    return GST_FLOW_ERROR;

  /* The decoder finds the plan's faults for itself, where it gets all of the
   * picture. */
  if (self->progression || is_cropped (self) ||
      !gst_heif_stream_sends_pictures (stream))
    gst_heif_post_warnings (stream->session->element, self->plan->warnings);

  stamp (self, buffer);
  self->step++;
  stream->ended = is_last;
  return gst_heif_stream_push (stream, g_steal_pointer (&buffer));
}

static void
restart (GstHeifStream *stream)
{
  ImageStream *self = (ImageStream *) stream;

  /* Played backwards, the steps would end on the worst. */
  self->step = self->progression && stream->session->segment.rate < 0
      ? heif_progression_length (self->progression) - 1
      : 0;
}

static void
clear (GstHeifStream *stream)
{
  ImageStream *self = (ImageStream *) stream;

  g_clear_pointer (&self->progression, heif_progression_free);
  g_clear_pointer (&self->plan, heif_plan_free);
}

static const GstHeifStreamClass image_class = {
  .restart = restart, .advance = advance, .clear = clear
};

static gboolean
find_plain_caps (const ImageStream *self, GstCaps **caps, GError **error)
{
  const GstHeifSession *session = self->stream.session;
  g_autoptr (GError) cause = NULL;

  if (session->options.progressive || is_cropped (self) ||
      !self->plan->root->coded ||
      (session->options.autoplugged && !self->plan->root->coded->raw))
    return TRUE;

  g_autoptr (HeifPlan) probed = heif_plan_new (
      session->file, self->plan->item, HEIF_PROBE_BITSTREAMS, &cause);
  if (probed)
    *caps = gst_heif_plain_caps (probed);
  return probed || heif_tolerate (NULL, "", cause, error);
}

GstHeifStream *
gst_heif_image_stream_new (GstHeifSession *session, HeifPlan *plan,
    HeifRect part, const HeifItem *master, GError **error)
{
  g_autoptr (GstHeifStream) stream = gst_heif_stream_new (sizeof (ImageStream),
      &image_class, session, "image", plan->item->id, GST_STREAM_TYPE_VIDEO);
  ImageStream *self = (ImageStream *) stream;
  GstCaps *plain = NULL;

  self->plan = plan;
  self->part = part;
  self->master = master;
  if (session->options.progressive) {
    self->progression = heif_progression_new (session->file, plan, part, error);
    if (!self->progression)
      return NULL;
    if (heif_progression_length (self->progression) == 1)
      g_clear_pointer (&self->progression, heif_progression_free);
  }
  if (!find_plain_caps (self, &plain, error))
    return NULL;

  GstCaps *picture = gst_heif_picture_caps (plan, part.width, part.height);
  if (self->progression)
    gst_caps_set_simple (picture, "progressive", G_TYPE_BOOLEAN, TRUE, NULL);
  gst_heif_set_view (picture, session->file, master->id);
  gst_heif_set_view (plain, session->file, master->id);
  if (plain && session->options.autoplugged)
    gst_clear_caps (&picture);
  gst_heif_stream_set_caps (
      stream, plain ? plain : picture, plain ? picture : NULL);
  gst_heif_add_picture_tags (stream->tags, plan);
  return g_steal_pointer (&stream);
}
