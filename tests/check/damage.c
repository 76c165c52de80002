/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Our own files of every kind, cut and flipped, give a picture or say what is
 * wrong. */

#include "support/support.h"

#define FLIPS 12

static gboolean
shows (GBytes *file, gboolean pushes, const gchar *what)
{
  const Run *run =
      play ("%s location=%s ! heifdemux select=primary limit-pixels=1000000 "
            "! heifdec limit-pixels=1000000 ! heifrender ! identity "
            "eos-after=30 ! " OUT,
          pushes ? "pushfilesrc" : "filesrc", save ("damaged", file));

  fail_unless (run->error || run->samples->len > 0 || run->warnings->len > 0,
      "%s gives nothing and says nothing", what);
  return run->samples->len > 0;
}

/* Whatever has a size that fits and a type of letters, at any depth. */
static gboolean
box_starts_at (GBytes *file, gsize offset)
{
  const guint8 *data = g_bytes_get_data (file, NULL);
  guint64 size = number_at (file, offset, 4);

  for (guint i = 4; i < 8; i++) {
    if (!g_ascii_isalnum (data[offset + i]) && data[offset + i] != ' ')
      return FALSE;
  }
  return size >= 8 && size <= g_bytes_get_size (file) - offset;
}

GST_START_TEST (a_cut_at_any_box_is_survived)
{
  const GPtrArray *paths = released_files ();

  for (guint i = 0; i < paths->len; i++) {
    GBytes *file = load (paths->pdata[i]);
    guint cuts = 0;

    for (gsize at = 0; at + 8 <= g_bytes_get_size (file); at++) {
      if (box_starts_at (file, at))
        shows (slice (file, 0, at), cuts++ % 2,
            text ("%s, cut at %" G_GSIZE_FORMAT ",",
                (const gchar *) paths->pdata[i], at));
    }
    fail_unless (cuts >= 10);
  }
}
GST_END_TEST

GST_START_TEST (flipped_bytes_are_survived)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (9);
  const GPtrArray *paths = released_files ();
  guint pictures = 0;

  for (guint i = 0; i < paths->len * FLIPS; i++) {
    gsize size = 0;
    g_autofree guint8 *data = g_bytes_unref_to_data (
        g_bytes_ref (load (paths->pdata[i / FLIPS])), &size);

    for (guint n = 0; n <= i % 3; n++)
      data[g_rand_int_range (random, 0, (gint) size)] ^=
          (guint8) g_rand_int_range (random, 1, 256);
    pictures += shows (bytes_of (data, size), i % 2,
        text ("%s, in round %u,", (const gchar *) paths->pdata[i / FLIPS], i));
  }
  fail_unless (pictures > paths->len && pictures < paths->len * FLIPS,
      "%u pictures", pictures);
}
GST_END_TEST

static Suite *
damage_suite (void)
{
  Suite *suite = suite_create ("damage");
  TCase *group = add_case (suite, "damage");

  tcase_add_test (group, a_cut_at_any_box_is_survived);
  tcase_add_test (group, flipped_bytes_are_survived);
  return suite;
}

GST_CHECK_MAIN (damage)
