/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-integrity.h"

#include "heif-grouping.h"
#include "heif-item-data.h"

#define DIGEST_SIZE 16
#define MOST_DIGESTS 8
#define HAS_PARAMETER 1

typedef struct
{
  HeifFourcc input;
  HeifFourcc grouping;
  GBytes *indices; /* of the descriptions that count; NULL or empty: all */
  guint8 stated[DIGEST_SIZE];
  GChecksum *checksum;
} Digest;

struct _HeifDigests
{
  Digest digests[MOST_DIGESTS];
  guint count;
  guint next_sample;
  gboolean is_done;
};

static Digest *
add_digest (HeifDigests *self, HeifFourcc input)
{
  self->digests[self->count] =
      (Digest){ .input = input, .checksum = g_checksum_new (G_CHECKSUM_MD5) };
  return &self->digests[self->count++];
}

HeifDigests *
heif_digests_new (void)
{
  HeifDigests *self = g_new0 (HeifDigests, 1);

  add_digest (self, heif_fourcc ("stsz"));
  add_digest (self, heif_fourcc ("trak"));
  return self;
}

void
heif_digests_free (HeifDigests *self)
{
  for (guint i = 0; i < self->count; i++) {
    g_checksum_free (self->digests[i].checksum);
    g_bytes_unref (self->digests[i].indices);
  }
  g_free (self);
}

static gboolean
read_digest (HeifDigests *self, HeifReader stated, HeifReader *body,
    const HeifFullBox *header)
{
  HeifFourcc input = heif_read_u32 (body);
  HeifFourcc grouping = heif_is (input, "sgpd") ? heif_read_u32 (body) : 0;

  heif_reader_skip (
      body, grouping && header && (header->flags & HAS_PARAMETER) ? 4 : 0);
  HeifReader indices = heif_reader_slice (
      body, grouping && header ? 4 * (guint64) heif_read_u32 (body) : 0);
  if (body->overrun || stated.left != DIGEST_SIZE)
    return FALSE;
  if (self->count < MOST_DIGESTS && heif_is_any (input, "stsz trak sgpd")) {
    Digest *digest = add_digest (self, input);

    digest->grouping = grouping;
    digest->indices = heif_reader_copy (&indices);
    memcpy (digest->stated, stated.data, DIGEST_SIZE);
  }
  return TRUE;
}

static gboolean
read_draft (HeifDigests *self, HeifReader body)
{
  gboolean whole = TRUE;

  heif_read_full_box (&body);
  while (whole && body.left > 0) {
    g_autofree gchar *text = heif_read_string (&body);
    gsize size = 0;
    g_autofree guchar *stated = g_base64_decode (text, &size);

    whole = read_digest (self, heif_reader (stated, size), &body, NULL);
  }
  return whole;
}

static gboolean
read_item (HeifDigests *self, const HeifFile *items, const HeifItem *item)
{
  g_autoptr (GBytes) data = heif_item_check (item, NULL)
      ? heif_item_read_start (items, item, G_MAXUINT16, NULL)
      : NULL;
  HeifReader boxes = heif_reader_of (data);
  gboolean whole = data != NULL;
  HeifBox box;

  while (whole && heif_box_next (&boxes, &box)) {
    HeifFullBox header = heif_read_full_box (&box.body);

    whole = !heif_is (box.type, "md5i") ||
        read_digest (self, heif_reader_slice (&box.body, DIGEST_SIZE),
            &box.body, &header);
  }
  return whole && !boxes.overrun;
}

HeifDigests *
heif_digests_read (const HeifFile *items, GPtrArray *warnings)
{
  HeifDigests *self = g_new0 (HeifDigests, 1);
  gboolean whole =
      !items->integrity || read_draft (self, heif_reader_of (items->integrity));

  for (guint i = 0;
       whole && i < items->items->len && self->count < MOST_DIGESTS; i++) {
    if (heif_is (((const HeifItem *) items->items->pdata[i])->type, "mint"))
      whole = read_item (self, items, items->items->pdata[i]);
  }
  if (!whole)
    heif_warn (warnings, "mint: a digest is damaged, and is not checked");
  if (self->count == 0)
    g_clear_pointer (&self, heif_digests_free);
  return self;
}

static gboolean
covers (const Digest *digest, const HeifTrack *track, guint index)
{
  HeifReader indices = heif_reader_of (digest->indices);

  if (digest->grouping == 0)
    return TRUE;
  guint32 group =
      heif_track_group_index (track, HEIF_NAME (digest->grouping), index);
  gboolean is_listed = indices.left == 0;
  for (guint i = 0; i < G_MAXUINT8 && indices.left > 0; i++)
    is_listed |= heif_read_u32 (&indices) == group;
  return group > 0 && is_listed;
}

void
heif_digests_add (
    HeifDigests *self, const HeifTrack *track, guint index, GBytes *sample)
{
  HeifReader bytes = heif_reader_of (sample);
  guint32 size = GUINT32_TO_BE ((guint32) bytes.left);

  if (self->is_done || index != self->next_sample)
    return;
  self->next_sample++;
  for (guint i = 0; i < self->count; i++) {
    const Digest *digest = &self->digests[i];

    if (heif_is (digest->input, "stsz"))
      g_checksum_update (digest->checksum, (const guchar *) &size, sizeof size);
    else if (covers (digest, track, index))
      g_checksum_update (digest->checksum, bytes.data, (gssize) bytes.left);
  }
}

static void
finish (const Digest *digest, guint8 result[DIGEST_SIZE])
{
  g_checksum_get_digest (digest->checksum, result, &(gsize){ DIGEST_SIZE });
}

void
heif_digests_verify (
    HeifDigests *self, const HeifTrack *track, GPtrArray *warnings)
{
  if (self->is_done || self->next_sample < track->n_samples)
    return;
  self->is_done = TRUE;
  for (guint i = 0; i < self->count; i++) {
    guint8 found[DIGEST_SIZE];

    finish (&self->digests[i], found);
    if (memcmp (found, self->digests[i].stated, DIGEST_SIZE) != 0)
      heif_warn (warnings,
          "The metadata of track %u may no longer be true: its digest of '%s' "
          "does not match (mint)",
          track->id, HEIF_NAME (self->digests[i].input));
  }
}

void
heif_digests_write (HeifDigests *self, HeifFile *items, gboolean as_draft)
{
  GByteArray *out = g_byte_array_new ();

  heif_write_zeros (out, as_draft ? 4 : 0);
  for (guint i = 0; i < self->count; i++) {
    gsize mark =
        as_draft ? 0 : heif_full_box_open (out, heif_fourcc ("md5i"), 0, 0);
    guint8 digest[DIGEST_SIZE];

    finish (&self->digests[i], digest);
    g_autofree gchar *text = g_base64_encode (digest, DIGEST_SIZE);
    if (as_draft)
      heif_write_string (out, text);
    else
      heif_write_data (out, digest, DIGEST_SIZE);
    heif_write_u32 (out, self->digests[i].input);
    if (!as_draft)
      heif_box_close (out, mark);
  }
  if (as_draft) {
    items->integrity = g_byte_array_free_to_bytes (out);
    return;
  }
  HeifItem *item = heif_file_add_item (
      items, heif_file_free_id (items, 0), heif_fourcc ("mint"));
  item->data = g_byte_array_free_to_bytes (out);
  item->hidden = item->in_header = TRUE;
  for (guint i = 0; i + 1 < items->items->len; i++)
    heif_file_add_reference (items, item, heif_fourcc ("mint"),
        ((const HeifItem *) items->items->pdata[i])->id);
}
