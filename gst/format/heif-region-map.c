/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-map.h"

#define IN_REFERENCE 0
#define IN_SAMPLE_GROUP 1
#define CONTAINER_BITS 7

typedef struct
{
  const HeifFile *file;
  const HeifTrack *track;
  guint64 fragment;
  HeifAllowance allowance;
} Reading;

static void
free_mapped (gpointer data)
{
  g_clear_pointer (&((HeifMappedRegion *) data)->note, heif_note_unref);
  g_free (data);
}

static gboolean
read_association (
    Reading *reading, HeifReader *body, HeifNote *note, GError **error)
{
  guint container = heif_read_u8 (body) & CONTAINER_BITS;
  HeifFourcc type = heif_read_u32 (body);
  guint32 index = heif_read_u32 (body);

  if (container == IN_REFERENCE) {
    guint32 id = heif_track_reference (reading->track, type, index);

    return heif_note_add_entity (
        note, reading->file, id, TRUE, &reading->allowance, error);
  }

  const HeifGroupDescription *udes =
      container == IN_SAMPLE_GROUP && heif_is (type, "udes")
      ? heif_track_description (
            reading->track, "udes", index, reading->fragment)
      : NULL;
  if (udes && heif_note_words_equal (note, NULL) &&
      heif_allowance_spend (&reading->allowance, HEIF_LIMIT_TEXT_BYTES,
          g_bytes_get_size (udes->body), "", NULL))
    heif_description_read (heif_reader_of (udes->body), &note->words);
  return TRUE;
}

GHashTable *
heif_region_map_read (const HeifFile *file, const HeifTrack *track,
    const HeifGroupDescription *regm, GError **error)
{
  g_autoptr (GHashTable) map =
      g_hash_table_new_full (NULL, NULL, NULL, free_mapped);
  Reading reading = { file, track, regm->fragment,
    { .limits = &file->limits } };
  HeifReader body = heif_reader_of (regm->body);

  for (guint32 count = heif_read_u32 (&body); count > 0; count--) {
    g_autoptr (HeifNote) note = heif_note_new ();
    guint32 identifier = heif_read_u32 (&body);
    guint associations = heif_read_u16 (&body);
    HeifMappedRegion mapped = { NULL, identifier };

    if (!heif_reader_holds (&body, associations, 9) ||
        !heif_allowance_spend (&reading.allowance, HEIF_LIMIT_REGIONS,
            MAX (associations / 4, 1), "", NULL)) {
      heif_warn (file->warnings,
          "regm: an entry of track %u is cut short or too long, and labels are "
          "left out",
          track->id);
      break;
    }
    for (guint i = 0; i < associations; i++) {
      if (!read_association (&reading, &body, note, error))
        return NULL;
    }
    heif_note_take_id (note, &mapped.id);
    mapped.note = heif_note_finish (g_steal_pointer (&note));
    g_hash_table_insert (
        map, GUINT_TO_POINTER (identifier), g_memdup2 (&mapped, sizeof mapped));
  }
  return g_steal_pointer (&map);
}

GByteArray *
heif_region_map_new (void)
{
  GByteArray *regm = g_byte_array_new ();

  heif_write_u32 (regm, 0);
  return regm;
}

static void
write_association (
    GByteArray *regm, guint container, const gchar *type, guint32 index)
{
  heif_write_u8 (regm, container);
  heif_write_u32 (regm, heif_fourcc (type));
  heif_write_u32 (regm, index);
}

void
heif_region_map_add (
    GByteArray *regm, guint32 identifier, guint32 udes, const GArray *anot)
{
  HeifReader count = heif_reader (regm->data, regm->len);
  guint references = MIN (anot->len, G_MAXUINT16 - 1);

  heif_patch_uint (regm, 0, heif_read_u32 (&count) + 1, 4);
  heif_write_u32 (regm, identifier);
  heif_write_u16 (regm, references + (udes > 0));
  if (udes > 0)
    write_association (regm, IN_SAMPLE_GROUP, "udes", udes);
  for (guint i = 0; i < references; i++)
    write_association (
        regm, IN_REFERENCE, "anot", g_array_index (anot, guint32, i));
}
