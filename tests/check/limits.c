/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each limit at its default, passed by one, in a process with little memory and
 * time. */

#include "config.h"

#include <sys/resource.h>
#include <unistd.h>

#include "support/support.h"

#define MIB (1 << 20)

static void
cap_process (rlim_t mebibytes G_GNUC_UNUSED)
{
  fail_unless (setrlimit (RLIMIT_CPU, &(struct rlimit){ 30, 30 }) == 0);
#ifndef __SANITIZE_ADDRESS__
  /* The sanitizer reserves terabytes. Each core's threads reserve stacks. */
  rlim_t bytes = (mebibytes + (rlim_t) 32 * g_get_num_processors ()) * MIB;
  fail_unless (setrlimit (RLIMIT_DATA, &(struct rlimit){ bytes, bytes }) == 0);
#endif
}

static const Run *
play_capped (const gchar *path)
{
  cap_process (300);
  return play (
      "filesrc location=%s ! heifdemux select=primary ! heifdec ! " OUT, path);
}

static GBytes *
repeated (GBytes *part, guint count)
{
  GByteArray *all = g_byte_array_new ();

  for (guint i = 0; i < count; i++)
    g_byte_array_append (
        all, g_bytes_get_data (part, NULL), (guint) g_bytes_get_size (part));
  return keep (
      g_byte_array_free_to_bytes (all), (GDestroyNotify) g_bytes_unref);
}

/* It takes no room on the disk. */
static const gchar *
with_huge_box (const gchar *type, guint body)
{
  GBytes *start = pack (
      "b4c", box ("ftyp", "c4cc", "heic", 0, "mif1", "heic"), body + 8, type);
  const gchar *path = save ("huge.heic", start);

  fail_unless (truncate (path, (off_t) (g_bytes_get_size (start) + body)) == 0);
  return path;
}

static Item *
add_bomb (Still *still, const gchar *content_type, guint size)
{
  run_program (
      "sh -c \"head -c %u /dev/zero | gzip -1 > %s\"", size, scratch ("bomb"));
  Item *item = add_item (still, "mime", load (scratch ("bomb")));

  item->content_type = content_type;
  item->encoding = "gzip";
  return item;
}

static void
assert_picture_survives (const Still *still, const gchar *warning)
{
  const Run *run = play_capped (still_save (still));

  fail_unless (!run->error && run->samples->len == 1, "%s", run->error);
  assert_contains (run->warnings->str, warning);
}

GST_START_TEST (pixels)
{
  Still *still = still_of_noise (32, 32, NULL);
  Item *canvas = make_primary (still,
      add_item (still, "iovl", pack ("11z4444", 0, 1, 8, 32768, 32769, 0, 0)));

  add_reference (still, "dimg",
      add_property (canvas, ispe (32768, 32769), FALSE),
      still->items->pdata[0]);
  assert_contains (play_capped (still_save (still))->error,
      "1073774592 exceeds the limit of 1073741824 (property limit-pixels)");
}
GST_END_TEST

GST_START_TEST (pixels_behind_a_later_header)
{
  Still *still = still_new ();
  Item *item = add_coded (still,
      encode_one (__i__ ? "av01" : "hvc1", "yuv420p",
          planes_noise (64, 64, "yuv420p", 1)),
      0);
  const Coded *large = encode_one (__i__ ? "av01" : "hev1", "yuv420p",
      planes_flat (512, 512, 8, 90, 128, 128));
  g_autoptr (GstElementFactory) ours =
      gst_element_factory_find (__i__ ? "heifdav1ddec" : "heifavcodecdec");

  /* Stock decoders take no limit. */
  if (!ours)
    return;
  item->data = __i__ ? pack ("bb", item->data, large->frames[0].data)
                     : large->frames[0].data;
  assert_contains (
      play ("filesrc location=%s ! heifdec limit-pixels=10000 ! " OUT,
          still_save (still))
          ->error,
      "limit-pixels");
}
GST_END_TEST

GST_START_TEST (items)
{
  GBytes *entries =
      repeated (box ("infe", "442cs", 3 << 24, 1, 0, "hvc1", ""), 100001);
  GBytes *meta = box ("meta", "4bb", 0, box ("hdlr", "44cz", 0, 0, "pict", 13),
      box ("iinf", "44b", 1 << 24, 100001, entries));

  assert_contains (
      play_capped (
          save ("many.heic",
              pack ("bb", box ("ftyp", "c4c", "mif1", 0, "mif1"), meta)))
          ->error,
      "100001 exceeds the limit of 100000 (property limit-items)");
}
GST_END_TEST

GST_START_TEST (depth)
{
  assert_contains (play_capped (still_save (still_of_identities (17)))->error,
      "17 exceeds the limit of 16 (property limit-depth)");
}
GST_END_TEST

GST_START_TEST (header_bytes)
{
  assert_contains (play_capped (with_huge_box ("meta", 256 * MIB + 1))->error,
      "the limit of 268435456 (property limit-header-bytes)");
}
GST_END_TEST

GST_START_TEST (samples)
{
  GBytes *file = movie_bytes (
      &(Track){ .coded = encode_numbered ("hvc1", "yuv420p", 32, 32, 0, 2, 1) },
      1, HEADERS_FIRST);
  gsize sizes = (gsize) find_bytes (file, pack ("c", "stsz")) + 8;

  file = pack ("b44b", slice (file, 0, sizes), 1, 50000001,
      slice (file, sizes + 8, G_MAXSIZE));
  assert_contains (play_capped (save ("long.heics", file))->error,
      "50000001 exceeds the limit of 50000000 (property limit-samples)");
}
GST_END_TEST

GST_START_TEST (text_bytes)
{
  Still *still = still_of_noise (32, 32, NULL);

  add_reference (still, "text", add_bomb (still, "text/plain", 16 * MIB + 1),
      still->items->pdata[0]);
  assert_picture_survives (
      still, "the limit of 16777216 (property limit-text-bytes)");
}
GST_END_TEST

GST_START_TEST (font_bytes)
{
  Still *still = still_of_noise (32, 32, NULL);
  Item *words = add_item (still, "mime", pack ("c", "Tide"));

  words->content_type = "text/plain";
  add_reference (still, "text", words, still->items->pdata[0]);
  add_reference (
      still, "font", words, add_bomb (still, "font/ttf", 64 * MIB + 1));
  assert_picture_survives (
      still, "the limit of 67108864 (property limit-font-bytes)");
}
GST_END_TEST

GST_START_TEST (mask_bytes)
{
  Still *still = still_of_noise (32, 32, NULL);
  Item *regions = add_item (
      still, "rgan", pack ("1122112222", 0, 0, 32, 32, 1, 4, 0, 0, 32, 32));
  Item *mask = add_property (
      add_item (still, "mski", pack ("z", 16)), ispe (16384, 16385), FALSE);

  add_property (mask, box ("mskC", "41", 0, 8), TRUE)->hidden = TRUE;
  add_reference (still, "cdsc", regions, still->items->pdata[0]);
  add_reference (still, "mask", regions, mask);
  assert_picture_survives (
      still, "the limit of 268435456 (property limit-mask-bytes)");
}
GST_END_TEST

GST_START_TEST (regions)
{
  Still *still = still_of_noise (32, 32, NULL);

  for (guint i = 0; i <= 400; i++) {
    guint count = i < 400 ? 250 : 1;

    add_reference (still, "cdsc",
        add_item (still, "rgan",
            pack ("11221b", 0, 0, 32, 32, count,
                repeated (pack ("122", 0, 1, 1), count))),
        still->items->pdata[0]);
  }
  assert_picture_survives (
      still, "the limit of 100000 (property limit-regions)");
}
GST_END_TEST

GST_START_TEST (buffer_bytes)
{
  const gchar *source = piped (with_huge_box ("mdat", 256 * MIB + 1));

  cap_process (600);
  assert_contains (
      play ("%s blocksize=65536 ! heifdemux ! " OUT, source)->error,
      "limit-buffer-bytes");
}
GST_END_TEST

static Suite *
limits_suite (void)
{
  Suite *suite = suite_create ("limits");
  TCase *group = add_case (suite, "limits");

  tcase_add_test (group, pixels);
  tcase_add_loop_test (group, pixels_behind_a_later_header, 0, 2);
  tcase_add_test (group, items);
  tcase_add_test (group, depth);
  tcase_add_test (group, header_bytes);
  tcase_add_test (group, samples);
  tcase_add_test (group, text_bytes);
  tcase_add_test (group, font_bytes);
  tcase_add_test (group, mask_bytes);
  tcase_add_test (group, regions);
  tcase_add_test (group, buffer_bytes);
  return suite;
}

GST_CHECK_MAIN (limits)
