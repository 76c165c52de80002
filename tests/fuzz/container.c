/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Boxes, items, tracks, and the metadata that we look into. */

#include "format/heif-exif.h"
#include "format/heif-extract.h"
#include "format/heif-icc.h"
#include "format/heif-item-data.h"
#include "format/heif-xmp.h"
#include "fuzz.h"

static void
read_metadata (GBytes *data)
{
  g_autoptr (GByteArray) tiff = heif_exif_tiff (data);
  g_autoptr (GHashTable) xmp = heif_xmp_read (data, NULL);
  g_autoptr (GBytes) checked = tiff ? heif_tiff_checked_copy (tiff) : NULL;
  g_autoptr (GDateTime) time = tiff ? heif_tiff_time (tiff) : NULL;
  gdouble headroom = 0;

  if (tiff) {
    heif_tiff_apple_number (tiff, 33, &headroom);
    heif_tiff_erase_gps (tiff);
  }
}

static void
read_picture (const HeifFile *file, const HeifItem *item)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, item, HEIF_PROBE_BITSTREAMS, &error);
  g_autoptr (HeifFile) part = plan ? heif_extract (file, plan, &error) : NULL;
  g_autoptr (GBytes) written = part ? heif_file_write (part, &error) : NULL;

  g_assert (!written != !error);
  if (plan)
    heif_icc_code_points (heif_plan_profile (plan));
}

static void
walk_timeline (const HeifFile *file, const HeifTrack *track)
{
  HeifTimeline *timeline = heif_timeline_new (
      file, track, HEIF_REPEAT_FILE, heif_file_origin (file));
  HeifMoment moment = { 0 };

  heif_timeline_duration (timeline);
  for (guint i = 0; i < 40 && moment.end < HEIF_FOREVER; i++)
    moment = heif_timeline_moment (timeline, moment.end);
  heif_timeline_free (timeline);
}

void
fuzz_one (GBytes *input)
{
  g_autoptr (HeifFile) file = fuzz_open (input);

  while (file && file->more_fragments && heif_file_read_fragment (file, NULL))
    continue;
  for (guint i = 0; file && i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];
    g_autoptr (GBytes) data = heif_is_any (item->type, "Exif mime")
        ? heif_item_read (file, item, NULL)
        : NULL;

    if (data)
      read_metadata (data);
    else
      read_picture (file, item);
  }
  for (guint i = 0; file && i < file->tracks->len; i++)
    walk_timeline (file, file->tracks->pdata[i]);
}
