/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifemitter.h"

#include "format/heif-arrange.h"
#include "format/heif-brand.h"
#include "format/heif-container.h"
#include "format/heif-item-data.h"
#include "format/heif-meta.h"
#include "format/heif-movie.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifdebug.h"

#define GST_CAT_DEFAULT gst_heif_mux_debug

/* Room for any 'ftyp' box, and a 'free' box after it. */
#define RESERVED_START 128
#define DIRECT_SAMPLES (RESERVED_START + HEIF_BOX_LONGEST_HEADER)
#define COPY_BLOCK (1 << 20)
/* A still up to this size is one buffer, so that multifilesink and appsink get
 * it whole. */
#define MOST_IN_ONE_BUFFER (64 << 20)

/* Where the items' data goes. */
typedef struct
{
  GPtrArray *own; /* HeifItem, in order */
  GHashTable *shared; /* HeifItem to the HeifTrack whose first sample it is */
  guint64 size;
} Layout;

static void
layout_clear (Layout *layout)
{
  g_clear_pointer (&layout->own, g_ptr_array_unref);
  g_clear_pointer (&layout->shared, g_hash_table_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Layout, layout_clear)

static void
seek_output (const GstHeifEmitter *emitter, guint64 offset)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  segment.start = segment.position = offset;
  gst_aggregator_update_segment (emitter->draft->element, &segment);
}

/* An encoding profile names one type, whatever the number of frames turns out
 * to be. */
static void
start_output (GstHeifEmitter *emitter, const gchar *media_type)
{
  GstAggregator *element = emitter->draft->element;
  g_autoptr (GstCaps) caps = gst_caps_from_string (media_type);
  g_autoptr (GstCaps) allowed = gst_pad_get_allowed_caps (element->srcpad);

  if (allowed && !gst_caps_is_empty (allowed) &&
      !gst_caps_can_intersect (caps, allowed))
    gst_caps_take (&caps, gst_caps_fixate (g_steal_pointer (&allowed)));
  seek_output (emitter, 0);
  GST_DEBUG_OBJECT (element, "writing %" GST_PTR_FORMAT ", headers %s", caps,
      emitter->direct ? "last" : "first");
  gst_aggregator_set_src_caps (element, caps);
  emitter->has_caps = TRUE;
}

static const gchar *
media_type_of (const GstHeifDraft *draft)
{
  const HeifTrack *track = NULL;

  for (guint i = draft->file->tracks->len; i > 0; i--) {
    if (heif_track_is_visual (draft->file->tracks->pdata[i - 1]))
      track = draft->file->tracks->pdata[i - 1];
  }
  if (draft->settings.track_type == GST_HEIF_TRACK_TYPE_VIDEO &&
      (track || draft->file->primary_id == 0))
    return GST_HEIF_MP4_CAPS;
  if (!track)
    return heif_file_has_brand (draft->file, "avif") ? GST_HEIF_AVIF_CAPS
                                                     : GST_HEIF_STILL_CAPS;
  return heif_is (
             ((const HeifSampleEntry *) track->entries->pdata[0])->type, "av01")
      ? GST_HEIF_AVIF_CAPS
      : GST_HEIF_SEQUENCE_CAPS;
}

/* Takes @buffer. */
static gboolean
push (GstHeifEmitter *emitter, GstBuffer *buffer)
{
  if (!emitter->has_caps)
    start_output (emitter, media_type_of (emitter->draft));
  emitter->flow =
      gst_aggregator_finish_buffer (emitter->draft->element, buffer);
  return emitter->flow == GST_FLOW_OK;
}

/* Empties @bytes. */
static gboolean
push_array (GstHeifEmitter *emitter, GByteArray *bytes, GstBufferFlags flags)
{
  gsize size = 0;
  guint8 *data = g_byte_array_steal (bytes, &size);
  GstBuffer *buffer = gst_buffer_new_wrapped (data, size);

  GST_BUFFER_FLAG_SET (buffer, flags);
  return push (emitter, buffer);
}

static gboolean
sink_can_seek (const GstHeifEmitter *emitter)
{
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_BYTES);
  gboolean seekable = FALSE;

  if (gst_pad_peer_query (emitter->draft->element->srcpad, query))
    gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  return seekable;
}

/* Until the end it has an 'mdat' box that runs to the end of the file. */
static gboolean
push_start (GstHeifEmitter *emitter, gboolean final, guint64 data_size)
{
  g_autoptr (GByteArray) start = g_byte_array_new ();

  heif_ftyp_write (emitter->draft->file, start);
  gsize mark = heif_box_open (start, heif_fourcc ("free"));
  heif_write_zeros (
      start, (final ? RESERVED_START : RESERVED_START + 8) - start->len);
  heif_box_close (start, mark);
  if (final)
    heif_mdat_write_header (data_size, TRUE, start);
  else
    heif_box_open (start, heif_fourcc ("mdat"));
  return push_array (emitter, start, 0);
}

static gboolean
keep_sample (gpointer data, HeifTrack *track, GstBuffer *buffer,
    guint64 *offset, GError **error)
{
  GstHeifEmitter *emitter = data;
  const GstHeifMuxSettings *settings = &emitter->draft->settings;

  *offset = emitter->sample_bytes;
  emitter->sample_bytes += gst_buffer_get_size (buffer);
  if (settings->fragment_duration > 0) {
    if (!g_hash_table_contains (emitter->fragment, track))
      g_hash_table_insert (emitter->fragment, track, gst_buffer_list_new ());
    gst_buffer_list_add (g_hash_table_lookup (emitter->fragment, track),
        gst_buffer_ref (buffer));
    return TRUE;
  }

  if (track->n_samples == 0)
    g_hash_table_insert (
        emitter->first_samples, track, gst_heif_bytes_of_buffer (buffer));
  if (!emitter->has_samples) {
    emitter->has_samples = TRUE;
    emitter->direct = !settings->progressive && sink_can_seek (emitter);
    heif_file_add_brand (emitter->draft->file,
        heif_fourcc (settings->track_type == GST_HEIF_TRACK_TYPE_VIDEO
                ? "mp42"
                : "msf1"));
    if (emitter->direct && !push_start (emitter, FALSE, 0))
      return FALSE;
  }
  if (emitter->direct)
    return push (emitter, gst_buffer_ref (buffer));

  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (buffer);
  return gst_heif_store_append (&emitter->spool, bytes, error);
}

void
gst_heif_emitter_init (GstHeifEmitter *emitter, GstHeifDraft *draft)
{
  *emitter = (GstHeifEmitter){ .draft = draft,
    .first_samples = g_hash_table_new_full (
        NULL, NULL, NULL, (GDestroyNotify) g_bytes_unref),
    .fragment = g_hash_table_new_full (
        NULL, NULL, NULL, (GDestroyNotify) gst_mini_object_unref) };
  gst_heif_store_init (&emitter->spool);
  draft->keep = keep_sample;
  draft->keep_data = emitter;
}

void
gst_heif_emitter_clear (GstHeifEmitter *emitter)
{
  gst_heif_store_clear (&emitter->spool);
  g_hash_table_unref (emitter->first_samples);
  g_hash_table_unref (emitter->fragment);
}

static const HeifTrack *
track_starting_with (const GstHeifEmitter *emitter, const HeifItem *item)
{
  const HeifFile *file = emitter->draft->file;

  for (guint i = 0; i < file->tracks->len; i++) {
    GBytes *first =
        g_hash_table_lookup (emitter->first_samples, file->tracks->pdata[i]);
    g_autoptr (GBytes) data =
        first && g_bytes_get_size (first) == item->placed.length
        ? heif_item_read (file, item, NULL)
        : NULL;

    if (data && g_bytes_equal (data, first))
      return file->tracks->pdata[i];
  }
  return NULL;
}

static gboolean
plan_layout (const GstHeifEmitter *emitter, Layout *layout, GError **error)
{
  const HeifFile *file = emitter->draft->file;
  g_autoptr (GPtrArray) order =
      heif_file_data_order (file, emitter->draft->settings.progressive);

  *layout = (Layout){ g_ptr_array_new (), g_hash_table_new (NULL, NULL), 0 };
  for (guint i = 0; i < order->len; i++) {
    HeifItem *item = order->pdata[i];
    HeifItemPlace place;

    if (!heif_item_locate (file, item, &place, error))
      return FALSE;
    item->placed.length = heif_item_goes_in_idat (item) ? 0 : place.size;
    if (item->placed.length == 0)
      continue;

    const HeifTrack *track = track_starting_with (emitter, item);
    if (track) {
      g_hash_table_insert (layout->shared, item, (gpointer) track);
    } else {
      g_ptr_array_add (layout->own, item);
      layout->size += place.size;
    }
  }
  return TRUE;
}

static void
place_items (const Layout *layout, guint64 item_base, guint64 sample_base)
{
  GHashTableIter iter;
  gpointer item = NULL;
  gpointer track = NULL;

  for (guint i = 0; i < layout->own->len; i++) {
    HeifItem *own = layout->own->pdata[i];

    own->placed.offset = item_base;
    item_base += own->placed.length;
  }
  g_hash_table_iter_init (&iter, layout->shared);
  while (g_hash_table_iter_next (&iter, &item, &track))
    ((HeifItem *) item)->placed.offset =
        sample_base + ((const HeifTrack *) track)->samples[0].offset;
}

/* Small pieces gather in @pending, up to @most bytes. */
static gboolean
push_items (GstHeifEmitter *emitter, const Layout *layout, GByteArray *pending,
    gsize most, GError **error)
{
  for (guint i = 0; i < layout->own->len; i++) {
    g_autoptr (GBytes) data =
        heif_item_read (emitter->draft->file, layout->own->pdata[i], error);

    if (!data ||
        (pending->len > 0 && pending->len + g_bytes_get_size (data) > most &&
            !push_array (emitter, pending, 0)))
      return FALSE;
    heif_write_bytes (pending, data);
  }
  return TRUE;
}

/* 'ftyp', the headers, and an 'mdat' box that begins with the items' data. */
static gboolean
push_headers_first (
    GstHeifEmitter *emitter, guint64 sample_bytes, GError **error)
{
  HeifFile *file = emitter->draft->file;
  g_autoptr (GByteArray) out = g_byte_array_new ();
  g_auto (Layout) layout = { 0 };

  if (!plan_layout (emitter, &layout, error))
    return FALSE;

  /* Until the size of the headers, which the offsets depend on, has settled. */
  for (guint64 assumed = G_MAXUINT64; assumed != out->len;) {
    guint64 data_size = layout.size + sample_bytes;

    assumed = out->len;
    file->wide_offsets |= assumed + data_size > G_MAXUINT32;
    place_items (&layout, assumed, assumed + layout.size);
    g_byte_array_set_size (out, 0);
    heif_ftyp_write (file, out);
    if (!heif_file_write_headers (file, assumed + layout.size, out, error))
      return FALSE;
    if (data_size > 0)
      heif_mdat_write_header (data_size, file->wide_offsets, out);
  }

  gboolean fits = out->len + layout.size <= MOST_IN_ONE_BUFFER;
  return push_items (emitter, &layout, out,
             fits ? MOST_IN_ONE_BUFFER : COPY_BLOCK, error) &&
      push_array (emitter, out, file->fragmented ? GST_BUFFER_FLAG_HEADER : 0);
}

static gboolean
push_headers_last (GstHeifEmitter *emitter, GError **error)
{
  HeifFile *file = emitter->draft->file;
  g_autoptr (GByteArray) out = g_byte_array_new ();
  g_auto (Layout) layout = { 0 };

  if (!plan_layout (emitter, &layout, error))
    return FALSE;

  guint64 data_size = emitter->sample_bytes + layout.size;
  file->wide_offsets = DIRECT_SAMPLES + data_size > G_MAXUINT32;
  place_items (&layout, DIRECT_SAMPLES + emitter->sample_bytes, DIRECT_SAMPLES);
  if (!push_items (emitter, &layout, out, COPY_BLOCK, error) ||
      !heif_file_write_headers (file, DIRECT_SAMPLES, out, error) ||
      !push_array (emitter, out, 0))
    return FALSE;

  seek_output (emitter, 0);
  return push_start (emitter, TRUE, data_size);
}

gboolean
gst_heif_emitter_finish (GstHeifEmitter *emitter, GError **error)
{
  GST_DEBUG_OBJECT (emitter->draft->element,
      "finishing with %u items, %u tracks and %" G_GUINT64_FORMAT
      " bytes of samples",
      emitter->draft->file->items->len, emitter->draft->file->tracks->len,
      emitter->sample_bytes);
  heif_file_choose_brands (emitter->draft->file);
  if (emitter->direct)
    return push_headers_last (emitter, error);
  if (!push_headers_first (emitter, emitter->sample_bytes, error))
    return FALSE;

  for (guint64 offset = 0; offset < emitter->sample_bytes;
       offset += COPY_BLOCK) {
    g_autoptr (GBytes) block = heif_source_read (&emitter->spool.source, offset,
        MIN (COPY_BLOCK, emitter->sample_bytes - offset), error);

    if (!block || !push (emitter, gst_heif_buffer_of_bytes (block)))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_emitter_push_fragment (GstHeifEmitter *emitter, GError **error)
{
  HeifFile *file = emitter->draft->file;
  g_autoptr (GByteArray) header = g_byte_array_new ();
  guint64 left = emitter->sample_bytes;

  if (emitter->fragments == 0) {
    heif_file_choose_brands (file);
    if (!push_headers_first (emitter, 0, error))
      return FALSE;
  }
  if (file->n_samples == 0)
    return TRUE;

  heif_moof_write (file, ++emitter->fragments, header);
  GST_DEBUG_OBJECT (emitter->draft->element,
      "fragment %u has %" G_GUINT64_FORMAT " bytes of samples",
      emitter->fragments, left);
  heif_mdat_write_header (left, TRUE, header);
  if (!push_array (emitter, header, 0))
    return FALSE;

  for (guint t = 0; t < file->tracks->len; t++) {
    HeifTrack *track = file->tracks->pdata[t];
    GstBufferList *samples = g_hash_table_lookup (emitter->fragment, track);
    gint64 end = track->end_dts;

    for (guint i = 0; samples && i < gst_buffer_list_length (samples); i++) {
      GstBuffer *buffer = gst_buffer_copy (gst_buffer_list_get (samples, i));

      /* The sink is to have the fragment on disk before the next begins. */
      left -= gst_buffer_get_size (buffer);
      GST_BUFFER_FLAG_SET (buffer,
          GST_BUFFER_FLAG_DELTA_UNIT |
              (left == 0 ? GST_BUFFER_FLAG_SYNC_AFTER : 0));
      if (!push (emitter, buffer))
        return FALSE;
    }
    heif_track_cut (file, track, 0);
    track->end_dts = end;
    g_ptr_array_set_size (track->groupings, 0);
  }
  g_hash_table_remove_all (emitter->fragment);
  emitter->sample_bytes = 0;
  return TRUE;
}
