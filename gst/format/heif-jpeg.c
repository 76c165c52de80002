/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-jpeg.h"

#define JPEG_SOI 0xffd8
#define JPEG_SOS 0xffda
#define JPEG_APP1 0xffe1
#define JPEG_APP2 0xffe2
#define JPEG_APP14 0xffee
#define J2K_SOC 0xff4f
#define J2K_SIZ 0xff51
#define J2K_SOT 0xff90

/* Ratios that have no name here, such as 4:4:0 and 4:1:1, are shown as 4:4:4.
 */
static HeifChroma
chroma_of_ratio (guint horizontal, guint vertical)
{
  if (horizontal == 2 && vertical == 2)
    return HEIF_CHROMA_420;
  return horizontal == 2 && vertical == 1 ? HEIF_CHROMA_422 : HEIF_CHROMA_444;
}

static gboolean
next_segment (
    HeifReader *reader, guint last, guint *marker, HeifReader *segment)
{
  *marker = heif_read_u16 (reader);
  while (*marker == 0xffff)
    *marker = 0xff00U | heif_read_u8 (reader);
  if (*marker == last)
    return FALSE;

  guint length = heif_read_u16 (reader);
  *segment = heif_reader_slice (reader, length - (guint64) 2);
  return !reader->overrun;
}

static gboolean
is_frame_header (guint marker)
{
  return marker >> 4 == 0xffc && marker != 0xffc4 && marker != 0xffc8 &&
      marker != 0xffcc;
}

/* ISO/IEC 10918-1, B.2.2 */
static gboolean
read_frame_header (HeifReader segment, HeifCodedFormat *format, GError **error)
{
  format->depth = heif_read_u8 (&segment);
  format->height = heif_read_u16 (&segment);
  format->width = heif_read_u16 (&segment);

  guint components = heif_read_u8 (&segment);
  guint first_id = heif_read_u8 (&segment);
  guint luma = heif_read_u16 (&segment) >> 8;
  guint chroma = heif_read_u16 (&segment) & 0xff;

  if (components != 1 && components != 3)
    return heif_fail (error, UNSUPPORTED,
        "JPEG with %u components is not supported", components);
  if (format->depth < 8 || format->depth > 16)
    return heif_fail (
        error, UNSUPPORTED, "JPEG of %u bits is not supported", format->depth);
  format->chroma = components == 1
      ? HEIF_CHROMA_MONO
      : chroma_of_ratio ((luma >> 4) / MAX (chroma >> 4, 1),
            (luma & 15) / MAX (chroma & 15, 1));
  if (first_id == 'R')
    format->colour.matrix = 0;
  return TRUE;
}

gboolean
heif_jpeg_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error)
{
  g_autoptr (GByteArray) whole = g_byte_array_new ();
  HeifReader segment;
  guint marker = 0;

  if (!data)
    return TRUE;

  heif_write_bytes (whole, config);
  heif_write_bytes (whole, data);
  HeifReader reader = heif_reader (whole->data, whole->len);
  if (heif_read_u16 (&reader) != JPEG_SOI)
    return heif_fail (error, MALFORMED,
        "the JPEG data does not begin with a start-of-image marker");

  format->colour.has_range = format->colour.full_range = TRUE;
  while (next_segment (&reader, JPEG_SOS, &marker, &segment)) {
    if (is_frame_header (marker) && !read_frame_header (segment, format, error))
      return FALSE;
    /* Adobe's segment marks RGB by transform 0. */
    if (marker == JPEG_APP14 && segment.left >= 12 &&
        memcmp (segment.data, "Adobe", 5) == 0 && segment.data[11] == 0)
      format->colour.matrix = 0;
  }
  return TRUE;
}

/* Every frame needs the prefix. */
gboolean
heif_jpeg_to_stream (GBytes *config, G_GNUC_UNUSED gboolean with_config,
    GBytes *data, G_GNUC_UNUSED HeifLayerChoice layers, GByteArray *out,
    G_GNUC_UNUSED GError **error)
{
  heif_write_bytes (out, config);
  heif_write_bytes (out, data);
  return TRUE;
}

/* @name includes its zero byte. */
static gboolean
skip_name (HeifReader *segment, const gchar *name)
{
  if (segment->left <= strlen (name) ||
      memcmp (segment->data, name, strlen (name) + 1) != 0)
    return FALSE;
  heif_reader_skip (segment, strlen (name) + 1);
  return TRUE;
}

gboolean
heif_jpeg_find_metadata (HeifReader jpeg, HeifJpegMetadata *metadata)
{
  g_autoptr (GByteArray) icc = g_byte_array_new ();
  HeifReader segment;
  guint marker = 0;

  heif_jpeg_metadata_clear (metadata);
  if (heif_read_u16 (&jpeg) != JPEG_SOI)
    return !jpeg.overrun;

  while (next_segment (&jpeg, JPEG_SOS, &marker, &segment)) {
    if (marker == JPEG_APP1 && !metadata->exif &&
        skip_name (&segment, "Exif")) {
      heif_read_u8 (&segment);
      metadata->exif = heif_reader_copy (&segment);
    } else if (marker == JPEG_APP1 && !metadata->xmp &&
        skip_name (&segment, "http://ns.adobe.com/xap/1.0/")) {
      metadata->xmp = heif_reader_copy (&segment);
    } else if (marker == JPEG_APP2 && skip_name (&segment, "ICC_PROFILE")) {
      heif_read_u16 (&segment);
      heif_write_data (icc, segment.data, segment.left);
    }
  }
  if (icc->len > 0)
    metadata->icc = g_byte_array_free_to_bytes (g_steal_pointer (&icc));
  return !jpeg.overrun;
}

void
heif_jpeg_metadata_clear (HeifJpegMetadata *metadata)
{
  g_clear_pointer (&metadata->exif, g_bytes_unref);
  g_clear_pointer (&metadata->xmp, g_bytes_unref);
  g_clear_pointer (&metadata->icc, g_bytes_unref);
}

GBytes *
heif_jpeg_strip_metadata (GBytes *jpeg)
{
  HeifReader reader = heif_reader_of (jpeg);
  HeifReader segment;
  guint marker = 0;

  if (heif_read_u16 (&reader) != JPEG_SOI)
    return g_bytes_ref (jpeg);

  GByteArray *out = g_byte_array_new ();
  HeifReader rest = reader;
  heif_write_u16 (out, JPEG_SOI);
  for (; next_segment (&reader, JPEG_SOS, &marker, &segment); rest = reader) {
    if (marker != JPEG_APP1)
      heif_write_data (out, rest.data, rest.left - reader.left);
  }
  heif_write_data (out, rest.data, rest.left);
  return g_byte_array_free_to_bytes (out);
}

/* ISO/IEC 15444-1, A.5.1 */
static gboolean
read_size_segment (HeifReader segment, HeifCodedFormat *format, GError **error)
{
  heif_read_u16 (&segment);
  guint32 right = heif_read_u32 (&segment);
  guint32 bottom = heif_read_u32 (&segment);
  guint32 left = heif_read_u32 (&segment);
  guint32 top = heif_read_u32 (&segment);
  heif_reader_skip (&segment, 16);
  guint components = heif_read_u16 (&segment);
  guint depth = heif_read_u8 (&segment) + 1U;

  if (segment.overrun || left >= right || top >= bottom)
    return heif_fail (error, MALFORMED, "the JPEG 2000 size marker is damaged");
  if (components == 0 || components == 2 || components > 4 || depth < 8 ||
      depth > 16)
    return heif_fail (error, UNSUPPORTED,
        "JPEG 2000 is supported with 1, 3 or 4 unsigned components of 8 to 16 "
        "bits");

  heif_reader_skip (&segment, 3);
  guint horizontal = heif_read_u8 (&segment);
  guint vertical = heif_read_u8 (&segment);
  format->width = right - left;
  format->height = bottom - top;
  format->depth = depth;
  format->chroma = components == 1 ? HEIF_CHROMA_MONO
                                   : chroma_of_ratio (horizontal, vertical);
  format->has_alpha = components == 4;
  /* Components of one size are R, G and B unless 'colr' says otherwise. */
  if (horizontal == 1 && vertical == 1)
    format->colour.matrix = 0;
  return TRUE;
}

gboolean
heif_jpeg2000_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error)
{
  HeifReader reader = heif_reader_of (data);
  HeifReader segment;
  guint marker = 0;

  if (heif_box_find (heif_reader_of (config), "pclr", &segment))
    return heif_fail (
        error, UNSUPPORTED, "j2kH: JPEG 2000 with a palette is not supported");
  if (!data)
    return TRUE;
  if (heif_read_u16 (&reader) != J2K_SOC ||
      !next_segment (&reader, J2K_SOT, &marker, &segment) || marker != J2K_SIZ)
    return heif_fail (error, MALFORMED,
        "the JPEG 2000 data does not begin with a codestream header");

  format->colour.has_range = format->colour.full_range = TRUE;
  return read_size_segment (segment, format, error);
}

gboolean
heif_jpeg2000_to_stream (G_GNUC_UNUSED GBytes *config, gboolean with_config,
    GBytes *data, HeifLayerChoice layers, GByteArray *out, GError **error)
{
  return heif_jpeg_to_stream (NULL, with_config, data, layers, out, error);
}
