/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>

#include "support.h"

typedef struct
{
  gpointer data;
  GDestroyNotify destroy;
} Kept;

static GSList *kept;
static gchar *folder;
static const gchar *sanitizer;
G_LOCK_DEFINE_STATIC (kept);

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* GLib and the plugin registry leak on purpose while they start, with stacks
 * too short for a suppression. So leaks count from the first test case on. */
__attribute__ ((section (".preinit_array"), used)) static void (*ignore_leaks) (
    void) = __lsan_disable;
#define count_leaks() __lsan_enable ()
#else
#define count_leaks() ((void) 0)
#endif

gpointer
keep (gpointer data, GDestroyNotify destroy)
{
  G_LOCK (kept);
  if (data)
    kept = g_slist_prepend (
        kept, g_memdup2 (&(Kept){ data, destroy }, sizeof (Kept)));
  G_UNLOCK (kept);
  return data;
}

const gchar *
text (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  gchar *result = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return keep (result, g_free);
}

GBytes *
bytes_of (gconstpointer data, gsize size)
{
  return keep (g_bytes_new (data, size), (GDestroyNotify) g_bytes_unref);
}

GBytes *
slice (GBytes *bytes, gsize offset, gsize size)
{
  return keep (g_bytes_new_from_bytes (bytes, offset,
                   MIN (size, g_bytes_get_size (bytes) - offset)),
      (GDestroyNotify) g_bytes_unref);
}

const gchar *
scratch (const gchar *name)
{
  if (!folder)
    folder = g_dir_make_tmp ("gst-heif-XXXXXX", NULL);
  fail_unless (folder != NULL);
  return text ("%s/%s", folder, name);
}

const gchar *
save (const gchar *name, GBytes *bytes)
{
  const gchar *path = scratch (name);

  g_remove (path);
  fail_unless (g_file_set_contents_full (path, g_bytes_get_data (bytes, NULL),
      (gssize) g_bytes_get_size (bytes), G_FILE_SET_CONTENTS_NONE, 0644, NULL));
  return path;
}

const gchar *
save_text (const gchar *name, const gchar *content)
{
  return save (name, bytes_of (content, strlen (content)));
}

GBytes *
load (const gchar *path)
{
  gchar *content = NULL;
  gsize size = 0;

  fail_unless (g_file_get_contents (path, &content, &size, NULL),
      "cannot read %s", path);
  return keep (
      g_bytes_new_take (content, size), (GDestroyNotify) g_bytes_unref);
}

const gchar *
gst_program (const gchar *name)
{
  return sanitizer ? text ("env LD_PRELOAD=%s ASAN_OPTIONS=detect_leaks=0 %s",
                         sanitizer, name)
                   : name;
}

const gchar *
run_program (const gchar *format, ...)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *complaints = NULL;
  gchar *output = NULL;
  gint status = 0;
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *command = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  gboolean succeeded = g_spawn_command_line_sync (
                           command, &output, &complaints, &status, &error) &&
      g_spawn_check_wait_status (status, &error);
  fail_unless (succeeded, "%s: %s: %.500s", command,
      error ? error->message : "", complaints);
  return keep (output, g_free);
}

gssize
find_bytes (GBytes *haystack, GBytes *needle)
{
  gsize size = 0;
  gsize length = 0;
  const guint8 *data = g_bytes_get_data (haystack, &size);
  const guint8 *wanted = g_bytes_get_data (needle, &length);

  for (gsize i = 0; i + length <= size; i++) {
    if (data[i] == wanted[0] && memcmp (data + i, wanted, length) == 0)
      return (gssize) i;
  }
  return -1;
}

static void
remove_tree (const gchar *path)
{
  g_autoptr (GDir) dir = g_file_test (path, G_FILE_TEST_IS_SYMLINK)
      ? NULL
      : g_dir_open (path, 0, NULL);
  const gchar *name = NULL;

  while (dir && (name = g_dir_read_name (dir))) {
    g_autofree gchar *child = g_build_filename (path, name, NULL);

    remove_tree (child);
  }
  fail_unless (g_remove (path) == 0);
}

static void
tear_down (void)
{
  while (kept) {
    g_autofree Kept *latest = kept->data;

    kept = g_slist_delete_link (kept, kept);
    latest->destroy (latest->data);
  }
  if (folder)
    remove_tree (folder);
  g_clear_pointer (&folder, g_free);
}

void
compare_text (const gchar *file, gint line, const gchar *actual,
    const gchar *expected, gboolean whole)
{
  gsize same = 0;

  while (whole && actual && actual[same] && actual[same] == expected[same])
    same++;
  same -= MIN (same, 40);
  fail_unless (actual &&
          (whole ? g_str_equal (actual, expected)
                 : strstr (actual, expected) != NULL),
      "%s:%d: '%.600s' %s '%.600s'", file, line,
      actual ? actual + same : "(null)", whole ? "is not" : "lacks",
      expected + same);
}

TCase *
add_case (Suite *suite, const gchar *name)
{
  static gboolean has_cases;
  TCase *group = tcase_create (name);

  /* Only the programs that load the plugins are to have it. */
  if (!sanitizer)
    sanitizer = g_intern_string (g_getenv ("LD_PRELOAD"));
  g_unsetenv ("LD_PRELOAD");
  if (!has_cases)
    count_leaks ();
  has_cases = TRUE;

  tcase_add_checked_fixture (group, NULL, tear_down);
  tcase_set_timeout (group, 180);
  suite_add_tcase (suite, group);
  return group;
}
