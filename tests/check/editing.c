/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* heifdemux ! heifmux: what is kept, and what the properties change. */

#include "support/support.h"

#define SECRET "private bytes of a camera"

typedef struct
{
  const gchar *path;
  Planes *picture;
  GPtrArray *parts; /* bytes that a faithful copy has too */
} Photo;

static Item *
add_noise (Still *still, Photo *photo, gint side, guint32 seed)
{
  const Coded *coded = encode_one (
      "hvc1", "yuv420p", planes_noise (side, side, "yuv420p", seed));

  g_ptr_array_add (photo->parts, coded->frames[0].data);
  return add_coded (still, coded, 0);
}

static GBytes *
exif_of_a_phone (void)
{
  const gchar *path = scratch ("phone.exif");

  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    run_program ("exiftool -q -n -Make=Lumen -Orientation=1 -GPSLatitude=54.5 "
                 "-GPSLatitudeRef=N -GPSAreaInformation=Harbour %s",
        path);
  return pack ("4b", 0, load (path));
}

/* A grid with a thumbnail, a depth image, Exif, XMP and a property of no known
 * type. */
static Still *
make_photo (Photo *photo)
{
  Still *still = still_new ();
  Item *tiles[2];

  photo->parts = keep (g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
  photo->picture = planes_new (120, 64, 8, 3);
  for (guint i = 0; i < 2; i++) {
    tiles[i] = add_noise (still, photo, 64, i);
    planes_paste (
        photo->picture, planes_noise (64, 64, "yuv420p", i), 64 * (gint) i, 0);
  }

  Item *grid = make_primary (still, add_grid (still, tiles, 2, 1, 120, 64));
  g_ptr_array_add (photo->parts, box ("abcd", "s", SECRET));
  add_property (grid, box ("abcd", "s", SECRET), FALSE);
  add_reference (still, "thmb", add_noise (still, photo, 32, 5), grid);
  add_reference (still, "auxl",
      add_property (add_noise (still, photo, 32, 6),
          box ("auxC", "4s", 0, "urn:mpeg:hevc:2015:auxid:2"), TRUE),
      grid);
  g_ptr_array_add (photo->parts, exif_of_a_phone ());
  add_reference (
      still, "cdsc", add_item (still, "Exif", exif_of_a_phone ()), grid);

  const gchar *packet =
      "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF "
      "xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"
      "<rdf:Description xmlns:exif='http://ns.adobe.com/exif/1.0/' "
      "xmlns:xmp='http://ns.adobe.com/xap/1.0/' xmp:Rating='4' "
      "exif:GPSLatitude='54,30N'>"
      "<exif:GPSLongitude>8,15E</exif:GPSLongitude></rdf:Description></"
      "rdf:RDF></x:xmpmeta>";
  Item *xmp = add_item (still, "mime", bytes_of (packet, strlen (packet)));
  xmp->content_type = "application/rdf+xml";
  g_ptr_array_add (photo->parts, xmp->data);
  add_reference (still, "cdsc", xmp, grid);
  photo->path = still_save (still);
  return still;
}

static const gchar *
remux (const gchar *path, const gchar *properties)
{
  return written ("copy.heic", "filesrc location=%s ! heifdemux ! heifmux %s",
      path, properties);
}

static void
assert_has_parts (const gchar *path, const Photo *photo)
{
  for (guint i = 0; i < photo->parts->len; i++) {
    GBytes *file = load (path);
    gssize at = find_bytes (file, photo->parts->pdata[i]);

    fail_unless (at > 0, "part %u is lost", i);
    fail_unless (find_bytes (slice (file, (gsize) at + 1, G_MAXSIZE),
                     photo->parts->pdata[i]) < 0,
        "part %u is there twice", i);
  }
}

GST_START_TEST (a_copy_keeps_all_that_belongs_to_the_picture)
{
  Photo photo;

  make_photo (&photo);

  const gchar *path = remux (photo.path, "");
  assert_has_parts (path, &photo);
  assert_shows (only_sample (decode (path)), photo.picture, 0);
  assert_contains (run_program ("heif-info %s", path), "depth channel: yes");
  fail_unless (g_bytes_equal (load (path),
      load (written (
          "third.heic", "filesrc location=%s ! heifdemux ! heifmux", path))));
}
GST_END_TEST

GST_START_TEST (every_pad_linked_keeps_the_whole_file)
{
  Photo photo;
  Still *still = make_photo (&photo);
  Item *left = add_noise (still, &photo, 64, 7);
  Item *right = add_noise (still, &photo, 64, 8);
  Item *loose = add_item (still, "mime", pack ("s", "a note on no picture"));

  add_group (still, "ster", left, right);
  add_noise (still, &photo, 32, 9)->hidden = TRUE;
  loose->content_type = "application/x-note";
  g_ptr_array_add (photo.parts, loose->data);

  const gchar *original = still_save (still);
  const gchar *path = copy_every_pad (original);
  assert_has_parts (path, &photo);
  fail_unless (g_bytes_equal (slice (find_box (load (path), "ster"), 16, 12),
      pack ("444", 2, left->id, right->id)));
  fail_unless_equals_string (
      list_pads (path, "select=all"), list_pads (original, "select=all"));
  assert_shows (only_sample (decode (path)), photo.picture, 0);
}
GST_END_TEST

GST_START_TEST (seeded_crops_and_turns_add_up_without_coding_again)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (900 + (guint32) __i__);
  Photo photo;

  make_photo (&photo);
  for (guint round = 0; round < 4; round++) {
    gint x = g_rand_int_range (random, 0, 6);
    gint y = g_rand_int_range (random, 0, 6);
    gint width = photo.picture->width - x - g_rand_int_range (random, 0, 6);
    gint height = photo.picture->height - y - g_rand_int_range (random, 0, 6);
    gint direction = g_rand_int_range (random, 0, 8);

    photo.path = written (text ("round-%u.heic", round),
        "filesrc location=%s ! heifdemux ! heifmux crop=%d,%d,%d,%d "
        "video-direction=%d",
        photo.path, x, y, width, height, direction);
    photo.picture = planes_of_sample (
        only_sample (play ("%s ! videoflip video-direction=%d ! " OUT,
            raw_frame (
                planes_crop (photo.picture, x, y, width, height), "Y444"),
            direction)),
        8);
    assert_shows (only_sample (decode (photo.path)), photo.picture, 0);
  }
  fail_unless (find_bytes (load (photo.path), photo.parts->pdata[0]) > 0);
  fail_unless (find_bytes (find_box (load (photo.path), "ftyp"),
                   pack ("c", "miaf")) > 0);
}
GST_END_TEST

GST_START_TEST (tiles_that_are_not_hidden_turn_with_their_grid_alone)
{
  Photo photo;
  const Still *still = make_photo (&photo);

  for (guint i = 0; i < 2; i++)
    ((Item *) still->items->pdata[i])->hidden = FALSE;
  assert_shows (
      only_sample (decode (remux (still_save (still), "video-direction=90l"))),
      planes_turn (photo.picture, 1), 0);
}
GST_END_TEST

GST_START_TEST (the_position_is_erased_and_the_rest_stays)
{
  Photo photo;

  make_photo (&photo);
  assert_contains (
      run_program ("exiftool -a -s3 -GPS* %s", photo.path), "Harbour");

  const gchar *path = remux (photo.path, "strip=gps");
  fail_unless_equals_string (
      run_program ("exiftool -a -s3 -GPS* -Make -Rating -Warning %s", path),
      "Lumen\n4\n");
  fail_unless (find_bytes (load (path), bytes_of ("Harbour", 7)) < 0);
  fail_unless (find_bytes (load (path), bytes_of ("8,15E", 5)) < 0);
}
GST_END_TEST

GST_START_TEST (each_kind_of_side_item_can_be_left_out)
{
  static const gchar *const kinds[] = { "thumbnails", "depth", "exif", "xmp" };
  Photo photo;

  make_photo (&photo);

  const gchar *path = remux (photo.path, text ("strip=%s", kinds[__i__]));
  fail_unless (
      find_bytes (load (path),
          g_ptr_array_remove_index (photo.parts, 3 + (guint) __i__)) < 0);
  assert_has_parts (path, &photo);
}
GST_END_TEST

GST_START_TEST (tags_that_are_set_join_the_metadata_that_is_there)
{
  const gchar *path = scratch ("tagged.heic");
  Photo photo;

  make_photo (&photo);

  Run *run = prepare ("filesrc location=%s ! heifdemux ! heifmux name=m "
                      "video-direction=90r ! filesink location=%s",
      photo.path, path);
  gst_tag_setter_add_tags (GST_TAG_SETTER (element (run, "m")),
      GST_TAG_MERGE_REPLACE, GST_TAG_COPYRIGHT, "CC0", NULL);
  clean_samples (finish (run));
  fail_unless_equals_string (
      run_program ("exiftool -n -s3 -Make -EXIF:Copyright -EXIF:Orientation "
                   "-GPSAreaInformation -Rating -XMP:Rights %s",
          path),
      "Lumen\nCC0\n6\nHarbour\n4\nCC0\n");
}
GST_END_TEST

GST_START_TEST (a_sequence_is_turned_and_cropped_with_its_cover)
{
  Planes *frames[] = { planes_noise (96, 64, "yuv420p", 1),
    planes_noise (96, 64, "yuv420p", 2) };
  const gchar *path =
      remux (written ("movie", "%s ! heifmux", hevc_frames (frames, 2)),
          "crop=2,4,80,40 video-direction=90l");
  const GPtrArray *played = clean_samples (decode (path));

  fail_unless_equals_int (played->len, 2);
  assert_shows (played->pdata[1],
      planes_turn (planes_crop (frames[1], 2, 4, 80, 40), 1), 0);
  assert_shows (
      only_sample (play (
          "filesrc location=%s ! heifdemux select=item:%u ! heifdec ! " OUT,
          path, (guint) number_at (find_box (load (path), "pitm"), 12, 2))),
      planes_turn (planes_crop (frames[0], 2, 4, 80, 40), 1), 0);
}
GST_END_TEST

GST_START_TEST (a_thumbnail_track_is_cropped_like_its_own_sequence)
{
  const gchar *path = written ("out",
      "%s ! jpegenc ! m.video_0 %s ! jpegenc ! m.video_1 %s ! jpegenc ! "
      "m.video_2 "
      "heifmux name=m crop=0,0,32,32 video_2::role=thumbnail "
      "video_2::of=video_1",
      numbered_frames (2, 128, 128), numbered_frames (2, 64, 64),
      numbered_frames (2, 32, 32));
  const Run *run = play (
      "filesrc location=%s ! heifdemux select=track:3 ! heifdec ! " OUT, path);

  assert_text (caps_field (clean_samples (run)->pdata[0], "width"), "16");
}
GST_END_TEST

GST_START_TEST (descriptions_are_stripped_from_copies_and_from_encodings)
{
  const gchar *path = written ("in.heic",
      "%s ! heifmux video_0::label=Private1 video_0::alt-text=Private2 "
      "video_0::created=2026-05-31T14:00:00Z",
      hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)));

  for (guint i = 0; i < 4; i++) {
    GBytes *file = load (written ("out.heic",
        "filesrc location=%s ! heifdemux select=primary ! %s strip=exif+xmp%s",
        path, i % 2 ? "heifdec ! heifenc" : "heifmux",
        i < 2 ? "" : "+descriptions"));

    fail_unless_equals_int (
        find_bytes (file, pack ("cc", "Priv", "ate2")) > 0, i < 2);
    fail_if (i >= 2 &&
        (find_bytes (file, pack ("c", "Priv")) > 0 ||
            find_bytes (file, pack ("c", "crtt")) > 0));
  }
}
GST_END_TEST

GST_START_TEST (many_alternatives_turn_together)
{
  Still *still = still_of_noise (64, 48, NULL);
  const Item *first = still->items->pdata[0];
  GBytes *members = pack ("4", first->id);
  const Item *last = NULL;

  for (guint i = 1; i < 20; i++) {
    Item *twin = add_item (still, first->type, first->data);

    g_ptr_array_extend (twin->properties, first->properties, NULL, NULL);
    members = pack ("b4", members, twin->id);
    last = twin;
  }
  still->groups = box ("altr", "444b", 0, 1000, 20, members);

  const gchar *path = written ("out.heic",
      "filesrc location=%s ! heifdemux select=primary ! heifmux "
      "video-direction=90r",
      still_save (still));
  assert_text (
      caps_field (
          only_sample (play (
              "filesrc location=%s ! heifdemux select=item:%u ! heifdec ! " OUT,
              path, last->id)),
          "width"),
      "48");
}
GST_END_TEST

static Suite *
editing_suite (void)
{
  Suite *suite = suite_create ("editing");
  TCase *group = add_case (suite, "editing");

  tcase_add_test (group, a_copy_keeps_all_that_belongs_to_the_picture);
  tcase_add_test (group, every_pad_linked_keeps_the_whole_file);
  tcase_add_loop_test (
      group, seeded_crops_and_turns_add_up_without_coding_again, 0, 4);
  tcase_add_test (group, tiles_that_are_not_hidden_turn_with_their_grid_alone);
  tcase_add_test (group, the_position_is_erased_and_the_rest_stays);
  tcase_add_loop_test (group, each_kind_of_side_item_can_be_left_out, 0, 4);
  tcase_add_test (group, tags_that_are_set_join_the_metadata_that_is_there);
  tcase_add_test (group, a_sequence_is_turned_and_cropped_with_its_cover);
  tcase_add_test (group, a_thumbnail_track_is_cropped_like_its_own_sequence);
  tcase_add_test (
      group, descriptions_are_stripped_from_copies_and_from_encodings);
  tcase_add_test (group, many_alternatives_turn_together);
  return suite;
}

GST_CHECK_MAIN (editing)
