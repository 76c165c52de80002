/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exif, XMP, descriptions, digests, cameras, other files, and the report of
 * them all. */

#include "config.h"

#include <gst/tag/tag.h>
#include <math.h>
#include <unistd.h>

#include "support/support.h"

#define FRAMES                    \
  "videotestsrc num-buffers=4 ! " \
  "video/x-raw,width=64,height=48,framerate=10/1 ! jpegenc"
#define XMP_TYPE "application/rdf+xml"

/* By ExifTool: a TIFF structure, with no offset before it. */
static GBytes *
exif (const gchar *arguments)
{
  static guint serial;
  const gchar *path = scratch (text ("%u.exif", serial++));

  run_program ("exiftool -q -o %s %s", path, arguments);
  return load (path);
}

static const gchar *
photo_with (const gchar *type, GBytes *data)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *item =
      add_item (still, g_str_equal (type, "Exif") ? type : "mime", data);

  item->content_type = g_str_equal (type, "Exif") ? NULL : type;
  add_reference (still, "cdsc", item, still->items->pdata[0]);
  return still_save (still);
}

/* Each value that @tag takes in turn, with bars between. */
static const gchar *
values_of (const Run *run, const gchar *tag)
{
  const gchar *all = "";
  const gchar *last = "";

  fail_if (run->error != NULL, "%s", run->error);
  for (guint i = 0; i < run->messages->len; i++) {
    g_autoptr (GstTagList) tags = NULL;
    g_auto (GValue) value = G_VALUE_INIT;

    if (GST_MESSAGE_TYPE (run->messages->pdata[i]) == GST_MESSAGE_TAG)
      gst_message_parse_tag (run->messages->pdata[i], &tags);
    if (!tags || !gst_tag_list_copy_value (&value, tags, tag))
      continue;
    const gchar *now = G_VALUE_HOLDS_STRING (&value)
        ? text ("%s", g_value_get_string (&value))
        : G_VALUE_HOLDS_DOUBLE (&value)
        ? text ("%.4f", g_value_get_double (&value))
        : keep (gst_value_serialize (&value), g_free);
    all = g_str_equal (now, last) ? all
                                  : text ("%s%s%s", all, *all ? "|" : "", now);
    last = now;
  }
  return all;
}

GST_START_TEST (exif_becomes_tags_whatever_its_offset_field)
{
  GBytes *tiff = exif (text (
      "-ExifByteOrder=%s -Make=Ünï -Model=X1 '-DateTimeOriginal=2024:02:29 "
      "13:14:15' -OffsetTimeOriginal=+05:30 -ISO=200 "
      "-FNumber=1.8 -GPSLatitude=12.5 -GPSLatitudeRef=S -GPSLongitude=100.25 "
      "-GPSLongitudeRef=W -GPSAltitude=7 -GPSAltitudeRef#=1 -Orientation#=6",
      __i__ / 4 ? "II" : "MM"));
  GBytes *forms[] = { pack ("4b", 0, tiff), tiff,
    pack ("44s1b", 6, 6, "Exif", 0, tiff), pack ("44zb", 100, 100, 100, tiff) };
  const gchar *path = photo_with ("Exif", forms[__i__ % 4]);
  const Run *run = __i__ % 2
      ? decode (path)
      : play ("filesrc location=%s ! heifdec ! " OUT, path);

  clean_samples (run);
  assert_text (values_of (run, GST_TAG_DEVICE_MANUFACTURER), "Ünï");
  assert_text (values_of (run, GST_TAG_DEVICE_MODEL), "X1");
  assert_contains (
      values_of (run, GST_TAG_DATE_TIME), "2024-02-29T13:14:15+0530");
  assert_text (values_of (run, GST_TAG_CAPTURING_ISO_SPEED), "200");
  assert_text (values_of (run, GST_TAG_CAPTURING_FOCAL_RATIO), "1.8000");
  assert_text (values_of (run, GST_TAG_GEO_LOCATION_LATITUDE), "-12.5000");
  assert_text (values_of (run, GST_TAG_GEO_LOCATION_LONGITUDE), "-100.2500");
  assert_text (values_of (run, GST_TAG_GEO_LOCATION_ELEVATION), "-7.0000");
  fail_if (strstr (values_of (run, GST_TAG_IMAGE_ORIENTATION), "90"));

  GBytes *raw = bytes_of_sample (only_sample (
      play ("filesrc location=%s ! heifdemux select=metadata ! " OUT, path)));
  fail_unless (g_bytes_equal (
      slice (raw, 4 + number_at (raw, 0, 4), g_bytes_get_size (tiff)), tiff));
}
GST_END_TEST

GST_START_TEST (xmp_becomes_tags_and_its_text_stays_text)
{
  const gchar *packet =
      "<x:xmpmeta xmlns:x='adobe:ns:meta/'><r:RDF "
      "xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"
      "<r:Description xmlns:d='http://purl.org/dc/elements/1.1/' "
      "xmlns:e='http://ns.adobe.com/exif/1.0/' e:GPSLatitude='12,30.0S'>"
      "<d:title><r:Alt><r:li xml:lang='x-default'>a &lt;b&gt; &amp; "
      "c</r:li></r:Alt></d:title>"
      "<d:subject><r:Bag><r:li>sea</r:li><r:li>mud</r:li></r:Bag></d:subject></"
      "r:Description></r:RDF></x:xmpmeta>";
  const Run *run =
      decode (photo_with (XMP_TYPE, bytes_of (packet, strlen (packet))));

  assert_text (values_of (run, GST_TAG_TITLE), "a <b> & c");
  assert_text (values_of (run, GST_TAG_KEYWORDS), "sea, mud");
  assert_text (values_of (run, GST_TAG_GEO_LOCATION_LATITUDE), "-12.5000");
  run = decode (photo_with (XMP_TYPE, bytes_of (packet, 200)));
  assert_contains (run->warnings->str, "XMP");
  fail_unless_equals_int (run->samples->len, 1);
}
GST_END_TEST

GST_START_TEST (damaged_exif_never_costs_the_picture)
{
  GBytes *tiff =
      exif ("-Make=Maker -FNumber=2 '-DateTimeOriginal=2024:02:29 13:14:15' "
            "-GPSLatitude=1 -GPSLatitudeRef=N -ExposureTime=0.01 -Flash#=1");
  GBytes *file = load (photo_with ("Exif", pack ("4b", 0, tiff)));
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  gssize start = find_bytes (file, tiff);

  for (guint round = 0; round < 60; round++) {
    g_autofree guint8 *data =
        g_memdup2 (g_bytes_get_data (file, NULL), g_bytes_get_size (file));

    for (guint i = 0; i < 6; i++)
      data[start +
          g_rand_int_range (random, 0, (gint) g_bytes_get_size (tiff))] =
          (guint8) (g_rand_boolean (random) ? 0 : g_rand_int (random));
    fail_unless_equals_int (
        play ("filesrc location=%s ! heifdemux select=primary ! " OUT,
            save ("bad.heic", bytes_of (data, g_bytes_get_size (file))))
            ->samples->len,
        1);
  }
}
GST_END_TEST

GST_START_TEST (any_item_is_stored_and_given_back)
{
  const gchar *document = keep (g_strnfill (10000, 'x'), g_free);
  const gchar *path = written ("out.heif",
      "%s ! heifmux name=m filesrc location=%s ! "
      "meta/x-heif-metadata,item-type=mime,content-type=application/mpeg7+xml "
      "! m. m.",
      hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)),
      save_text ("a.xml", document));
  const Run *run =
      play ("filesrc location=%s ! heifdemux select=metadata ! " OUT, path);

  assert_contains (
      caps_field (only_sample (run), "content-type"), "application/mpeg7+xml");
  assert_text (joined_text (run), document);
}
GST_END_TEST

GST_START_TEST (words_and_times_are_properties)
{
  const gchar *path = written ("out.heif",
      "%s ! heifmux video_0::label=Tide video_0::keywords=sea "
      "video_0::language=en video_0::alt-text=Mud "
      "video_0::created=1970-01-01T00:00:01Z "
      "video_0::modified=2026-01-02T03:04:05Z",
      hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)));
  const Run *run = decode (copy_every_pad (path));

  fail_unless (g_bytes_equal (find_box (load (path), "udes"),
      box ("udes", "4ssss", 0, "en", "Tide", "", "sea")));
  fail_unless (g_bytes_equal (
      find_box (load (path), "altt"), box ("altt", "4ss", 0, "Mud", "en")));
  fail_unless (g_bytes_equal (find_box (load (path), "crtt"),
      box ("crtt", "48", 0, G_GINT64_CONSTANT (2082844801000000))));
  assert_text (values_of (run, GST_TAG_TITLE), "Tide");
  assert_text (values_of (run, "heif-alt-text"), "Mud");
  assert_contains (values_of (run, "heif-modified"), "2026-01-02T03:04:05");
  assert_text (
      list_pads (copy_every_pad (path), "select=metadata,primary"), "image_1");
}
GST_END_TEST

GST_START_TEST (an_exif_sample_joins_its_sync_sample)
{
  Coded *samples = samples_of (pack ("4b", 0, exif ("-Make=A -Model=1")),
      pack ("4b", 0, exif ("-Model=2")), pack ("4b", 0, exif ("-Make=B")),
      pack ("4b", 0, exif ("-Make=C")), NULL);

  samples->frames[1].sync = samples->frames[2].sync = FALSE;
  const gchar *path = movie_save (
      (Track[]){
          { .coded = encode_numbered ("hvc1", "yuv420p", 64, 48, 0, 4, 1) },
          { .handler = "Exif",
              .coded = samples,
              .entry = box ("Exif", "z2", 6, 1),
              .references = box ("cdsc", "4", 1) } },
      2);
  const gchar *sources[] = { text ("filesrc location=%s", path), piped (path),
    text ("filesrc location=%s", copy_every_pad (path)) };

  for (guint i = 0; i < G_N_ELEMENTS (sources); i++) {
    const Run *run = play ("%s ! heifdemux select=primary ! " OUT, sources[i]);

    assert_text (values_of (run, GST_TAG_DEVICE_MANUFACTURER), "A|B|C");
    assert_text (values_of (run, GST_TAG_DEVICE_MODEL), "1|2|1");
  }
  fail_unless_equals_int (
      play ("filesrc location=%s ! heifdemux select=metadata ! " OUT, path)
          ->samples->len,
      4);
}
GST_END_TEST

static const gchar *
with_timed_items (const gchar *properties)
{
  const gchar *path = scratch ("timed.heifs");
  Run *run = prepare (FRAMES
      " ! heifmux name=m %s ! filesink location=%s appsrc name=in format=time "
      "caps=meta/x-heif-metadata,item-type=Exif ! m.meta_0",
      properties, path);

  for (guint i = 0; i < 2; i++) {
    GstBuffer *buffer = gst_buffer_new_wrapped_bytes (
        exif (text ("-Make=M%u -GPSLatitude=1 -GPSLatitudeRef=N", i)));

    GST_BUFFER_PTS (buffer) = 3 * FRAME_TIME * i;
    GST_BUFFER_DURATION (buffer) = (i ? 1 : 3) * FRAME_TIME;
    gst_app_src_push_buffer (GST_APP_SRC (element (run, "in")), buffer);
  }
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  clean_samples (finish (run));
  return path;
}

GST_START_TEST (items_of_a_track_are_for_their_samples)
{
  const gchar *path = with_timed_items ("");

  fail_unless (find_bytes (load (path),
                   pack ("c44"
                         "4c44"
                         "4c44",
                       "stmi", 0, 2, 12, "pict", 1, 1, 12, "pict", 1, 2)) > 0);
  fail_unless (find_bytes (load (path),
                   pack ("c4"
                         "44"
                         "44",
                       "stmi", 2, 3, 1, 1, 2)) > 0);
  assert_text (values_of (decode (path), GST_TAG_DEVICE_MANUFACTURER), "M0|M1");
  assert_text (
      values_of (decode (copy_every_pad (path)), GST_TAG_DEVICE_MANUFACTURER),
      "M0|M1");
  assert_text (
      values_of (decode (path), GST_TAG_GEO_LOCATION_LATITUDE), "1.0000");
  assert_text (values_of (decode (with_timed_items ("strip=gps")),
                   GST_TAG_GEO_LOCATION_LATITUDE),
      "");
}
GST_END_TEST

static GBytes *
replaced (GBytes *file, GBytes *old, GBytes *new)
{
  gssize at = find_bytes (file, old);

  fail_unless (at >= 0);
  return pack ("bbb", slice (file, 0, (gsize) at), new,
      slice (file, (gsize) at + g_bytes_get_size (new),
          g_bytes_get_size (file) - (gsize) at - g_bytes_get_size (new)));
}

GST_START_TEST (the_drafts_groups_are_read)
{
  GBytes *file = load (with_timed_items (""));

  /* The two items change places. */
  file = replaced (file, pack ("c44", "stmi", 0, 2),
      pack ("c44"
            "4c224"
            "4c224",
          "vsmi", 0, 2, 12, "pict", 1, 2, 0, 12, "pict", 1, 1, 0));
  assert_text (
      values_of (decode (save ("draft.heifs",
                     replaced (file, pack ("c", "stmi"), pack ("c", "vsmi")))),
          GST_TAG_DEVICE_MANUFACTURER),
      "M1|M0");
}
GST_END_TEST

GST_START_TEST (a_changed_frame_breaks_the_digest)
{
  const GPtrArray *frames = clean_samples (play (FRAMES " ! " OUT));
  const gchar *path = written (
      "out.heifs", FRAMES " ! heifmux integrity=%s", __i__ ? "draft" : "item");
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_MD5);
  guint8 digest[16];

  for (guint i = 0; i < frames->len; i++)
    g_checksum_update (checksum,
        g_bytes_get_data (bytes_of_sample (frames->pdata[i]), NULL),
        (gssize) g_bytes_get_size (bytes_of_sample (frames->pdata[i])));
  g_checksum_get_digest (checksum, digest, &(gsize){ sizeof digest });
  fail_unless (
      find_bytes (load (path),
          __i__ ? pack ("sc",
                      keep (g_base64_encode (digest, sizeof digest), g_free),
                      "trak")
                : box ("md5i", "4bc", 0, bytes_of (digest, sizeof digest),
                      "trak")) > 0);
  clean_samples (decode (path));

  const Run *run = decode (save ("changed.heifs",
      replaced (load (path), pack ("c", "JFIF"), pack ("c", "JFIX"))));
  fail_unless_equals_int (run->samples->len, 4);
  assert_contains (run->warnings->str, "'trak' does not match");
  fail_if (strstr (run->warnings->str, "stsz"));
}
GST_END_TEST

static const GstStructure *
camera_of (const Run *run)
{
  return gst_custom_meta_get_structure (gst_buffer_get_custom_meta (
      gst_sample_get_buffer (clean_samples (run)->pdata[0]),
      "GstHeifCameraMeta"));
}

static const gchar *
numbers (const GstStructure *camera, const gchar *field)
{
  const GstStructure *holder = gst_structure_has_field (camera, field)
      ? camera
      : gst_value_get_structure (gst_value_array_get_value (
            gst_structure_get_value (camera, "poses"), 0));
  const GValue *array = gst_structure_get_value (holder, field);
  const gchar *all = "";

  for (guint i = 0; array && i < gst_value_array_get_size (array); i++)
    all = text ("%s%s%g", all, i ? " " : "",
        round (
            g_value_get_double (gst_value_array_get_value (array, i)) * 1000) /
                1000 +
            0.0);
  return all;
}

GST_START_TEST (cameras_become_matrices_of_the_shown_frame)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *item = still->items->pdata[0];

  add_property (item,
      box ("uuid",
          "4444"
          "4444",
          0x22cc04c7, 0xd6d94e07, 0x9d904eb6, 0xecbaf3a3, 0x0400, 32, 4, 8),
      FALSE);
  add_property (item, box ("cmex", "44222", 9, 1000, 0, 0, 1 << 14), FALSE);
  assert_text (numbers (camera_of (decode (still_save (still))), "intrinsics"),
      "128 0 16 0 128 24 0 0 1");
  assert_text (numbers (camera_of (decode (still_save (still))), "extrinsics"),
      "-1 0 0 1000 0 -1 0 0 0 0 1 0");
  add_property (item, box ("irot", "1", 1), TRUE);
  assert_text (numbers (camera_of (play ("filesrc location=%s ! heifdec ! " OUT,
                            still_save (still))),
                   "intrinsics"),
      "0 128 24 -128 0 48 0 0 1");
  assert_text (
      numbers (
          camera_of (play (
              "filesrc location=%s ! heifdemux crop=4,8,20,20 ! heifdec ! " OUT,
              still_save (still))),
          "intrinsics"),
      "0 128 20 -128 0 40 0 0 1");
}
GST_END_TEST

GST_START_TEST (cameras_are_set_on_pads)
{
  const gchar *path = written ("out.heif",
      "%s ! heifmux video_0::camera-intrinsics=64,48,32,24 "
      "video_0::camera-radial=0.5,-0.25 video_0::camera-angles=90,0,0 "
      "video_0::camera-position=0,5,0 video_0::camera-gps=-1,2,3",
      __i__ ? FRAMES : hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)));
  const GstStructure *camera = camera_of (decode (path));

  fail_unless (g_bytes_equal (find_box (load (path), "cmex"),
      box ("cmex",
          "44444"
          "444z",
          0x0100000a, 5, 90 << 16, 0, 0, 2 << 23, -(1 << 23), 3000, 12)));
  fail_unless (g_bytes_equal (find_box (load (path), "cmin"),
      box ("cmin",
          "41"
          "44444"
          "144",
          0x011e1e00, 0xa0, 1 << 30, 1 << 30, 1 << 29, 1 << 29, 0, 2, 1 << 29,
          -(1 << 28))));
  assert_text (numbers (camera, "rotation"), "0 -1 0 1 0 0 0 0 1");
  assert_text (numbers (camera, "radial"), "0.5 -0.25");
  assert_text (numbers (camera, "gps"), "-1 2 3");
  assert_text (
      numbers (
          camera_of (decode (written ("bare.heif",
              "filesrc location=%s ! heifdemux ! heifmux strip=gps", path))),
          "gps"),
      "");
  assert_contains (
      play (FRAMES " ! heifmux video_0::camera-position=1,2 ! fakesink")->error,
      "camera-position");
}
GST_END_TEST

GST_START_TEST (a_stereo_pair_is_marked_in_caps)
{
#define VIEW                                                                   \
  "videotestsrc num-buffers=1 ! video/x-raw,format=I420,width=64,height=48 ! " \
  "jpegenc ! capssetter caps=image/jpeg,multiview-mode="
  const gchar *path = written ("out.heif",
      "heifmux name=m " VIEW "right ! m.image_0 " VIEW "left ! m.image_1 m.");

  assert_text (
      caps_field (only_sample (decode (path)), "multiview-mode"), "right");
  assert_text (
      caps_field (
          only_sample (play (
              "filesrc location=%s ! heifdemux select=item:2 ! heifdec ! " OUT,
              path)),
          "multiview-mode"),
      "left");
}
GST_END_TEST

static Run *
through_reference (const gchar *location, gboolean allowed)
{
  Still *still = still_of_noise (64, 48, NULL);

  ((Item *) still->items->pdata[0])->data_reference = 1;
  still->more_boxes = box (
      "dinf", "b", box ("dref", "44b", 0, 1, box ("url ", "4s", 0, location)));
  /* The other file is a copy of this one, so that the offsets hold. */
  save ("other data.bin", still_bytes (still));
  return play (
      "filesrc location=%s ! heifdemux allow-external=%d ! heifdec ! " OUT,
      still_save (still), allowed);
}

GST_START_TEST (other_files_come_only_from_the_folder_and_on_request)
{
  g_autofree gchar *folder = g_path_get_dirname (scratch ("x"));
  g_autofree gchar *name = g_path_get_basename (folder);
  const gchar *refused[] = { scratch ("other data.bin"),
    text ("../%s/other data.bin", name),
    text ("..%%2f%s%%2fother data.bin", name), "link", "missing", ".." };

  fail_unless (symlink (scratch ("other data.bin"), scratch ("link")) == 0);
  assert_contains (
      through_reference ("other%20data.bin", FALSE)->error, "allow-external");
  only_sample (through_reference ("other%20data.bin", TRUE));
  for (guint i = 0; i < G_N_ELEMENTS (refused); i++)
    assert_contains (through_reference (refused[i], TRUE)->error, "dref");
}
GST_END_TEST

static const gchar *
report (const gchar *source)
{
  gchar **lines =
      keep (g_strsplit (
                joined_text (play ("%s ! heifinfo ! " OUT, source)), "\n", -1),
          (GDestroyNotify) g_strfreev);
  const gchar *all = "";

  for (guint i = 0; lines[i]; i++)
    all = text ("%s%s", all, g_strstrip (g_strdelimit (lines[i], "\"", '\'')));
  return all;
}

static GstPadProbeReturn
count_bytes (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer total)
{
  *(gsize *) total += gst_buffer_get_size (info->data);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (the_report_names_every_pad)
{
  const gchar *path =
      written ("out.heifs", FRAMES " ! heifmux name=m %s ! m. %s ! m. m.",
          from_json (quoted ("{'text':'Tide'}")),
          from_json (quoted ("{'regions':[{'label':'gull','point':[1,2]}]}")));
  const gchar *json = report (text ("filesrc location=%s", path));
  g_auto (GStrv) pads = g_strsplit (list_pads (path, "select=all"), " ", -1);

  for (guint i = 0; pads[i]; i++)
    assert_contains (json, text ("'pad' : '%s'", pads[i]));
  assert_contains (json, "{'version' : 1,'brands' : ['msf1',");
  assert_contains (json, "'samples' : 4,'duration' : 0.4");
  assert_contains (json, "'label' : 'gull','point' : [1,2]");
  assert_contains (json, "'text' : {'text' : 'Tide'");
  assert_text (report (piped (path)), json);
}
GST_END_TEST

GST_START_TEST (the_report_reads_headers_and_bears_damage)
{
  const gchar *path = written ("big.heif",
      "videotestsrc num-buffers=1 ! "
      "video/x-raw,format=RGBA,width=1024,height=1024 ! heifmux");
  Run *run = prepare ("filesrc location=%s ! heifinfo name=i ! " OUT, path);
  gsize total = 0;

  gst_pad_add_probe (element (run, "i")->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_PULL, count_bytes, &total,
      NULL);
  only_sample (finish (run));
  fail_unless (total > 0 && total < 300000, "%zu", total);
  assert_contains (report (text ("filesrc location=%s",
                       save ("cut.heif", slice (load (path), 0, 5000)))),
      "'type' : 'unci','hidden' : false,'error' : ");
  assert_contains (report (text ("filesrc location=%s",
                       save ("cut.heif", slice (load (path), 0, 100)))),
      "'brands' : ['mif1']");
  assert_contains (report (text ("filesrc location=%s",
                       save_text ("a.txt", "This is no picture at all."))),
      "not a HEIF file");
}
GST_END_TEST

static Suite *
metadata_suite (void)
{
  Suite *suite = suite_create ("metadata");
  TCase *group = add_case (suite, "metadata");

  tcase_add_loop_test (
      group, exif_becomes_tags_whatever_its_offset_field, 0, 8);
  tcase_add_test (group, xmp_becomes_tags_and_its_text_stays_text);
  tcase_add_test (group, damaged_exif_never_costs_the_picture);
  tcase_add_test (group, any_item_is_stored_and_given_back);
  tcase_add_test (group, words_and_times_are_properties);
  tcase_add_test (group, an_exif_sample_joins_its_sync_sample);
  tcase_add_test (group, items_of_a_track_are_for_their_samples);
  tcase_add_test (group, the_drafts_groups_are_read);
  tcase_add_loop_test (group, a_changed_frame_breaks_the_digest, 0, 2);
  tcase_add_test (group, cameras_become_matrices_of_the_shown_frame);
  tcase_add_loop_test (group, cameras_are_set_on_pads, 0, 2);
  tcase_add_test (group, a_stereo_pair_is_marked_in_caps);
  tcase_add_test (group, other_files_come_only_from_the_folder_and_on_request);
  tcase_add_test (group, the_report_names_every_pad);
  tcase_add_test (group, the_report_reads_headers_and_bears_damage);
  return suite;
}

GST_CHECK_MAIN (metadata)
