/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-item-data.h"

/* An item has at most 65535 extents. Items built from items could multiply them
 * without end. */
#define MAX_STEPS (1U << 18)

typedef struct
{
  GBytes *memory; /* borrowed; NULL for the file itself */
  guint64 offset;
  guint64 size;
} Span;

typedef struct
{
  const HeifFile *file;
  guint steps;
} Resolver;

static GArray *resolve (
    Resolver *resolver, const HeifItem *item, guint depth, GError **error);

gboolean
heif_item_check (const HeifItem *item, GError **error)
{
  HeifReader schm;

  if (item->fault)
    return heif_fail (
        error, MALFORMED, "item %u is damaged: %s", item->id, item->fault);
  if (item->protection) {
    heif_box_find (heif_reader_of (item->protection), "schm", &schm);
    heif_read_full_box (&schm);
    return heif_fail (error, PROTECTED,
        "item %u is protected (encrypted) by the scheme '%s'", item->id,
        HEIF_NAME (heif_read_u32 (&schm)));
  }
  return !item->other_file ||
      heif_fail (error, UNSUPPORTED,
          "item %u keeps its data in another file (dref), which is not opened; "
          "see the property allow-external of heifdemux",
          item->id);
}

gboolean
heif_item_has_data (const HeifItem *item)
{
  return item->data || item->extents->len > 0;
}

static GArray *
spans_new (GBytes *memory)
{
  GArray *spans = g_array_new (FALSE, FALSE, sizeof (Span));

  if (memory)
    g_array_append_vals (
        spans, &(Span){ memory, 0, g_bytes_get_size (memory) }, 1);
  return spans;
}

static gboolean
take_steps (Resolver *resolver, guint steps, GError **error)
{
  resolver->steps += steps;
  return resolver->steps <= MAX_STEPS ||
      heif_fail (error, LIMIT,
          "iloc: the nested extents exceed the limit of %u", MAX_STEPS);
}

/* Appends the part of @whole that @extent covers. */
static gboolean
append_part (GArray *spans, const GArray *whole, const HeifExtent *extent)
{
  guint64 skip = extent->offset;
  guint64 wanted = extent->length ? extent->length : G_MAXUINT64;

  for (guint i = 0; i < whole->len && wanted > 0; i++) {
    Span span = g_array_index (whole, Span, i);
    guint64 skipped = MIN (skip, span.size);

    skip -= skipped;
    span.offset += skipped;
    span.size = MIN (span.size - skipped, wanted);
    wanted -= span.size;
    if (span.size > 0)
      g_array_append_val (spans, span);
  }
  return skip == 0 && (wanted == 0 || extent->length == 0);
}

static gboolean
append_from_file (
    HeifSource *source, GArray *spans, const HeifExtent *extent, GError **error)
{
  Span span = { NULL, extent->offset, extent->length };

  if (!heif_source_check (source, span.offset, span.size, error))
    return FALSE;
  if (span.size == 0 && source->size == HEIF_SIZE_UNKNOWN) {
    /* Only reading to the end of a stream tells where that is. */
    g_autoptr (GBytes) rest =
        source->read (source, span.offset, G_MAXINT32, error);

    if (!rest)
      return FALSE;
    span.size = g_bytes_get_size (rest);
  } else if (span.size == 0) {
    span.size = source->size - span.offset;
  }
  g_array_append_val (spans, span);
  return TRUE;
}

static GArray *
resolve_host (Resolver *resolver, const GArray *hosts, guint32 index,
    guint depth, GError **error)
{
  const HeifItem *host = index > 0 && index <= hosts->len
      ? heif_file_item (
            resolver->file, g_array_index (hosts, guint32, index - 1))
      : NULL;

  if (!host) {
    heif_set_error (
        error, MALFORMED, "iloc: 'iloc' reference %u leads to no item", index);
    return NULL;
  }
  if (!heif_item_check (host, error) ||
      !heif_limits_check (&resolver->file->limits, HEIF_LIMIT_DEPTH, depth + 1,
          "iloc: items lie inside each other in a loop or too deep", error))
    return NULL;
  return resolve (resolver, host, depth + 1, error);
}

static GArray *
resolve (Resolver *resolver, const HeifItem *item, guint depth, GError **error)
{
  g_autoptr (GArray) spans = spans_new (item->data);

  if (item->data)
    return g_steal_pointer (&spans);
  if (!take_steps (
          resolver, 1 + item->extents->len + item->references->len, error))
    return NULL;

  g_autoptr (GArray) hosts = heif_references_of (item->references, "iloc");
  for (guint i = 0; i < item->extents->len; i++) {
    const HeifExtent *extent = &g_array_index (item->extents, HeifExtent, i);
    gboolean in_idat = item->construction == HEIF_IN_IDAT;

    if (item->construction == HEIF_IN_FILE) {
      if (!append_from_file (resolver->file->source, spans, extent, error))
        return NULL;
      continue;
    }

    g_autoptr (GArray) whole = in_idat
        ? spans_new (resolver->file->idat)
        : resolve_host (resolver, hosts, extent->index, depth, error);
    if (!whole || !take_steps (resolver, whole->len, error))
      return NULL;
    if (!append_part (spans, whole, extent)) {
      heif_set_error (error, MALFORMED,
          "iloc: an extent runs past the end of %s",
          in_idat ? "the 'idat' box" : "the item that holds it");
      return NULL;
    }
  }
  return g_steal_pointer (&spans);
}

static GArray *
find_spans (const HeifFile *file, const HeifItem *item, guint64 size,
    HeifItemPlace *place, GError **error)
{
  Resolver resolver = { file, 0 };
  g_autoptr (GArray) spans = resolve (&resolver, item, 0, error);

  if (!spans) {
    g_prefix_error (error, "item %u: ", item->id);
    return NULL;
  }

  if (size > 0) {
    g_autoptr (GArray) whole = spans;

    spans = spans_new (NULL);
    append_part (spans, whole, &(HeifExtent){ .length = size });
  }

  /* Overlapping extents could make a small file describe a huge item. */
  guint64 most = G_MAXINT32;
  if (file->source && spans->len > 1)
    most = MIN (most, MIN (most, file->source->size) * 2);

  *place = (HeifItemPlace){ 0, G_MAXUINT64, 0 };
  for (guint i = 0; i < spans->len; i++) {
    const Span *span = &g_array_index (spans, Span, i);

    if (span->size > most - place->size) {
      heif_set_error (error, LIMIT,
          "item %u: iloc: its extents exceed the limit of %" G_GUINT64_FORMAT
          " bytes",
          item->id, most);
      return NULL;
    }
    place->size += span->size;
    if (!span->memory) {
      place->first = MIN (place->first, span->offset);
      place->end = MAX (place->end, span->offset + span->size);
    }
  }
  place->first = MIN (place->first, place->end);
  return g_steal_pointer (&spans);
}

gboolean
heif_item_locate (const HeifFile *file, const HeifItem *item,
    HeifItemPlace *place, GError **error)
{
  return heif_item_locate_start (file, item, 0, place, error);
}

gboolean
heif_item_locate_start (const HeifFile *file, const HeifItem *item,
    guint64 size, HeifItemPlace *place, GError **error)
{
  g_autoptr (GArray) spans = find_spans (file, item, size, place, error);

  return spans != NULL;
}

guint64
heif_item_stored_size (const HeifFile *file, const HeifItem *item)
{
  HeifItemPlace place;

  return heif_item_locate (file, item, &place, NULL) ? place.size : 0;
}

GBytes *
heif_item_read (const HeifFile *file, const HeifItem *item, GError **error)
{
  return heif_item_read_start (file, item, 0, error);
}

GBytes *
heif_item_read_start (
    const HeifFile *file, const HeifItem *item, guint64 size, GError **error)
{
  HeifItemPlace place;
  g_autoptr (GArray) spans = find_spans (file, item, size, &place, error);
  g_autoptr (GByteArray) joined = g_byte_array_new ();

  if (!spans)
    return NULL;

  for (guint i = 0; i < spans->len; i++) {
    const Span *span = &g_array_index (spans, Span, i);
    g_autoptr (GBytes) part = span->memory
        ? g_bytes_new_from_bytes (
              span->memory, (gsize) span->offset, (gsize) span->size)
        : heif_source_read (file->source, span->offset, span->size, error);

    if (!part) {
      g_prefix_error (error, "item %u: ", item->id);
      return NULL;
    }
    if (spans->len == 1)
      return g_steal_pointer (&part);
    heif_write_bytes (joined, part);
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&joined));
}
