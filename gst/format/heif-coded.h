/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that it takes to decode one coded item. */

#pragma once

#include "heif-uncompressed.h"

/* The most pictures that one may be decoded after. */
#define HEIF_MAX_CHAIN 1024

typedef enum
{
  /* Coded data is read only where the headers lack the size. */
  HEIF_PROBE_HEADERS,
  /* The format is exact. An item without data is no error until it is drawn. */
  HEIF_PROBE_BITSTREAMS,
} HeifProbe;

typedef struct
{
  const HeifItem *item;
  const HeifCodec *codec;
  GBytes *config; /* borrowed */
  HeifRawConfig *raw; /* of an uncompressed item; else NULL */
  HeifLayerChoice layers;
  HeifCodedFormat format; /* as the bitstream has it */
  guint32 width; /* of the reconstructed image */
  guint32 height;
  GPtrArray *chain; /* HeifItem: those it is predicted from, then itself */
  guint64 bytes; /* of the chain and its configurations */
  /* For the decoder, which obeys headers that we do not see. */
  guint64 most_pixels;
} HeifCoded;

/* Adds to @bytes_read, even when it fails. */
HeifCoded *heif_coded_new (const HeifFile *file, const HeifItem *item,
    const HeifCodec *codec, HeifProbe probe, guint64 *bytes_read,
    GError **error);
void heif_coded_free (HeifCoded *coded);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifCoded, heif_coded_free)

/* The access unit of item @index of @chain, as a decoder takes it after those
 * before it. */
GBytes *heif_coded_access_unit (const HeifCoded *coded, const HeifFile *file,
    const GPtrArray *chain, guint index, GError **error);
