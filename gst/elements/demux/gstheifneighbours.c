/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstheifneighbours.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "format/heif-item-data.h"
#include "format/heif-track.h"

#define MOST_NEIGHBOURS 256

typedef struct
{
  HeifSource source;
  gint descriptor;
} Neighbour;

static GBytes *
read_neighbour (HeifSource *source, guint64 offset, gsize size, GError **error)
{
  gsize wanted = (gsize) MIN (size, source->size - MIN (offset, source->size));
  g_autofree guint8 *data = g_malloc (wanted);
  gssize got = wanted > 0
      ? pread (((Neighbour *) source)->descriptor, data, wanted, (off_t) offset)
      : 0;

  if (got < 0)
    heif_set_error (error, MALFORMED, "dref: the other file cannot be read: %s",
        g_strerror (errno));
  return got < 0 ? NULL
                 : g_bytes_new_take (g_steal_pointer (&data), (gsize) got);
}

static void
close_neighbour (gpointer neighbour)
{
  close (((Neighbour *) neighbour)->descriptor);
  g_free (neighbour);
}

static gchar *
find_folder (GstPad *sinkpad)
{
  g_autoptr (GstQuery) query = gst_query_new_uri ();
  g_autofree gchar *uri = NULL;

  if (gst_pad_peer_query (sinkpad, query))
    gst_query_parse_uri (query, &uri);
  g_autofree gchar *path = uri ? g_filename_from_uri (uri, NULL, NULL) : NULL;
  return path ? g_path_get_dirname (path) : NULL;
}

/* A link could lead out of the folder, and a pipe would never answer. */
static HeifSource *
open_neighbour (GHashTable *neighbours, const gchar *folder,
    const gchar *location, GPtrArray *warnings)
{
  g_autofree gchar *name = g_uri_unescape_string (
      location + (g_str_has_prefix (location, "./") ? 2 : 0), NULL);
  Neighbour *neighbour = g_hash_table_lookup (neighbours, location);
  struct stat status;

  if (neighbour)
    return &neighbour->source;
  if (!folder || !name || !*name || strpbrk (name, "/\\:") ||
      g_hash_table_size (neighbours) == MOST_NEIGHBOURS) {
    heif_warn (warnings,
        "dref: '%s' is not opened: it must be one of at most %d names in the "
        "folder of a local file",
        location, MOST_NEIGHBOURS);
    return NULL;
  }
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  gint descriptor =
      open (path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (descriptor < 0 || fstat (descriptor, &status) != 0 ||
      !S_ISREG (status.st_mode)) {
    heif_warn (warnings,
        "dref: '%s' is not opened: it is missing, unreadable, or no plain file",
        location);
    if (descriptor >= 0)
      close (descriptor);
    return NULL;
  }
  neighbour = g_new (Neighbour, 1);
  *neighbour =
      (Neighbour){ { read_neighbour, (guint64) status.st_size }, descriptor };
  g_hash_table_insert (neighbours, g_strdup (location), neighbour);
  return &neighbour->source;
}

static void
load_item (const HeifFile *file, HeifItem *item, HeifSource *source,
    HeifAllowance *allowance)
{
  HeifFile elsewhere = *file;
  g_autoptr (GError) error = NULL;
  HeifItemPlace place;

  elsewhere.source = source;
  if (heif_item_locate (&elsewhere, item, &place, &error) &&
      heif_allowance_spend (allowance, HEIF_LIMIT_BUFFER_BYTES, place.size,
          "size of the items in other files", &error))
    item->data = heif_item_read (&elsewhere, item, &error);
  if (error)
    item->fault = g_strdup_printf ("dref: %s", error->message);
  g_array_set_size (item->extents, 0);
  g_clear_pointer (&item->other_file, g_free);
}

GHashTable *
gst_heif_neighbours_open (GstPad *sinkpad, HeifFile *file)
{
  GHashTable *neighbours =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, close_neighbour);
  g_autofree gchar *folder = find_folder (sinkpad);
  HeifAllowance allowance = { .limits = &file->limits };

  for (guint i = 0; i < file->items->len; i++) {
    HeifItem *item = file->items->pdata[i];
    HeifSource *source = item->other_file && !item->fault
        ? open_neighbour (neighbours, folder, item->other_file, file->warnings)
        : NULL;

    if (source)
      load_item (file, item, source, &allowance);
  }
  for (guint t = 0; t < file->tracks->len; t++) {
    const HeifTrack *track = file->tracks->pdata[t];

    for (guint i = 0;
         (heif_track_is_visual (track) || heif_is (track->handler, "soun")) &&
         i < track->entries->len;
         i++) {
      HeifSampleEntry *entry = track->entries->pdata[i];

      entry->source = entry->other_file ? open_neighbour (neighbours, folder,
                                              entry->other_file, file->warnings)
                                        : NULL;
    }
  }
  return neighbours;
}
