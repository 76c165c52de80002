/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The libraries that the decoder is measured against. Each gives the picture in
 * its coded colour, as heifdec does. */

#include <avif/avif.h>
#include <libheif/heif.h>

#include "bench.h"

static void
check (struct heif_error result)
{
  if (result.code != heif_error_Ok)
    g_error ("libheif: %s", result.message);
}

void
decode_with_libheif (gconstpointer path)
{
  struct heif_context *context = heif_context_alloc ();
  struct heif_image_handle *handle = NULL;
  struct heif_image *image = NULL;

  heif_context_set_maximum_image_size_limit (context, 1 << 15);
  check (heif_context_read_from_file (context, path, NULL));
  check (heif_context_get_primary_image_handle (context, &handle));
  check (heif_decode_image (
      handle, &image, heif_colorspace_undefined, heif_chroma_undefined, NULL));
  heif_image_release (image);
  heif_image_handle_release (handle);
  heif_context_free (context);
}

void
decode_with_libavif (gconstpointer path)
{
  avifDecoder *decoder = avifDecoderCreate ();

  decoder->codecChoice = AVIF_CODEC_CHOICE_DAV1D;
  decoder->maxThreads = (int) g_get_num_processors ();
  decoder->strictFlags = AVIF_STRICT_DISABLED;
  if (avifDecoderSetIOFile (decoder, path) != AVIF_RESULT_OK ||
      avifDecoderParse (decoder) != AVIF_RESULT_OK ||
      avifDecoderNextImage (decoder) != AVIF_RESULT_OK)
    g_error ("libavif cannot decode %s", (const gchar *) path);
  avifDecoderDestroy (decoder);
}
