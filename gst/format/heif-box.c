/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-box.h"

gboolean
heif_is_any (HeifFourcc type, const gchar *names)
{
  for (;; names += 5) {
    if (heif_is (type, names))
      return TRUE;
    if (!names[4])
      return FALSE;
  }
}

HeifFourccName
heif_fourcc_name (HeifFourcc type)
{
  HeifFourccName name = { "" };

  for (guint i = 0; i < 4; i++) {
    gchar letter = (gchar) (type >> (24 - 8 * i));

    name.text[i] = (gchar) (g_ascii_isprint (letter) ? letter : '?');
  }
  return name;
}

gboolean
heif_box_read_header (HeifReader *reader, HeifBoxHeader *header)
{
  guint64 size = heif_read_u32 (reader);

  header->type = heif_read_u32 (reader);
  header->header_size = 8;
  /* Size 0 runs to the end of the file; size 1 announces 64 bits. */
  if (size == 0) {
    header->body_size = HEIF_BOX_TO_END;
    return !reader->overrun;
  }
  if (size == 1) {
    size = heif_read_uint (reader, 8);
    header->header_size = 16;
  }
  header->body_size = size - header->header_size;
  return !reader->overrun && size >= header->header_size;
}

gboolean
heif_box_next (HeifReader *parent, HeifBox *box)
{
  HeifBoxHeader header;

  /* QuickTime writers end some containers with four zero bytes. */
  if (parent->left < 8)
    return FALSE;

  if (!heif_box_read_header (parent, &header))
    parent->overrun = TRUE;
  box->type = header.type;
  box->body = heif_reader_slice (parent,
      header.body_size == HEIF_BOX_TO_END ? parent->left : header.body_size);
  return !parent->overrun;
}

gboolean
heif_box_find (HeifReader parent, const gchar *type, HeifReader *body)
{
  HeifBox box;

  while (heif_box_next (&parent, &box)) {
    if (heif_is (box.type, type)) {
      *body = box.body;
      return TRUE;
    }
  }
  *body = heif_reader (NULL, 0);
  return FALSE;
}

HeifFullBox
heif_read_full_box (HeifReader *body)
{
  guint32 word = heif_read_u32 (body);

  return (HeifFullBox){ (guint8) (word >> 24), word & 0xffffff };
}

gboolean
heif_box_check (const HeifReader *body, const gchar *type, GError **error)
{
  return !body->overrun ||
      heif_fail (
          error, MALFORMED, "%s: the box is too short for its contents", type);
}

gsize
heif_box_open (GByteArray *out, HeifFourcc type)
{
  gsize mark = out->len;

  heif_write_u32 (out, 0);
  heif_write_u32 (out, type);
  return mark;
}

gsize
heif_full_box_open (
    GByteArray *out, HeifFourcc type, guint8 version, guint32 flags)
{
  gsize mark = heif_box_open (out, type);

  heif_write_u8 (out, version);
  heif_write_uint (out, flags, 3);
  return mark;
}

void
heif_box_close (GByteArray *out, gsize mark)
{
  heif_patch_uint (out, mark, out->len - mark, 4);
}

void
heif_box_write (GByteArray *out, HeifFourcc type, GBytes *body)
{
  gsize mark = heif_box_open (out, type);

  heif_write_bytes (out, body);
  heif_box_close (out, mark);
}
