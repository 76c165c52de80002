/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks on the files of other writers, in the folder that GST_HEIF_CORPUS
 * names. */

#include "support/support.h"

/* Enough to pass the end of any loop. */
#define MOST_FRAMES 400

static GPtrArray *files;

static const gchar *
in_corpus (const gchar *name)
{
  return text ("%s/%s", g_getenv ("GST_HEIF_CORPUS"), name);
}

static void
add_files (const gchar *folder)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  const gchar *name = NULL;

  while (dir && (name = g_dir_read_name (dir))) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);

    if (g_regex_match_simple ("\\.(hei[cf]s?|hif|avifs?|avc[is]|hej2)$", name,
            G_REGEX_CASELESS, 0))
      g_ptr_array_add (files, g_steal_pointer (&path));
    else
      add_files (path);
  }
}

static GstPadProbeReturn
sum_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer list)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstEvent) event =
      gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);
  const GstSegment *segment = NULL;
  GstVideoFrame frame;
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, caps) &&
      gst_video_frame_map (&frame, &info, probe->data, GST_MAP_READ));
  for (guint p = 0; p < GST_VIDEO_FRAME_N_PLANES (&frame); p++) {
    gint components[GST_VIDEO_MAX_COMPONENTS];

    gst_video_format_info_component (info.finfo, p, components);
    for (gint y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT (&info, components[0]); y++)
      g_checksum_update (sum,
          (const guint8 *) frame.data[p] + (gssize) y * frame.info.stride[p],
          GST_VIDEO_INFO_COMP_WIDTH (&info, components[0]) *
              GST_VIDEO_INFO_COMP_PSTRIDE (&info, components[0]));
  }
  gst_video_frame_unmap (&frame);

  gst_event_parse_segment (event, &segment);
  GstClockTime time = gst_segment_to_running_time (
      segment, GST_FORMAT_TIME, GST_BUFFER_PTS (probe->data));
  g_autofree gchar *colour =
      gst_video_colorimetry_to_string (&info.colorimetry);
  g_ptr_array_add (list,
      g_strdup_printf ("%s %dx%d %s %s at %d ms", GST_VIDEO_INFO_NAME (&info),
          info.width, info.height, colour ? colour : "",
          g_checksum_get_string (sum),
          (gint) ((time + GST_MSECOND / 2) / GST_MSECOND)));
  return GST_PAD_PROBE_OK;
}

/* NULL for a file that does not play. */
static GPtrArray *
sums_of (const gchar *path)
{
  Run *run = prepare ("filesrc location=\"%s\" ! heifdemux ! heifdec ! "
                      "identity eos-after=%d ! fakesink name=sink",
      path, MOST_FRAMES);
  GPtrArray *list = keep (g_ptr_array_new_with_free_func (g_free),
      (GDestroyNotify) g_ptr_array_unref);

  gst_pad_add_probe (element (run, "sink")->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER, sum_frame, list, NULL);
  return finish (run)->error ? NULL : list;
}

GST_START_TEST (a_file_that_plays_survives_a_remux)
{
  const gchar *path = files->pdata[__i__];
  const GPtrArray *expected = sums_of (path);
  Run *run = play (
      "filesrc location=\"%s\" ! heifdemux ! heifmux ! filesink location=%s",
      path, scratch ("copy"));

  /* The muxer, too, must end on a file that does not play. */
  if (!expected)
    return;
  fail_if (run->error != NULL, "%s: %s", path, run->error);

  const GPtrArray *actual = sums_of (scratch ("copy"));
  fail_unless (actual && actual->len == expected->len && expected->len > 0,
      "%s: %u frames became %u", path, expected->len, actual ? actual->len : 0);
  for (guint i = 0; i < expected->len; i++)
    fail_unless (g_str_equal (actual->pdata[i], expected->pdata[i]),
        "%s, frame %u: %s became %s", path, i, (gchar *) expected->pdata[i],
        (gchar *) actual->pdata[i]);
}
GST_END_TEST

static guint
count_pads (const gchar *path)
{
  g_auto (GStrv) names = g_strsplit (list_pads (path, "select=all"), " ", -1);

  return g_strv_length (names);
}

GST_START_TEST (a_file_keeps_its_streams_when_every_pad_is_linked)
{
  const gchar *path = files->pdata[__i__];

  if (play ("filesrc location=\"%s\" ! heifdemux ! heifmux ! fakesink", path)
          ->error)
    return;

  const gchar *copy = copy_every_pad (path);
  /* A sequence gains a cover, with the regions of its first frame. */
  const gchar *cover = strstr (list_pads (path, "select=all"), "image_")
      ? NULL
      : strstr (list_pads (copy, "select=all"), "image_");
  guint added = cover != NULL;

  for (; cover && (cover = strstr (cover + 1, "region_"));)
    added++;
  fail_unless (count_pads (copy) == count_pads (path) + added,
      "%s: %.100s became %.100s", path, list_pads (path, "select=all"),
      list_pads (copy, "select=all"));
}
GST_END_TEST

GST_START_TEST (a_phone_photo_keeps_its_depth_image_and_exif)
{
  const gchar *original = in_corpus ("pillow/pug.heic");
  const gchar *copy = written (
      "copy.heic", "filesrc location=%s ! heifdemux ! heifmux", original);
  const gchar *exif =
      run_program ("exiftool -EXIF:all -MakerNotes:all %s", original);

  assert_contains (exif, "Camera Model Name");
  fail_unless_equals_string (
      run_program ("exiftool -EXIF:all -MakerNotes:all %s", copy), exif);
  run_program ("heif-convert --with-aux %s %s", original, scratch ("a.jpg"));
  run_program ("heif-convert --with-aux %s %s", copy, scratch ("b.jpg"));
  fail_unless (g_bytes_equal (
      load (scratch ("a-depth.jpg")), load (scratch ("b-depth.jpg"))));
}
GST_END_TEST

GST_START_TEST (
    a_progressive_file_shows_its_first_step_within_a_third_of_its_bytes)
{
  GBytes *file = load (in_corpus ("made/quirk-progressive.heic"));
  gsize third = g_bytes_get_size (file) / 3 - 1;
  Run *run =
      prepare ("appsrc name=in ! heifdemux progressive=true ! heifdec ! " OUT);

  feed (run, slice (file, 0, third), 100);
  preroll (run);
  feed (run, slice (file, third, G_MAXSIZE), 100);
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  fail_unless_equals_int (clean_samples (finish (run))->len, 4);
}
GST_END_TEST

static gint
compare_paths (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

static Suite *
corpus_suite (void)
{
  Suite *suite = suite_create ("corpus");
  TCase *group = add_case (suite, "corpus");

  files = g_ptr_array_new_with_free_func (g_free);
  if (!g_getenv ("GST_HEIF_CORPUS"))
    return suite;
  add_files (g_getenv ("GST_HEIF_CORPUS"));
  g_ptr_array_sort (files, compare_paths);
  tcase_add_loop_test (
      group, a_file_that_plays_survives_a_remux, 0, (gint) files->len);
  tcase_add_loop_test (group, a_file_keeps_its_streams_when_every_pad_is_linked,
      0, (gint) files->len);
  tcase_add_test (group, a_phone_photo_keeps_its_depth_image_and_exif);
  tcase_add_test (group,
      a_progressive_file_shows_its_first_step_within_a_third_of_its_bytes);
  return suite;
}

GST_CHECK_MAIN (corpus)
