/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The entry points of libFuzzer, and reading a file from its input. */

#include "fuzz.h"

#include "format/heif-region-track.h"
#include "format/heif-text-track.h"
#include "format/heif-track-picture.h"

#define MOMENTS 40

static HeifLimits limits;

int
LLVMFuzzerInitialize (G_GNUC_UNUSED int *argc, G_GNUC_UNUSED char ***argv)
{
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_ERROR);
  heif_limits_init (&limits);
  for (guint i = 0; i < HEIF_N_LIMITS; i++)
    limits.value[i] = MIN (limits.value[i], 1 << 18);
  return 0;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GBytes) input = g_bytes_new (data, size);

  fuzz_one (input);
  return 0;
}

const HeifLimits *
fuzz_limits (void)
{
  return &limits;
}

HeifFile *
fuzz_open (GBytes *input)
{
  static HeifMemorySource source;
  g_autoptr (GError) error = NULL;

  heif_memory_source_init (&source, input);
  HeifFile *file = heif_file_open (&source.source, &limits, &error);
  g_assert (!file != !error);
  return file;
}

HeifAnnotations *
fuzz_read_annotations (HeifFile *file, gboolean of_texts, HeifMotion motion)
{
  HeifPlayback playback = { file, HEIF_REPEAT_FINITE, heif_file_origin (file),
    motion };
  HeifAnnotations *all = heif_annotations_new ();

  for (guint i = 0; i < file->items->len; i++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (HeifAnnotations) own = heif_item_is_image (file->items->pdata[i])
        ? heif_annotations_read (file, file->items->pdata[i], &error)
        : NULL;

    if (own)
      heif_annotations_take_all (all, own);
  }
  for (guint i = 0; i < file->tracks->len; i++) {
    const HeifTrack *track = file->tracks->pdata[i];
    HeifMoment moment = { 0 };

    if (of_texts ? !heif_track_has_cues (track)
                 : heif_track_role (track) != HEIF_ROLE_REGIONS)
      continue;
    HeifCueTrack *cues = (of_texts ? heif_text_track_new
                                   : heif_region_track_new) (&playback, track);
    for (guint n = 0; n < MOMENTS && moment.end < HEIF_FOREVER; n++) {
      g_autoptr (GError) error = NULL;

      if (!heif_cue_track_read (cues, moment.end, 0, &moment, all, &error))
        break;
    }
    heif_cue_track_free (cues);
  }
  return all;
}
