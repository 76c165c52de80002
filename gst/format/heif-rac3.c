/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-rac3.h"

#include "heif-rac3-tokens.h"
#include "heif-writer.h"

#define TAG 0x52414303
#define MOST_GROUPS 32

typedef struct
{
  guint length;
  guint32 first_code;
  guint32 last_code;
  guint32 first_token;
} Group;

struct _HeifRac3
{
  HeifReader block;
  guint interval;
  guint32 size;
  guint32 n_tokens;
  const guint8 *lengths;
  guint32 *offsets;
  HeifReader strings;
  guint n_groups;
  Group groups[MOST_GROUPS];
  HeifReader marks;
  HeifReader deltas;
  guint32 first_bit;
};

void
heif_rac3_free (HeifRac3 *rac)
{
  g_free (rac->offsets);
  g_free (rac);
}

static gboolean
read_dictionary (HeifRac3 *rac, HeifReader *body, GError **error)
{
  rac->n_tokens = heif_read_u32 (body);
  rac->lengths = heif_reader_slice (body, rac->n_tokens).data;

  guint offset_size = heif_read_u8 (body);
  HeifReader offsets =
      heif_reader_slice (body, (guint64) rac->n_tokens * offset_size);
  rac->strings = heif_reader_slice (body, heif_read_u32 (body));
  if (body->overrun || !rac->lengths || offset_size > 4)
    return heif_fail (
        error, MALFORMED, "RAC3: the dictionary does not fit in its block");

  guint64 offset = 0;
  rac->offsets = g_new (guint32, (gsize) rac->n_tokens + 1);
  for (guint32 i = 0; i < rac->n_tokens; offset += rac->lengths[i++]) {
    offset = offset_size > 0 ? heif_read_uint (&offsets, offset_size) : offset;
    if (offset + rac->lengths[i] > rac->strings.left)
      return heif_fail (
          error, MALFORMED, "RAC3: token %u lies outside the dictionary", i);
    rac->offsets[i] = (guint32) offset;
  }
  return TRUE;
}

static gboolean
read_codes (HeifRac3 *rac, HeifReader *body, GError **error)
{
  guint64 tokens = 0;

  rac->n_groups = heif_read_u8 (body);
  if (rac->n_groups == 0 || rac->n_groups > MOST_GROUPS)
    return heif_fail (error, MALFORMED,
        "RAC3: %u groups of codes are not from 1 to 32", rac->n_groups);
  for (guint i = 0; i < rac->n_groups; i++)
    rac->groups[i].length = heif_read_u8 (body);
  for (guint i = 0; i < rac->n_groups; i++)
    rac->groups[i].first_code = heif_read_u32 (body);
  for (guint i = 0; i < rac->n_groups; i++) {
    Group *group = &rac->groups[i];

    group->last_code = heif_read_u32 (body);
    group->first_token = (guint32) tokens;
    tokens += (guint64) group->last_code - group->first_code + 1;
    if (group->length == 0 || group->length > 32 ||
        group->last_code < group->first_code || tokens > rac->n_tokens)
      return heif_fail (error, MALFORMED,
          "RAC3: group %u has codes for which there are no tokens", i + 1);
  }
  return TRUE;
}

HeifRac3 *
heif_rac3_open (HeifReader block, guint interval, GError **error)
{
  g_autoptr (HeifRac3) rac = g_new0 (HeifRac3, 1);
  HeifReader body = block;
  guint32 tag = heif_read_u32 (&body);

  body = rac->block = heif_reader_slice (&block, heif_read_u32 (&body));
  heif_reader_skip (&body, 8);
  rac->interval = interval;
  rac->size = heif_read_u32 (&body);
  if (tag != TAG || body.overrun) {
    heif_set_error (
        error, MALFORMED, "RAC3: a block lacks its tag, or is cut short");
    return NULL;
  }
  if (!read_dictionary (rac, &body, error) || !read_codes (rac, &body, error))
    return NULL;

  guint32 n_marks = heif_read_u32 (&body);
  rac->marks = heif_reader_slice (&body, (guint64) n_marks * 4);
  rac->deltas = heif_reader_slice (&body, n_marks);
  rac->first_bit = heif_read_u32 (&body);
  if (!body.overrun)
    return g_steal_pointer (&rac);
  heif_set_error (
      error, MALFORMED, "RAC3: the marks do not fit in their block");
  return NULL;
}

/* G_MAXUINT32 for bits that are no code. */
static guint32
next_token (const HeifRac3 *rac, guint64 *bit)
{
  guint64 window = 0;

  for (guint64 i = *bit / 8; i < *bit / 8 + 5; i++)
    window = window << 8 | (i < rac->block.left ? rac->block.data[i] : 0);
  window = window >> (8 - *bit % 8) & G_MAXUINT32;

  for (const Group *group = rac->groups; group < rac->groups + rac->n_groups;
       group++) {
    guint32 code = (guint32) (window >> (32 - group->length));

    if (code >= group->first_code && code <= group->last_code) {
      *bit += group->length;
      return *bit <= (guint64) rac->block.left * 8
          ? group->first_token + code - group->first_code
          : G_MAXUINT32;
    }
  }
  return G_MAXUINT32;
}

static guint32
mark_before (const HeifRac3 *rac, guint32 offset)
{
  return (guint32) MIN (offset / rac->interval, MAX (rac->deltas.left, 1) - 1);
}

guint32
heif_rac3_lead (const HeifRac3 *rac, guint32 offset)
{
  guint32 mark = mark_before (rac, offset);
  guint32 place = mark * rac->interval;

  return mark > 0 ? offset - place + MIN (rac->deltas.data[mark], place)
                  : offset;
}

gboolean
heif_rac3_read (const HeifRac3 *rac, guint32 offset, guint32 size, guint8 *out,
    GError **error)
{
  guint64 mark = mark_before (rac, offset);
  guint64 end = (guint64) offset + size;
  HeifReader marks = rac->marks;

  if (end > rac->size)
    return heif_fail (error, MALFORMED,
        "RAC3: a block holds %u bytes, and %" G_GUINT64_FORMAT " are needed",
        rac->size, end);

  heif_reader_skip (&marks, 4 * mark);
  guint64 bit = mark > 0 ? heif_read_u32 (&marks) : rac->first_bit;
  guint64 at = offset - heif_rac3_lead (rac, offset);

  while (at < end) {
    guint32 token = next_token (rac, &bit);

    if (token == G_MAXUINT32 || rac->lengths[token] == 0)
      return heif_fail (error, MALFORMED,
          "RAC3: the codes are damaged or end early, at byte %" G_GUINT64_FORMAT
          " of %u",
          at, rac->size);

    guint64 from = MAX (at, offset);
    guint64 to = MIN (at + rac->lengths[token], end);
    if (from < to)
      memcpy (out + (from - offset),
          rac->strings.data + rac->offsets[token] + (from - at),
          (gsize) (to - from));
    at += rac->lengths[token];
  }
  return TRUE;
}

/* @order lists the tokens in use, by the length of their codes. */
static void
write_dictionary (const HeifTokens *tokens, const GArray *order,
    HeifReader data, GByteArray *out)
{
  guint32 total = 0;

  heif_write_u32 (out, order->len);
  for (guint i = 0; i < order->len; i++) {
    heif_write_u8 (
        out, heif_token (tokens, g_array_index (order, guint32, i))->length);
    total += heif_token (tokens, g_array_index (order, guint32, i))->length;
  }
  heif_write_u8 (out, 0);
  heif_write_u32 (out, total);
  for (guint i = 0; i < order->len; i++) {
    const HeifToken *token =
        heif_token (tokens, g_array_index (order, guint32, i));

    heif_write_data (out, data.data + token->place, token->length);
  }
}

static void
write_codes (const HeifTokens *tokens, const GArray *order, GByteArray *out)
{
  Group groups[MOST_GROUPS];
  guint count = 0;

  for (guint i = 0; i < order->len; i++) {
    const HeifToken *token =
        heif_token (tokens, g_array_index (order, guint32, i));

    if (count == 0 || groups[count - 1].length != token->bits)
      groups[count++] = (Group){ token->bits, token->code, 0, 0 };
    groups[count - 1].last_code = token->code;
  }
  heif_write_u8 (out, count);
  for (guint i = 0; i < count; i++)
    heif_write_u8 (out, groups[i].length);
  for (guint i = 0; i < 2 * count; i++)
    heif_write_u32 (
        out, i < count ? groups[i].first_code : groups[i - count].last_code);
}

static void
write_stream (const HeifTokens *tokens, gsize size, GByteArray *out)
{
  guint n_marks =
      (guint) ((size + HEIF_RAC3_INTERVAL - 1) / HEIF_RAC3_INTERVAL);
  guint marks = out->len + 4;
  guint64 pending = 0;
  guint pending_bits = 0;
  guint mark = 0;
  gsize at = 0;

  heif_write_u32 (out, n_marks);
  heif_write_zeros (out, 5 * n_marks);
  heif_write_u32 (out, 8 * (out->len + 4));
  for (guint i = 0; i < tokens->sequence->len; i++) {
    const HeifToken *token =
        heif_token (tokens, g_array_index (tokens->sequence, guint32, i));

    for (; mark < n_marks &&
         (gsize) mark * HEIF_RAC3_INTERVAL < at + token->length;
         mark++) {
      heif_patch_uint (out, marks + 4 * mark, 8 * out->len + pending_bits, 4);
      out->data[marks + 4 * n_marks + mark] =
          (guint8) ((gsize) mark * HEIF_RAC3_INTERVAL - at);
    }
    at += token->length;
    pending = pending << token->bits | token->code;
    for (pending_bits += token->bits; pending_bits >= 8; pending_bits -= 8)
      heif_write_u8 (out, (guint8) (pending >> (pending_bits - 8)));
  }
  if (pending_bits > 0)
    heif_write_u8 (out, (guint8) (pending << (8 - pending_bits)));
}

GBytes *
heif_rac3_compress (HeifReader data)
{
  HeifTokens tokens = heif_tokens_find (data);
  g_autoptr (GArray) order = heif_tokens_assign_codes (&tokens);
  GByteArray *out = g_byte_array_new ();

  heif_write_u32 (out, TAG);
  heif_write_u32 (out, 0);
  heif_write_u32 (out, (guint32) data.left);
  write_dictionary (&tokens, order, data, out);
  write_codes (&tokens, order, out);
  write_stream (&tokens, data.left, out);
  heif_patch_uint (out, 4, out->len, 4);
  heif_tokens_clear (&tokens);
  return g_byte_array_free_to_bytes (out);
}
