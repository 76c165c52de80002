/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifannotate.h"

#include "format/heif-timeline.h"
#include "gstheifimport.h"
#include "gstheiflinks.h"
#include "gstheifmuxtags.h"
#include "gstheiftextinput.h"

typedef struct
{
  HeifAnnotationWriter writer;
  GstHeifDraft *draft;
  GstHeifFeed *feed;
  guint index; /* of the picture among those of its pad */
  guint count;
} Annotator;

static guint32
resolve (const HeifRegionItemWriter *writer, const gchar *name)
{
  const Annotator *self = (const Annotator *) writer;

  return gst_heif_link_item (self->draft, name, self->index, self->count);
}

/* 6.12.2: 'txlo' has the box, and with it the size and direction. */
static void
warn_of_lost_layout (const Annotator *self, const HeifText *text)
{
  GPtrArray *warnings = self->draft->file->warnings;
  gboolean is_usual = !text->align ||
      g_str_equal (text->align, text->placed ? "start" : "center");

  if (!is_usual || (text->placed && text->at_bottom))
    heif_warn (warnings,
        "A text on %s loses align and at-bottom, for which an item has no "
        "room; HTML can align it",
        self->feed->name);
  if (!text->placed &&
      (text->font_size > 0 || text->direction || text->writing_mode))
    heif_warn (warnings,
        "A text on %s loses its font size and direction, which an item keeps "
        "only with a box",
        self->feed->name);
}

static gboolean
write_on (Annotator *self, const HeifItem *image, HeifAnnotations *annotations,
    GError **error)
{
  HeifRect size;

  if (heif_annotations_are_empty (annotations))
    return TRUE;
  if (!gst_heif_measure (self->draft->file, image, &size, error))
    return FALSE;
  /* The track of a cover image has all of its texts. */
  for (guint i = 0; !self->writer.items.is_cover && i < annotations->texts->len;
       i++)
    warn_of_lost_layout (self, annotations->texts->pdata[i]);
  heif_annotations_settle (
      annotations, (guint32) size.width, (guint32) size.height);
  return heif_annotations_write (
      annotations, &self->writer, image, size, error);
}

/* Metas are for the frame as it came, and the item has been turned as tagged.
 */
static gboolean
write_carried (Annotator *self, GError **error)
{
  GstHeifFeed *feed = self->feed;
  HeifTurn turn = gst_heif_tagged_turn (self->draft, feed);

  self->writer.items.is_cover = feed->recorder != NULL;
  self->count = feed->items->len;
  for (self->index = 0; self->index < self->count; self->index++) {
    const HeifItem *image = feed->items->pdata[self->index];
    const GstHeifShowing *showing =
        g_hash_table_lookup (self->draft->showings, image);
    HeifAnnotations *annotations = feed->recorder ? feed->cover_annotations
        : showing                                 ? showing->carried
                                                  : NULL;
    HeifRect size;

    if (!annotations || heif_annotations_are_empty (annotations))
      continue;
    if (!gst_heif_measure (self->draft->file, image, &size, error))
      return FALSE;
    size = heif_view_of_change (size, turn).area;
    heif_annotations_reframe (
        annotations, &(HeifFraming){ size.width, size.height, size, turn });
    if (!write_on (self, image, annotations, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
is_timed (const GstHeifCues *cues)
{
  for (const GList *link = cues->queue.head; link; link = link->next) {
    if (((const GstHeifCue *) link->data)->pts > 0 ||
        GST_CLOCK_TIME_IS_VALID (((const GstHeifCue *) link->data)->end))
      return TRUE;
  }
  return FALSE;
}

static gboolean
write_shown (
    Annotator *self, const HeifItem *image, GstClockTime time, GError **error)
{
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  GstHeifFeed *feed = self->feed;
  HeifRect size;

  if (feed->settings.role == GST_HEIF_ROLE_MASK) {
    if (!gst_heif_measure (self->draft->file, image, &size, error))
      return FALSE;
    gst_heif_add_region_of_mask_pad (feed, size, annotations);
  } else if (self->writer.items.is_cover && feed->pad->origin.item == 0) {
    heif_annotations_merge (annotations, feed->cover_annotations);
  } else {
    gst_heif_cues_collect (&feed->cues, time, NULL, annotations);
  }
  return write_on (self, image, annotations, error);
}

/* Each picture gets what shows at its time. Without times and without the
 * property `of`, only the primary picture is meant. */
static gboolean
write_for (Annotator *self, const GstHeifFeed *master, GError **error)
{
  const GstHeifFeed *feed = self->feed;
  const HeifItem *primary =
      heif_file_item (self->draft->file, self->draft->file->primary_id);
  gboolean is_for_all = feed->settings.of ||
      feed->settings.role == GST_HEIF_ROLE_MASK || is_timed (&feed->cues);

  self->writer.items.is_cover = master->recorder != NULL;
  self->count = master->items->len;
  self->index = 0;
  if (self->writer.items.is_cover && feed->pad->origin.item == 0 &&
      self->count == 0)
    return TRUE;
  if (!is_for_all && primary)
    return write_shown (self, primary, HEIF_FOREVER, error);
  if (self->count == 0)
    return heif_fail (error, SETTINGS,
        "annotations of a still need a still or a cover image, and %s has none",
        master->name);

  for (; self->index < self->count; self->index++) {
    const HeifItem *image = master->items->pdata[self->index];
    const GstHeifShowing *showing =
        g_hash_table_lookup (self->draft->showings, image);

    if (!write_shown (
            self, image, showing ? showing->time : HEIF_CUE_SLACK, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
write_streamed (Annotator *self, GError **error)
{
  GstHeifDraft *draft = self->draft;
  GstHeifFeed *feed = self->feed;
  const HeifItem *subject = feed->settings.of
      ? NULL
      : gst_heif_imported_subject (draft, &feed->pad->origin);

  if (subject)
    return write_shown (self, subject, HEIF_FOREVER, error);

  g_autoptr (GPtrArray) masters =
      gst_heif_draft_masters_of (draft, feed, error);
  gboolean has_track = FALSE;
  for (guint i = 0; masters && i < masters->len; i++) {
    if (!write_for (self, masters->pdata[i], error))
      return FALSE;
    has_track |= self->writer.items.is_cover;
  }
  if (masters && !has_track &&
      gst_heif_cues_drop_past (&feed->cues, GST_CLOCK_TIME_NONE) > 0)
    heif_warn (draft->file->warnings,
        "Annotations on %s are left out: no picture is shown at their time",
        feed->name);
  return masters != NULL;
}

gboolean
gst_heif_annotate (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  g_autoptr (GHashTable) written =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Annotator self = { { { draft->file, 0, resolve, written, FALSE },
                         gst_heif_text_form_of (&feed->settings),
                         draft->alternatives },
    draft, feed, 0, 0 };

  if (draft->settings.strip & HEIF_STRIP_ANNOTATIONS)
    return TRUE;
  if (feed->settings.role == GST_HEIF_ROLE_MASK)
    return feed->settings.hidden || feed->items->len == 0 ||
        write_streamed (&self, error);
  if (gst_heif_feed_annotates (feed))
    return (feed->cues.queue.length == 0 &&
               heif_annotations_are_empty (feed->cover_annotations)) ||
        write_streamed (&self, error);
  return !gst_heif_feed_is_visual (feed) || gst_heif_feed_serves (feed) ||
      write_carried (&self, error);
}
