/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-container.h"

#include "heif-brand.h"
#include "heif-item-data.h"
#include "heif-meta.h"
#include "heif-mini.h"
#include "heif-movie.h"

typedef struct
{
  HeifFile *file;
  guint64 boxes;
  guint64 header_bytes;
  gboolean has_meta;
  gboolean has_moov;
} Scan;

/* The header at `next_box`. At the end of the file its type is 0. */
static gboolean
peek_box (Scan *scan, HeifBoxHeader *header, GError **error)
{
  HeifFile *file = scan->file;

  if (!heif_limits_check (&file->limits, HEIF_LIMIT_ITEMS, ++scan->boxes,
          "number of boxes between the headers", error))
    return FALSE;

  /* A live source may have sent a header of 8 bytes and no more yet. */
  g_autoptr (GBytes) bytes =
      file->source->read (file->source, file->next_box, 8, error);
  HeifReader reader = heif_reader_of (bytes);
  if (heif_read_u32 (&reader) == 1) {
    g_bytes_unref (bytes);
    bytes = file->source->read (
        file->source, file->next_box, HEIF_BOX_LONGEST_HEADER, error);
  }
  if (!bytes)
    return FALSE;

  reader = heif_reader_of (bytes);
  gboolean valid = heif_box_read_header (&reader, header);
  if (reader.overrun)
    header->type = 0;
  else if (file->next_box == 0 &&
      !heif_is_any (header->type, "ftyp moov mdat wide free"))
    return heif_fail (error, MALFORMED,
        "this is not a HEIF file: it does not start with an 'ftyp' box");
  return valid || reader.overrun ||
      heif_fail (error, MALFORMED,
          "the '%s' box at offset %" G_GUINT64_FORMAT
          " is smaller than its own header",
          HEIF_NAME (header->type), file->next_box);
}

/* FALSE when nothing can follow the box. */
static gboolean
pass_box (HeifFile *file, const HeifBoxHeader *header)
{
  if (header->body_size >
      HEIF_MAX_SAMPLE_OFFSET - MIN (file->next_box, HEIF_MAX_SAMPLE_OFFSET))
    return FALSE;
  file->next_box += header->header_size + header->body_size;
  return TRUE;
}

static GBytes *
read_body (Scan *scan, const HeifBoxHeader *header, GError **error)
{
  const HeifLimits *limits = &scan->file->limits;
  HeifSource *source = scan->file->source;
  guint64 start = scan->file->next_box + header->header_size;
  guint64 size = header->body_size;
  g_autoptr (GBytes) body = NULL;

  if (size == HEIF_BOX_TO_END) {
    body = source->read (source, start,
        (gsize) MIN (
            source->size - start, limits->value[HEIF_LIMIT_HEADER_BYTES]),
        error);
    size = body ? g_bytes_get_size (body) : 0;
  } else if (heif_source_check (source, start, size, error) &&
      heif_limits_check (limits, HEIF_LIMIT_HEADER_BYTES,
          scan->header_bytes + size, "size of the headers", error)) {
    body = heif_source_read (source, start, size, error);
  }
  if (!body) {
    g_prefix_error (error, "%s: ", HEIF_NAME (header->type));
    return NULL;
  }
  scan->header_bytes += size;
  return heif_limits_check (limits, HEIF_LIMIT_HEADER_BYTES, scan->header_bytes,
             "size of the headers", error)
      ? g_steal_pointer (&body)
      : NULL;
}

/* Items and tracks can each do without the other, so a fault in one is kept
 * until it is known to matter. */
static gboolean
read_half (
    Scan *scan, const HeifBoxHeader *header, GError **fault, GError **error)
{
  gboolean is_meta = heif_is (header->type, "meta");
  g_autoptr (GError) cause = NULL;
  g_autoptr (GBytes) body = read_body (scan, header, &cause);

  if (body &&
      (is_meta ? heif_meta_read : heif_moov_read) (
          scan->file, heif_reader_of (body), &cause))
    return TRUE;
  if (is_meta)
    heif_file_drop_items (scan->file);
  else if (!scan->file->region_fault)
    scan->file->region_fault = g_error_copy (cause);
  if (!heif_tolerate (scan->file->warnings,
          is_meta ? "The items are left out" : "Tracks are left out", cause,
          error))
    return FALSE;
  if (!*fault)
    *fault = g_steal_pointer (&cause);
  return TRUE;
}

static gboolean
read_box (Scan *scan, const HeifBoxHeader *header, GError **error)
{
  HeifFile *file = scan->file;

  if (heif_is (header->type, "mini") && !scan->has_meta) {
    g_autoptr (GBytes) body = read_body (scan, header, error);

    scan->has_meta = scan->has_moov = TRUE;
    return body && heif_mini_read (file, body, error);
  }
  if (heif_is (header->type, "ftyp") && file->brands->len == 0) {
    g_autoptr (GBytes) body = read_body (scan, header, error);

    return body && heif_ftyp_read (file, heif_reader_of (body), error);
  }
  if (heif_is (header->type, "meta") && !scan->has_meta) {
    scan->has_meta = TRUE;
    return read_half (scan, header, &file->meta_fault, error);
  }
  if (heif_is (header->type, "moov") && !scan->has_moov) {
    scan->has_moov = TRUE;
    return read_half (scan, header, &file->movie_fault, error);
  }
  return TRUE;
}

/* Looking beyond the media costs a stream its early start, so it is done only
 * for a header that the brands promise. */
static gboolean
has_all_headers (const Scan *scan)
{
  const HeifFile *file = scan->file;

  if (scan->has_moov)
    return scan->has_meta || file->fragmented || !heif_file_claims_items (file);
  return scan->has_meta && !heif_file_claims_tracks (file);
}

static gboolean
scan_boxes (Scan *scan, GError **error)
{
  g_autoptr (GError) cause = NULL;
  HeifBoxHeader header;

  while (!(scan->has_meta && scan->has_moov) &&
      peek_box (scan, &header, &cause) && header.type != 0) {
    if (heif_is_any (header.type, "mdat moof") && has_all_headers (scan))
      break;
    if (!read_box (scan, &header, error))
      return FALSE;
    if (!pass_box (scan->file, &header))
      break;
  }

  gboolean found = scan->has_meta || scan->has_moov;
  /* Cameras append trailers that are no boxes. */
  if (cause && (!found || heif_error_is_fatal (cause))) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return FALSE;
  }
  if (!scan->has_moov && scan->has_meta &&
      heif_file_has_brand (scan->file, "msf1 avis"))
    heif_warn (scan->file->warnings,
        "The sequence is missing: the file is cut short before its 'moov' box, "
        "or has none");
  return found ||
      heif_fail (error, TRUNCATED,
          "the file is cut short or holds no picture: it ends without a 'meta' "
          "or 'moov' box");
}

gboolean
heif_file_read_fragment (HeifFile *file, GError **error)
{
  g_autoptr (GError) cause = NULL;
  Scan scan = { .file = file };
  HeifBoxHeader header;

  while (peek_box (&scan, &header, &cause) && header.type != 0) {
    gboolean is_moof = heif_is (header.type, "moof");
    g_autoptr (GBytes) body =
        is_moof ? read_body (&scan, &header, &cause) : NULL;

    if (is_moof &&
        (!body ||
            !heif_moof_read (
                file, heif_reader_of (body), file->next_box, &cause)))
      break;
    if (!pass_box (file, &header))
      break;
    if (is_moof)
      return TRUE;
  }
  if (cause &&
      !heif_tolerate (file->warnings, "The sequence ends early", cause, error))
    return FALSE;
  file->more_fragments = FALSE;
  return TRUE;
}

/* The 2014 draft keeps a decoder configuration in an item, linked by 'init'.
 * The rest of the code sees the published form: a property. */
static gboolean
adopt_draft_configurations (HeifFile *file, GError **error)
{
  guint64 total = 0;

  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *config = file->items->pdata[i];
    g_autoptr (GError) cause = NULL;

    if (!heif_is (config->type, "hvcC"))
      continue;

    g_autoptr (GArray) users = heif_references_of (config->referrers, "init");
    g_autoptr (GBytes) body = heif_item_check (config, &cause)
        ? heif_item_read (file, config, &cause)
        : NULL;
    if (!body) {
      if (!heif_tolerate (file->warnings, "A decoder configuration is left out",
              cause, error))
        return FALSE;
      continue;
    }
    total += g_bytes_get_size (body);
    if (!heif_limits_check (&file->limits, HEIF_LIMIT_HEADER_BYTES, total,
            "size of the 'hvcC' items", error))
      return FALSE;

    for (guint u = 0; u < users->len; u++) {
      HeifItem *user = heif_file_item (file, g_array_index (users, guint32, u));

      if (!heif_properties_find (user->properties, "hvcC"))
        heif_properties_add_copy (
            user->properties, &(HeifProperty){ config->type, body, TRUE });
    }
  }
  return TRUE;
}

HeifFile *
heif_file_open (HeifSource *source, const HeifLimits *limits, GError **error)
{
  g_autoptr (HeifFile) file = heif_file_new (limits);
  Scan scan = { .file = file };

  file->source = source;
  if (!scan_boxes (&scan, error) || !adopt_draft_configurations (file, error))
    return NULL;
  return g_steal_pointer (&file);
}

gboolean
heif_file_write_headers (
    const HeifFile *file, guint64 sample_base, GByteArray *out, GError **error)
{
  if (file->items->len > 0 && !heif_meta_write (file, out, error))
    return FALSE;
  if (file->tracks->len > 0)
    heif_moov_write (file, sample_base, out);
  return TRUE;
}

void
heif_mdat_write_header (guint64 body_size, gboolean wide, GByteArray *out)
{
  heif_write_u32 (out, wide ? 1 : (guint32) body_size + 8);
  heif_write_u32 (out, heif_fourcc ("mdat"));
  if (wide)
    heif_write_uint (out, body_size + 16, 8);
}

GBytes *
heif_file_write (HeifFile *file, GError **error)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  guint64 size = 0;

  /* The first pass measures the headers, which the offsets depend on. */
  for (guint pass = 0; pass < 2; pass++) {
    size = 0;
    for (guint i = 0; i < file->items->len; i++) {
      HeifItem *item = file->items->pdata[i];

      item->placed = (HeifExtent){ .offset = out->len + size,
        .length = item->data && !heif_item_goes_in_idat (item)
            ? g_bytes_get_size (item->data)
            : 0 };
      size += item->placed.length;
    }
    g_byte_array_set_size (out, 0);
    heif_ftyp_write (file, out);
    if (!heif_meta_write (file, out, error))
      return NULL;
    heif_mdat_write_header (size, FALSE, out);
  }
  if (size + out->len > G_MAXINT32) {
    heif_set_error (error, UNSUPPORTED,
        "a picture of %" G_GUINT64_FORMAT " bytes is too large for one buffer",
        size);
    return NULL;
  }

  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (item->placed.length > 0)
      heif_write_bytes (out, item->data);
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&out));
}
