/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifencoding.h"

#include "format/heif-exif.h"
#include "format/heif-strip.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifraw.h"

#define TILE_TIME (40 * GST_MSECOND)

GstHeifEncoding *
gst_heif_encoding_new (GstElement *front, GstElement *mux,
    const GstHeifEncSettings *settings, gboolean still)
{
  GstHeifEncoding *encoding = g_new (GstHeifEncoding, 1);

  *encoding = (GstHeifEncoding){ .front = front,
    .mux = mux,
    .settings = *settings,
    .still = still,
    .pictures = g_ptr_array_new_with_free_func (gst_heif_branch_free),
    .metadata = g_ptr_array_new_with_free_func (gst_heif_branch_free),
    .percent = -1 };
  return encoding;
}

void
gst_heif_encoding_free (GstHeifEncoding *encoding)
{
  g_ptr_array_unref (encoding->pictures);
  g_ptr_array_unref (encoding->metadata);
  gst_clear_tag_list (&encoding->tags);
  gst_clear_caps (&encoding->caps);
  g_free (encoding);
}

static GstElement *
owner_of (const GstHeifEncoding *encoding)
{
  return GST_ELEMENT (GST_OBJECT_PARENT (encoding->front));
}

static gboolean
map_sample (GstSample *sample, GstVideoFrame *frame, GError **error)
{
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)))
    return heif_fail (error, MALFORMED, "the caps describe no video frame");
  return gst_heif_raw_map (
      frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ, error);
}

static GstHeifBranch *
add_branch (GstHeifEncoding *encoding, const GstHeifRendition *rendition,
    const gchar *role, GError **error)
{
  GstHeifBranch *branch = gst_heif_branch_new (encoding->front, encoding->mux,
      encoding->still ? "image_%u" : "video_%u");

  g_ptr_array_add (encoding->pictures, branch);
  branch->cutter.rendition = *rendition;
  branch->cutter.takes_alpha = g_str_equal (role, "alpha");

  gst_util_set_object_arg (G_OBJECT (branch->target), "role", role);
  return gst_heif_branch_add_encoder (
             branch, &encoding->settings, encoding->still, error)
      ? branch
      : NULL;
}

static gboolean
add_picture (GstHeifEncoding *encoding, const GstVideoInfo *input,
    guint longest, gboolean with_alpha, GError **error)
{
  GstHeifRendition colour;

  if (!gst_heif_rendition_plan (
          &colour, &encoding->settings, input, longest, encoding->still, error))
    return FALSE;

  const GstHeifBranch *master =
      add_branch (encoding, &colour, longest ? "thumbnail" : "image", error);
  if (!master || !with_alpha)
    return master != NULL;

  GstHeifRendition alpha =
      gst_heif_rendition_for_alpha (&colour, &encoding->settings);
  const GstHeifBranch *branch = add_branch (encoding, &alpha, "alpha", error);
  if (branch)
    g_object_set (branch->target, "of", GST_OBJECT_NAME (master->target), NULL);
  return branch != NULL;
}

static void
push_time_segment (GstPad *pad)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (pad, gst_event_new_segment (&segment));
}

static void
push_metadata (
    GstHeifEncoding *encoding, const gchar *description, GBytes *data)
{
  GstHeifBranch *branch =
      gst_heif_branch_new (encoding->front, encoding->mux, "meta_%u");
  g_autoptr (GstCaps) caps = gst_caps_from_string (description);

  g_ptr_array_add (encoding->metadata, branch);
  gst_heif_branch_link (branch);
  gst_pad_push_event (branch->source, gst_event_new_caps (caps));
  push_time_segment (branch->source);
  gst_pad_push (branch->source, gst_heif_buffer_of_bytes (data));
  gst_pad_push_event (branch->source, gst_event_new_eos ());
}

static void
pass_on_jpeg_metadata (GstHeifEncoding *encoding, GstHeifJpegTap *tap)
{
  HeifJpegMetadata metadata;

  encoding->tags = gst_heif_jpeg_tap_take (tap, &metadata);

  g_autoptr (GByteArray) tiff = heif_exif_tiff (metadata.exif);
  if (tiff) {
    /* It would show what a filter has hidden or cut away. */
    heif_tiff_erase_thumbnail (tiff);
    /* The muxer turns it along with the picture. */
    heif_tiff_set_turn (tiff, (HeifTurn){ 0 });

    g_autoptr (GBytes) exif = heif_exif_item_data (tiff->data, tiff->len);
    push_metadata (encoding, GST_HEIF_METADATA_CAPS ", item-type = Exif", exif);
  }
  if (metadata.xmp)
    push_metadata (encoding,
        GST_HEIF_METADATA_CAPS
        ", item-type = mime, content-type = \"" HEIF_XMP_TYPE "\"",
        metadata.xmp);
  heif_jpeg_metadata_clear (&metadata);
}

/* A fragment waits for a key frame, and a crash costs all that waits. */
static void
fit_key_frames_to_fragments (
    GstHeifEncSettings *settings, const GstVideoInfo *input)
{
  if (settings->fragment_duration == 0 || input->fps_n <= 0)
    return;

  guint64 frames = gst_util_uint64_scale_ceil (settings->fragment_duration,
      (guint64) input->fps_n, 1000 * (guint64) input->fps_d);
  settings->key_frame_interval =
      (guint) MIN (settings->key_frame_interval, frames);
}

gboolean
gst_heif_encoding_start (GstHeifEncoding *encoding, GstSample *first,
    GstHeifJpegTap *tap, GError **error)
{
  const GstHeifEncSettings *settings = &encoding->settings;
  GstVideoFrame frame;

  if (!gst_heif_branch_check_plugins (owner_of (encoding), settings, error) ||
      !map_sample (first, &frame, error))
    return FALSE;

  GstVideoInfo input = frame.info;
  gboolean with_alpha = GST_VIDEO_INFO_HAS_ALPHA (&input) &&
      !settings->plain_video && settings->codec != GST_HEIF_ENC_UNCOMPRESSED &&
      (!encoding->still || !gst_heif_frame_is_opaque (&frame));
  gboolean with_thumbnail = settings->thumbnail_size > 0 &&
      settings->thumbnail_size < (guint) MAX (input.width, input.height);
  gst_video_frame_unmap (&frame);
  fit_key_frames_to_fragments (&encoding->settings, &input);

  if (!add_picture (encoding, &input, 0, with_alpha, error) ||
      (with_thumbnail &&
          !add_picture (encoding, &input, settings->thumbnail_size,
              with_alpha && encoding->still, error)))
    return FALSE;

  gst_caps_replace (&encoding->caps, gst_sample_get_caps (first));
  for (guint i = 0; i < encoding->pictures->len; i++) {
    GstHeifBranch *branch = encoding->pictures->pdata[i];

    gst_heif_branch_link (branch);
    gst_heif_branch_push_caps (branch, encoding->caps);
    push_time_segment (branch->source);
  }
  if (tap)
    pass_on_jpeg_metadata (encoding, tap);
  return TRUE;
}

void
gst_heif_encoding_restart (GstHeifEncoding *encoding)
{
  encoding->next_time = 0;
  for (guint i = 0; i < encoding->pictures->len; i++)
    push_time_segment (
        ((GstHeifBranch *) encoding->pictures->pdata[i])->source);
  for (guint i = 0; i < encoding->metadata->len; i++)
    gst_pad_push_event (
        ((GstHeifBranch *) encoding->metadata->pdata[i])->source,
        gst_event_new_eos ());
}

void
gst_heif_encoding_push_tags (GstHeifEncoding *encoding, const GstTagList *tags)
{
  GstTagList *merged =
      gst_tag_list_merge (tags, encoding->tags, GST_TAG_MERGE_KEEP);
  g_autofree gchar *orientation = NULL;

  if (!merged)
    return;
  /* What jpegparse says of it takes no account of a videoflip. */
  if (encoding->tags &&
      gst_tag_list_get_string (
          encoding->tags, GST_TAG_IMAGE_ORIENTATION, &orientation))
    gst_tag_list_add (merged, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION,
        orientation, NULL);
  if (gst_heif_is_turned_upright (encoding->front->sinkpads->data))
    gst_tag_list_remove_tag (merged, GST_TAG_IMAGE_ORIENTATION);
  gst_tag_list_set_scope (merged, GST_TAG_SCOPE_STREAM);

  g_autoptr (GstEvent) event = gst_event_new_tag (merged);
  for (guint i = 0; i < encoding->pictures->len; i++)
    gst_pad_push_event (
        ((GstHeifBranch *) encoding->pictures->pdata[i])->source,
        gst_event_ref (event));
}

/* A track keeps the colour, crop and format that its first frame gave it, and
 * may change only its size. */
static void
follow_caps (
    GstHeifEncoding *encoding, GstCaps *caps, const GstVideoInfo *input)
{
  GstHeifBranch *main = encoding->pictures->pdata[0];
  GstHeifRendition *current = &main->cutter.rendition;
  GstHeifRendition wanted;

  gst_caps_replace (&encoding->caps, caps);
  if (input->width == current->whole.width &&
      input->height == current->whole.height)
    return;
  if (encoding->pictures->len > 1 || encoding->settings.fragment_duration > 0 ||
      gst_heif_rendition_is_padded (current) ||
      !gst_heif_rendition_plan (
          &wanted, &encoding->settings, input, 0, FALSE, NULL) ||
      gst_heif_rendition_is_padded (&wanted) ||
      wanted.whole.finfo != current->whole.finfo) {
    gst_heif_post_warning (owner_of (encoding),
        "Frames of %dx%d are scaled to the %dx%d of the sequence", input->width,
        input->height, current->whole.width, current->whole.height);
    return;
  }
  wanted.colorimetry = current->colorimetry;
  wanted.whole.colorimetry = current->whole.colorimetry;
  wanted.coded.colorimetry = current->coded.colorimetry;
  gst_heif_cutter_clear (&main->cutter);
  *current = wanted;
  gst_heif_branch_push_caps (main, caps);
}

static void
post_progress (const GstHeifEncoding *encoding, GstProgressType type)
{
  GstElement *owner = owner_of (encoding);
  g_autofree gchar *text = g_strdup_printf ("%d%% encoded", encoding->percent);
  GstMessage *message =
      gst_message_new_progress (GST_OBJECT (owner), type, "encode", text);

  gst_structure_set (gst_message_writable_structure (message), "percent",
      G_TYPE_INT, encoding->percent, NULL);
  gst_element_post_message (owner, message);
}

static void
report (GstHeifEncoding *encoding, guint64 done, guint64 total)
{
  gint percent = (gint) MIN (gst_util_uint64_scale (done, 100, total), 99);
  gboolean first = encoding->percent < 0;

  if (percent <= encoding->percent)
    return;
  encoding->percent = percent;
  post_progress (
      encoding, first ? GST_PROGRESS_TYPE_START : GST_PROGRESS_TYPE_CONTINUE);
}

/* Ahead of what ends the file, or the end of the stream may reach the
 * application first. */
static void
report_completion (GstHeifEncoding *encoding)
{
  if (encoding->percent < 0)
    return;
  encoding->percent = 100;
  post_progress (encoding, GST_PROGRESS_TYPE_COMPLETE);
  encoding->percent = -1;
}

/* Not before PLAYING: gst-launch waits in PAUSED for a progress to complete. */
static void
report_position (GstHeifEncoding *encoding, GstSample *sample)
{
  GstClockTime position =
      gst_segment_to_stream_time (gst_sample_get_segment (sample),
          GST_FORMAT_TIME, GST_BUFFER_PTS (gst_sample_get_buffer (sample)));
  gint64 duration = 0;

  GST_OBJECT_LOCK (encoding->front);
  gboolean playing = GST_STATE (encoding->front) == GST_STATE_PLAYING;
  GST_OBJECT_UNLOCK (encoding->front);
  if (playing && GST_CLOCK_TIME_IS_VALID (position) &&
      gst_pad_peer_query_duration (
          encoding->front->sinkpads->data, GST_FORMAT_TIME, &duration) &&
      duration > 0)
    report (encoding, position, (guint64) duration);
}

static gboolean
copy_foreign_meta (GstBuffer *from, GstMeta **meta, gpointer to)
{
  const GstMetaInfo *info = (*meta)->info;
  GstMetaTransformCopy copy = { FALSE, 0, (gsize) -1 };

  if (info->transform_func && gst_meta_info_is_custom (info) &&
      !gst_heif_meta_is_annotation (*meta))
    info->transform_func (to, *meta, from, _gst_meta_transform_copy, &copy);
  return TRUE;
}

/* The muxer sees tiles and padding, and not the frame that they refer to. */
static void
carry_annotations (
    const GstHeifEncoding *encoding, GstBuffer *from, GstBuffer *to)
{
  g_auto (GstHeifUpstream) upstream = { encoding->front->sinkpads->data, NULL };
  g_autoptr (HeifAnnotations) annotations = gst_heif_annotations_of_picture (
      from, encoding->input_width, encoding->input_height, &upstream);

  gst_buffer_foreach_meta (from, copy_foreign_meta, to);
  if (!annotations)
    return;
  heif_annotations_settle (annotations, (guint32) encoding->input_width,
      (guint32) encoding->input_height);
  gst_heif_annotations_store (annotations, to, FALSE);
}

static guint
count_tiles (const GstHeifBranch *branch)
{
  return MAX (
      branch->cutter.rendition.columns * branch->cutter.rendition.rows, 1);
}

static GstFlowReturn
push_tile (GstHeifEncoding *encoding, GstHeifBranch *branch, guint tile,
    GstBuffer *original, GstClockTime time, GstClockTime duration)
{
  GstBuffer *buffer = gst_heif_cutter_cut (&branch->cutter, tile);
  GstClockTime stamp = GST_HEIF_BRANCH_TIME_SHIFT + time;

  if (!buffer)
    return GST_FLOW_ERROR;
  GST_BUFFER_PTS (buffer) = stamp;
  GST_BUFFER_DURATION (buffer) = duration;
  if (tile == 0 && branch == encoding->pictures->pdata[0])
    carry_annotations (encoding, original, buffer);
  if (branch->frames++ > 0 &&
      (encoding->still || encoding->settings.key_frame_interval == 1))
    gst_pad_push_event (branch->source,
        gst_video_event_new_downstream_force_key_unit (
            stamp, stamp, stamp, FALSE, tile));

  GstFlowReturn flow = gst_pad_push (branch->source, buffer);
  if (encoding->still && tile + 1 == count_tiles (branch))
    gst_pad_push_event (branch->source, gst_event_new_eos ());
  return flow;
}

/* The branches advance together, as the muxer takes from them. */
static GstFlowReturn
push_still (GstHeifEncoding *encoding, GstBuffer *original)
{
  guint count = count_tiles (encoding->pictures->pdata[0]);
  GstFlowReturn flow = GST_FLOW_OK;

  for (guint tile = 0; tile < count && flow == GST_FLOW_OK; tile++) {
    if (count > 1)
      report (encoding, tile, count);
    if (tile + 1 == count)
      report_completion (encoding);
    for (guint i = 0; i < encoding->pictures->len && flow == GST_FLOW_OK; i++) {
      if (tile < count_tiles (encoding->pictures->pdata[i]))
        flow = push_tile (encoding, encoding->pictures->pdata[i], tile,
            original, tile * TILE_TIME, TILE_TIME);
    }
  }
  return flow;
}

/* In running time. A frame without a time follows the one before. */
static GstFlowReturn
push_frame (GstHeifEncoding *encoding, GstSample *sample)
{
  const GstVideoInfo *coded =
      &((GstHeifBranch *) encoding->pictures->pdata[0])->cutter.rendition.coded;
  const GstSegment *segment = gst_sample_get_segment (sample);
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstClockTime duration = GST_BUFFER_DURATION (buffer);
  GstClockTime time = encoding->next_time;
  GstFlowReturn flow = GST_FLOW_OK;

  if (GST_BUFFER_PTS_IS_VALID (buffer)) {
    guint64 start = 0;
    guint64 stop = 0;

    if (!gst_segment_clip (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer),
            GST_BUFFER_PTS (buffer) +
                (GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0),
            &start, &stop))
      return GST_FLOW_OK;
    start = gst_segment_to_running_time (segment, GST_FORMAT_TIME, start);
    stop = gst_segment_to_running_time (segment, GST_FORMAT_TIME, stop);
    time = MIN (start, stop);
    duration = MAX (start, stop) - time;
  }
  if (!GST_CLOCK_TIME_IS_VALID (duration) || duration == 0)
    duration =
        gst_util_uint64_scale_int (GST_SECOND, coded->fps_d, coded->fps_n);
  encoding->next_time = time + duration;

  report_position (encoding, sample);
  for (guint i = 0; i < encoding->pictures->len && flow == GST_FLOW_OK; i++)
    flow = push_tile (
        encoding, encoding->pictures->pdata[i], 0, buffer, time, duration);
  return flow;
}

GstFlowReturn
gst_heif_encoding_push (
    GstHeifEncoding *encoding, GstSample *sample, GError **error)
{
  gboolean loaded = TRUE;
  GstVideoFrame frame;

  if (!map_sample (sample, &frame, error))
    return GST_FLOW_ERROR;
  encoding->input_width = frame.info.width;
  encoding->input_height = frame.info.height;
  if (encoding->caps != gst_sample_get_caps (sample))
    follow_caps (encoding, gst_sample_get_caps (sample), &frame.info);
  for (guint i = 0; loaded && i < encoding->pictures->len; i++)
    loaded = gst_heif_cutter_load (
        &((GstHeifBranch *) encoding->pictures->pdata[i])->cutter, &frame,
        error);
  gst_video_frame_unmap (&frame);
  if (!loaded)
    return GST_FLOW_ERROR;
  return encoding->still ? push_still (encoding, gst_sample_get_buffer (sample))
                         : push_frame (encoding, sample);
}

void
gst_heif_encoding_end (GstHeifEncoding *encoding)
{
  report_completion (encoding);
  for (guint i = 0; !encoding->still && i < encoding->pictures->len; i++)
    gst_pad_push_event (
        ((GstHeifBranch *) encoding->pictures->pdata[i])->source,
        gst_event_new_eos ());
}
