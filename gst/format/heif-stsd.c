/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sample entries (ISO/IEC 14496-12, 8.5.2, 12.1.3 and 12.2.3). */

#include "heif-meta.h"
#include "heif-movie.h"
#include "heif-property.h"
#include "heif-region-sample.h"

#define MAX_BOXES 64

static void
read_visual_fields (HeifSampleEntry *entry, HeifReader *body)
{
  heif_reader_skip (body, 16);
  entry->width = heif_read_u16 (body);
  entry->height = heif_read_u16 (body);
  heif_reader_skip (body, 50);
}

/* QuickTime's versions 1 and 2 add fields. ISO's version 1, which needs version
 * 1 of 'stsd', does not. */
static void
read_audio_fields (HeifSampleEntry *entry, HeifReader *body, guint stsd_version)
{
  guint version = heif_read_u16 (body);

  heif_reader_skip (body, 6);
  entry->channels = heif_read_u16 (body);
  entry->bits = heif_read_u16 (body);
  heif_read_u32 (body);
  entry->rate = heif_read_u32 (body) >> 16;
  if (version == 1 && stsd_version == 0)
    heif_reader_skip (body, 16);
  if (version == 2) {
    gdouble rate = 0;

    heif_read_u32 (body);
    guint64 bits = heif_read_uint (body, 8);
    memcpy (&rate, &bits, sizeof rate);
    entry->rate = rate >= 1 && rate <= G_MAXINT ? (guint) rate : 0;
    entry->channels = heif_read_u32 (body);
    heif_read_u32 (body);
    entry->bits = heif_read_u32 (body);
    entry->lpcm_flags = heif_read_u32 (body);
    heif_reader_skip (body, 8);
  }
}

static void
read_boxes (HeifSampleEntry *entry, HeifReader body)
{
  HeifBox box;

  while (entry->boxes->len < MAX_BOXES && heif_box_next (&body, &box))
    heif_properties_add (entry->boxes,
        (HeifProperty){ box.type, heif_reader_copy (&box.body), FALSE });
}

static void
complete_audio (HeifSampleEntry *entry, const HeifTrack *track)
{
  HeifReader pcm = heif_property_body (entry->boxes, "pcmC");
  HeifReader rate = heif_property_body (entry->boxes, "srat");

  read_boxes (entry, heif_property_body (entry->boxes, "wave"));
  heif_reader_skip (&pcm, 5);
  heif_read_full_box (&rate);
  if (pcm.left > 0)
    entry->bits = heif_read_u8 (&pcm);
  else if (heif_is_any (entry->type, "in24 in32 fl32 fl64"))
    entry->bits =
        (guint) g_ascii_strtoull (HEIF_NAME (entry->type) + 2, NULL, 10);
  if (rate.left >= 4)
    entry->rate = heif_read_u32 (&rate);
  /* The field has 16 bits; higher rates are told by the timescale. */
  if (entry->rate == 0 ||
      (track->timescale > G_MAXUINT16 &&
          entry->rate == (track->timescale & G_MAXUINT16)))
    entry->rate = track->timescale;
}

gboolean
heif_stsd_read (
    HeifTrack *track, HeifReader body, HeifReader dinf, GError **error)
{
  g_autoptr (GPtrArray) places = heif_dinf_read (dinf);
  guint version = heif_read_full_box (&body).version;
  guint32 count = heif_read_u32 (&body);
  gboolean audio = heif_is (track->handler, "soun");
  HeifBox box;

  if (count > HEIF_MAX_SAMPLE_ENTRIES)
    return heif_fail (error, LIMIT,
        "stsd: %u sample entries exceed the limit of %d", count,
        HEIF_MAX_SAMPLE_ENTRIES);

  while (track->entries->len < count && heif_box_next (&body, &box)) {
    HeifSampleEntry *entry = heif_track_add_entry (track, box.type);
    heif_reader_skip (&box.body, 6);

    guint place = heif_read_u16 (&box.body);
    entry->other_file = place > 0 && place <= places->len
        ? g_strdup (places->pdata[place - 1])
        : NULL;
    if (heif_track_is_visual (track))
      read_visual_fields (entry, &box.body);
    else if (audio)
      read_audio_fields (entry, &box.body, version);
    if (!heif_box_check (&box.body, HEIF_NAME (box.type), error))
      return FALSE;
    if (heif_track_is_visual (track) || audio ||
        heif_is_any (box.type, HEIF_REGION_ENTRIES " wvtt fnt1"))
      read_boxes (entry, box.body);
    else
      entry->fields = heif_reader_copy (&box.body);
    if (audio)
      complete_audio (entry, track);
  }
  return track->entries->len > 0 ||
      heif_fail (error, MALFORMED, "stsd: there is no sample entry");
}

static void
write_visual_fields (const HeifSampleEntry *entry, GByteArray *out)
{
  heif_write_zeros (out, 16);
  heif_write_u16 (out, entry->width);
  heif_write_u16 (out, entry->height);
  heif_write_u32 (out, 72 << 16); /* dots per inch */
  heif_write_u32 (out, 72 << 16);
  heif_write_u32 (out, 0);
  heif_write_u16 (out, 1); /* frames per sample */
  heif_write_zeros (out, 32);
  heif_write_u16 (out, 24); /* colour without alpha */
  heif_write_u16 (out, 0xffff);
}

static void
write_audio_fields (const HeifSampleEntry *entry, GByteArray *out)
{
  heif_write_zeros (out, 8);
  heif_write_u16 (out, entry->channels);
  heif_write_u16 (out, entry->bits);
  heif_write_u32 (out, 0);
  heif_write_u32 (out, entry->rate <= G_MAXUINT16 ? entry->rate << 16 : 0);
}

void
heif_stsd_write (const HeifTrack *track, GByteArray *out)
{
  gsize list = heif_full_box_open (out, heif_fourcc ("stsd"), 0, 0);

  heif_write_u32 (out, track->entries->len);
  for (guint i = 0; i < track->entries->len; i++) {
    const HeifSampleEntry *entry = track->entries->pdata[i];
    gsize mark = heif_box_open (out, entry->type);

    heif_write_uint (out, 1, 8); /* the data reference */
    if (heif_track_is_visual (track))
      write_visual_fields (entry, out);
    else if (heif_is (track->handler, "soun"))
      write_audio_fields (entry, out);
    heif_write_bytes (out, entry->fields);
    for (guint b = 0; b < entry->boxes->len; b++)
      heif_box_write (out, g_array_index (entry->boxes, HeifProperty, b).type,
          g_array_index (entry->boxes, HeifProperty, b).body);
    heif_box_close (out, mark);
  }
  heif_box_close (out, list);
}
