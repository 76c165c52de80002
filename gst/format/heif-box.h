/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Box headers (ISO/IEC 14496-12, 4.2). */

#pragma once

#include "heif-error.h"
#include "heif-reader.h"
#include "heif-writer.h"

typedef guint32 HeifFourcc;

static inline HeifFourcc
heif_fourcc (const gchar *name)
{
  HeifReader reader = heif_reader (name, 4);

  return heif_read_u32 (&reader);
}

static inline gboolean
heif_is (HeifFourcc type, const gchar *name)
{
  return type == heif_fourcc (name);
}

/* @names is a list such as "grid iden iovl". */
gboolean heif_is_any (HeifFourcc type, const gchar *names);

typedef struct
{
  gchar text[5];
} HeifFourccName;

HeifFourccName heif_fourcc_name (HeifFourcc type);

/* A printable name that lasts to the end of the enclosing expression. */
#define HEIF_NAME(type) (heif_fourcc_name (type).text)

#define HEIF_BOX_TO_END G_MAXUINT64
#define HEIF_BOX_LONGEST_HEADER 16

typedef struct
{
  HeifFourcc type;
  guint header_size;
  guint64 body_size; /* or HEIF_BOX_TO_END */
} HeifBoxHeader;

/* A 'uuid' box keeps its extended type at the start of its body. */
typedef struct
{
  HeifFourcc type;
  HeifReader body;
} HeifBox;

typedef struct
{
  guint8 version;
  guint32 flags;
} HeifFullBox;

gboolean heif_box_read_header (HeifReader *reader, HeifBoxHeader *header);

/* FALSE after the last child, or with `parent->overrun` set at a child that
 * does not fit. `box->type` then names that child. */
gboolean heif_box_next (HeifReader *parent, HeifBox *box);
gboolean heif_box_find (HeifReader parent, const gchar *type, HeifReader *body);
HeifFullBox heif_read_full_box (HeifReader *body);

/* Fails, naming the box, when reading @body ran past its end. */
gboolean heif_box_check (
    const HeifReader *body, const gchar *type, GError **error);

/* These return the mark that heif_box_close() needs to fill in the size. */
gsize heif_box_open (GByteArray *out, HeifFourcc type);
gsize heif_full_box_open (
    GByteArray *out, HeifFourcc type, guint8 version, guint32 flags);
void heif_box_close (GByteArray *out, gsize mark);
void heif_box_write (GByteArray *out, HeifFourcc type, GBytes *body);
