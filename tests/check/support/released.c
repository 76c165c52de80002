/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The files that the releases have written. */

#include "support.h"

static gint
compare_paths (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

const GPtrArray *
released_files (void)
{
  GPtrArray *paths =
      keep (g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
  g_autoptr (GDir) releases = g_dir_open (RELEASED_FOLDER, 0, NULL);

  for (const gchar *release = NULL; (release = g_dir_read_name (releases));) {
    const gchar *folder = text (RELEASED_FOLDER "/%s", release);
    g_autoptr (GDir) files =
        g_ascii_isdigit (*release) ? g_dir_open (folder, 0, NULL) : NULL;

    for (const gchar *name = NULL; files && (name = g_dir_read_name (files));) {
      if (!g_str_has_suffix (name, ".txt"))
        g_ptr_array_add (paths, (gpointer) text ("%s/%s", folder, name));
    }
  }
  fail_unless (paths->len > 0);
  g_ptr_array_sort (paths, compare_paths);
  return paths;
}
