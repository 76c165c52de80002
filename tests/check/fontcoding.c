/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The compression of fonts, below the elements. */

#include "format/heif-act3.h"
#include "format/heif-rac3.h"
#include "format/heif-sfnt.h"
#include "support/support.h"

GST_START_TEST (any_stretch_of_a_block_can_be_read_alone)
{
  g_autoptr (GRand) random = g_rand_new_with_seed ((guint32) __i__);
  gint size = __i__ == 0 ? 1 : g_rand_int_range (random, 2, 20000);
  g_autofree guint8 *data = g_malloc ((gsize) size);
  g_autofree guint8 *out = g_malloc ((gsize) size);

  /* From one value to all, with and without repeats. */
  for (gint i = 0; i < size; i++)
    data[i] = i > 40 && __i__ % 2 && i % 50 > 10
        ? data[i - 37]
        : (guint8) g_rand_int_range (random, 0, 1 << MIN (__i__ / 2 * 2, 8));
  g_autoptr (GBytes) block =
      heif_rac3_compress (heif_reader_of (bytes_of (data, (gsize) size)));
  g_autoptr (HeifRac3) rac =
      heif_rac3_open (heif_reader_of (block), HEIF_RAC3_INTERVAL, NULL);
  for (guint i = 0; i < 50; i++) {
    gint offset = i ? g_rand_int_range (random, 0, size) : 0;
    gint length = i ? g_rand_int_range (random, 1, size - offset + 1) : size;

    fail_unless (
        heif_rac3_read (rac, (guint32) offset, (guint32) length, out, NULL));
    fail_unless (memcmp (out, data + offset, (gsize) length) == 0);
  }
}
GST_END_TEST

GST_START_TEST (a_collection_keeps_its_shared_tables)
{
  GBytes *shared = pack ("z", 4000);
  GBytes *collection = pack ("c4444"
                             "42222c444"
                             "42222c444"
                             "b",
      "ttcf", 0x10000, 2, 20, 48, 0x10000, 1, 16, 0, 0, "head", 0, 76, 4000,
      0x10000, 1, 16, 0, 0, "head", 0, 76, 4000, shared);
  HeifLimits limits;

  heif_limits_init (&limits);
  g_autoptr (GBytes) small = heif_font_compress (collection, &limits, NULL);
  fail_unless (
      heif_font_is_compressed (small) && g_bytes_get_size (small) < 1000);
  g_autoptr (GBytes) restored = heif_font_decompress (small, &limits, NULL);
  fail_unless (g_bytes_equal (restored, collection));

  g_autoptr (GError) error = NULL;
  limits.value[HEIF_LIMIT_FONT_BYTES] = 3000;
  fail_if (heif_font_decompress (small, &limits, &error));
  assert_contains (error->message, "limit-font-bytes");
}
GST_END_TEST

GST_START_TEST (glyphs_in_ctf_are_refused_by_name)
{
  GBytes *font = pack ("42222"
                       "c444c444c444"
                       "2z"
                       "z"
                       "22",
      0x10000, 3, 32, 1, 16, "glyf", 0, 60, 16, "head", 0, 76, 56, "loca", 0,
      132, 4, 500, 14, 56, 0, 8);
  g_autoptr (GError) error = NULL;
  guint32 act3 = 0;
  guint32 size = 0;
  HeifLimits limits;

  heif_limits_init (&limits);
  g_autoptr (GBytes) small = heif_font_compress (font, &limits, NULL);
  fail_unless (heif_sfnt_locate (heif_reader_of (small), "act3", &act3, &size));
  /* The header now says that a range holds coded glyphs. */
  fail_if (heif_font_decompress (
      pack ("b44b", slice (small, 0, act3 + 10), 76, 92,
          slice (small, act3 + 18, g_bytes_get_size (small) - act3 - 18)),
      &limits, &error));
  assert_contains (error->message, "CTF");
}
GST_END_TEST

GST_START_TEST (tables_far_from_any_mark_are_refused)
{
  enum
  {
    TABLES = 64,
    START = 12 + 16 * (TABLES + 1),
    ACT3_SIZE = 20 + 2 * 14,
    CODE_BYTES = 1000,
    LENGTH = 8 * CODE_BYTES * 255
  };
  /* One token of 255 bytes with a code of one bit, and no marks. */
  GBytes *header = pack ("4"
                         "4114z"
                         "1144"
                         "4",
      LENGTH, 1, 255, 0, 255, 255, 1, 1, 0, 0, 0);
  gint codes_at = (gint) g_bytes_get_size (header) + 12;
  GBytes *font = pack (
      "42zc444", 0x10000, TABLES + 1, 6, "act3", 0, START, (gint) ACT3_SIZE);
  g_autoptr (GError) error = NULL;
  HeifLimits limits;

  for (gint i = 1; i <= TABLES; i++)
    font = pack ("b4444", font, i, 0, START + LENGTH - i, 1);
  font = pack ("bz2"
               "4442"
               "4442"
               "44b4z",
      font, 18, 2, 0, START, 0, 0, START, LENGTH, START + ACT3_SIZE, 128,
      0x52414303, codes_at + CODE_BYTES, header, 8 * codes_at, CODE_BYTES);
  heif_limits_init (&limits);
  g_autoptr (GBytes) plain = heif_font_decompress (font, &limits, &error);
  fail_unless (plain == NULL);
  assert_contains (error->message, "marks");
}
GST_END_TEST

static Suite *
fontcoding_suite (void)
{
  Suite *suite = suite_create ("fontcoding");
  TCase *group = add_case (suite, "fontcoding");

  tcase_add_loop_test (group, any_stretch_of_a_block_can_be_read_alone, 0, 12);
  tcase_add_test (group, a_collection_keeps_its_shared_tables);
  tcase_add_test (group, glyphs_in_ctf_are_refused_by_name);
  tcase_add_test (group, tables_far_from_any_mark_are_refused);
  return suite;
}

GST_CHECK_MAIN (fontcoding)
