/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-act3.h"

#include "heif-rac3.h"
#include "heif-sfnt.h"

#define HEADER_SIZE 20
#define ENTRY_SIZE 14
#define GLYPH_HEADER_SIZE 10
/* For each stored byte, so many may be decoded only to get to a table. */
#define LEAD_FACTOR 64

typedef struct
{
  guint32 start; /* in the font without compression */
  guint32 length;
  guint32 stored_at;
  guint interval; /* 0: not compressed */
  HeifRac3 *rac; /* once it is needed */
} Block;

/* The font as its directories address it. */
typedef struct
{
  HeifSource source;
  HeifReader stored;
  GArray *blocks;
  guint64 opened_bytes;
  guint64 lead_bytes;
} Expander;

gboolean
heif_font_is_compressed (GBytes *font)
{
  guint32 offset = 0;
  guint32 length = 0;

  return heif_sfnt_locate (heif_reader_of (font), "act3", &offset, &length);
}

static void
clear_block (gpointer block)
{
  g_clear_pointer (&((Block *) block)->rac, heif_rac3_free);
}

static gboolean
read_block (Expander *self, Block *block, guint32 offset, guint32 size,
    guint8 *out, GError **error)
{
  HeifReader stored = self->stored;

  heif_reader_skip (&stored, block->stored_at);
  if (block->interval == 0) {
    heif_reader_skip (&stored, offset);
    if (stored.overrun || stored.left < size)
      return heif_fail (
          error, MALFORMED, "act3: a block runs past the end of the font");
    memcpy (out, stored.data, size);
    return TRUE;
  }
  if (!block->rac) {
    HeifReader header = stored;

    heif_read_u32 (&header);
    self->opened_bytes += heif_read_u32 (&header);
    if (self->opened_bytes > self->stored.left)
      return heif_fail (error, MALFORMED,
          "act3: the blocks overlap, or run past the end of the font");
    block->rac = heif_rac3_open (stored, block->interval, error);
  }
  if (!block->rac)
    return FALSE;

  self->lead_bytes += heif_rac3_lead (block->rac, offset);
  if (self->lead_bytes / LEAD_FACTOR > self->stored.left)
    return heif_fail (error, MALFORMED,
        "RAC3: the tables lie too far from the marks for random access");
  return heif_rac3_read (block->rac, offset, size, out, error);
}

static GBytes *
expand (HeifSource *source, guint64 offset, gsize size, GError **error)
{
  Expander *self = (Expander *) source;
  g_autofree guint8 *data = g_malloc0 (size + 1);
  guint64 covered = 0;

  for (guint i = 0; i < self->blocks->len; i++) {
    Block *block = &g_array_index (self->blocks, Block, i);
    guint64 from = MAX (offset + covered, block->start);
    guint64 to = MIN (offset + size, (guint64) block->start + block->length);

    /* What lies between blocks is padding. */
    if (from >= to || from > offset + covered + 3)
      continue;
    if (!read_block (self, block, (guint32) (from - block->start),
            (guint32) (to - from), data + (from - offset), error))
      return NULL;
    covered = to - offset;
  }
  if (covered + 3 >= size)
    return g_bytes_new_take (g_steal_pointer (&data), size);
  heif_set_error (error, MALFORMED,
      "act3: no block holds byte %" G_GUINT64_FORMAT " of the font",
      offset + covered);
  return NULL;
}

static gboolean
is_plain_glyph (HeifReader glyph)
{
  gint contours = (gint16) heif_read_u16 (&glyph);
  gint last_point = -1;
  guint64 coordinates = 0;

  heif_reader_skip (&glyph, GLYPH_HEADER_SIZE - 2);
  for (gint i = 0; i < contours && !glyph.overrun; i++) {
    gint point = heif_read_u16 (&glyph);

    if (point < last_point)
      return FALSE;
    last_point = point;
  }
  heif_reader_skip (&glyph,
      contours > 0       ? heif_read_u16 (&glyph)
          : contours < 0 ? 6
                         : 0);
  for (gint point = 0; point <= last_point && !glyph.overrun;) {
    guint flags = heif_read_u8 (&glyph);
    gint count = flags & 8 ? heif_read_u8 (&glyph) + 1 : 1;

    coordinates += (guint64) count *
        ((flags & 2           ? 1U
                 : flags & 16 ? 0
                              : 2) +
            (flags & 4           ? 1U
                    : flags & 32 ? 0
                                 : 2));
    point += count;
  }
  heif_reader_skip (&glyph, coordinates);
  return !glyph.overrun;
}

/* No field says whether the glyphs are in CTF, so they are tried as TrueType.
 */
static gboolean
has_plain_glyphs (const HeifFace *face)
{
  HeifReader head = heif_face_table (face, "head");
  HeifReader loca = heif_face_table (face, "loca");
  HeifReader glyf = heif_face_table (face, "glyf");

  heif_reader_skip (&head, 50);
  gboolean wide = heif_read_u16 (&head) != 0;
  guint64 start = (guint64) heif_read_field (&loca, wide) * (wide ? 1 : 2);
  gboolean plain = !loca.overrun || glyf.left == 0;

  heif_reader_skip (&glyf, start);
  while (plain && loca.left >= (wide ? 4U : 2U)) {
    guint64 end = (guint64) heif_read_field (&loca, wide) * (wide ? 1 : 2);

    plain = end == start ||
        (end > start &&
            is_plain_glyph (heif_reader_slice (&glyf, end - start)));
    start = end;
  }
  return plain;
}

static gint
compare_blocks (gconstpointer a, gconstpointer b)
{
  return (((const Block *) a)->start > ((const Block *) b)->start) -
      (((const Block *) a)->start < ((const Block *) b)->start);
}

GBytes *
heif_font_decompress (GBytes *font, const HeifLimits *limits, GError **error)
{
  g_autoptr (GArray) blocks = g_array_new (FALSE, FALSE, sizeof (Block));
  Expander self = { { expand, HEIF_SIZE_UNKNOWN }, heif_reader_of (font),
    blocks, 0, 0 };
  HeifReader rest = self.stored;
  guint32 offset = 0;
  guint32 unreliable_length = 0;

  heif_sfnt_locate (rest, "act3", &offset, &unreliable_length);
  heif_reader_skip (&rest, offset);
  heif_reader_skip (&rest, 10);
  guint32 glyf_start = heif_read_u32 (&rest);
  guint32 glyf_end = heif_read_u32 (&rest);

  g_array_set_clear_func (blocks, clear_block);
  for (guint count = heif_read_u16 (&rest); count > 0 && !rest.overrun;
       count--) {
    Block block = { .start = heif_read_u32 (&rest) };

    block.length = heif_read_u32 (&rest);
    block.stored_at = heif_read_u32 (&rest);
    block.interval = heif_read_u16 (&rest);
    g_array_append_val (blocks, block);
  }
  if (!heif_box_check (&rest, "act3", error))
    return NULL;
  g_array_sort (blocks, compare_blocks);

  g_autoptr (HeifSfnt) sfnt =
      heif_sfnt_read (&self.source, "act3", limits, error);
  if (sfnt && glyf_end > glyf_start &&
      !has_plain_glyphs (&g_array_index (sfnt->faces, HeifFace, 0))) {
    heif_set_error (error, UNSUPPORTED,
        "its glyphs are in the coding CTF of ISO/IEC 14496-18, which is not "
        "supported");
    return NULL;
  }
  return sfnt ? g_byte_array_free_to_bytes (heif_sfnt_write (sfnt, NULL))
              : NULL;
}

/* Plain bytes join the plain block before them. */
static void
add_block (GArray *blocks, const GByteArray *plain, guint32 start,
    guint32 length, GBytes *compressed, GByteArray *out)
{
  Block *last =
      blocks->len > 0 ? &g_array_index (blocks, Block, blocks->len - 1) : NULL;

  length += compressed ? 0 : -length % 4;
  if (!compressed && last && last->interval == 0)
    last->length += length;
  else
    g_array_append_vals (blocks,
        &(Block){ start, length, out->len, compressed ? HEIF_RAC3_INTERVAL : 0,
            NULL },
        1);
  if (compressed)
    heif_write_bytes (out, compressed);
  else
    heif_write_data (out, plain->data + start, length);
  heif_write_zeros (out, -out->len % 4);
}

/* The range of 'glyf' stays empty, since none of it is in CTF. */
static void
write_act3 (const GArray *blocks, guint32 plain_size, GByteArray *out)
{
  guint start = out->len;
  guint size = (HEADER_SIZE + ENTRY_SIZE * blocks->len + 3) / 4 * 4;
  guint32 checksum = 0;

  heif_write_u16 (out, size);
  heif_write_u32 (out, start + size);
  heif_write_u32 (out, plain_size);
  heif_write_zeros (out, 8);
  heif_write_u16 (out, blocks->len);
  for (guint i = 0; i < blocks->len; i++) {
    const Block *block = &g_array_index (blocks, Block, i);

    heif_write_u32 (out, block->start);
    heif_write_u32 (out, block->length);
    heif_write_u32 (out, block->stored_at);
    heif_write_u16 (out, block->interval);
  }
  heif_write_zeros (out, start + size - out->len);
  for (HeifReader words = heif_reader (out->data + start, size);
       words.left > 0;)
    checksum += heif_read_u32 (&words);

  HeifReader directories = heif_reader (out->data, out->len);
  while (
      !heif_is (heif_read_u32 (&directories), "act3") && !directories.overrun)
    continue;
  heif_patch_uint (out, out->len - directories.left, checksum, 4);
  heif_patch_uint (
      out, out->len - directories.left + 4, (guint64) start << 32 | size, 8);
}

GBytes *
heif_font_compress (GBytes *font, const HeifLimits *limits, GError **error)
{
  g_autoptr (GArray) places = g_array_new (FALSE, FALSE, sizeof (guint32));
  g_autoptr (GArray) blocks = g_array_new (FALSE, FALSE, sizeof (Block));
  HeifMemorySource source;
  guint32 unused[2];
  guint index = 0;

  if (!heif_sfnt_locate (
          heif_reader_of (font), "head", &unused[0], &unused[1])) {
    heif_set_error (error, UNSUPPORTED,
        "only TrueType and OpenType fonts and collections can be compressed");
    return NULL;
  }
  heif_memory_source_init (&source, font);
  g_autoptr (HeifSfnt) sfnt =
      heif_sfnt_read (&source.source, NULL, limits, error);
  if (!sfnt)
    return NULL;

  GArray *tables = g_array_index (sfnt->faces, HeifFace, 0).tables;
  while (index < tables->len &&
      g_array_index (tables, HeifFontTable, index).tag < heif_fourcc ("act3"))
    index++;
  g_array_insert_vals (
      tables, index, &(HeifFontTable){ heif_fourcc ("act3"), 0, NULL }, 1);

  g_autoptr (GByteArray) plain = heif_sfnt_write (sfnt, places);
  GByteArray *out = g_byte_array_new ();
  add_block (blocks, plain, 0, g_array_index (places, guint32, 0), NULL, out);
  for (guint i = 0; i < places->len; i += 2) {
    guint32 start = g_array_index (places, guint32, i);
    guint32 length = g_array_index (places, guint32, i + 1);
    g_autoptr (GBytes) compressed = length > 0
        ? heif_rac3_compress (heif_reader (plain->data + start, length))
        : NULL;

    if (compressed)
      add_block (blocks, plain, start, length,
          g_bytes_get_size (compressed) + 2 * (gsize) ENTRY_SIZE < length
              ? compressed
              : NULL,
          out);
  }
  write_act3 (blocks, plain->len, out);
  return g_byte_array_free_to_bytes (out);
}
