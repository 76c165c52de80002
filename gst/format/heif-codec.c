/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-codec.h"

#include "heif-av1.h"
#include "heif-jpeg.h"
#include "heif-nal.h"

/* VVC and layered HEVC are known by name only. Uncompressed pictures have no
 * bitstream. */
static const HeifCodec codecs[HEIF_N_CODECS] = {
  { HEIF_CODEC_HEVC, TRUE, "hevc", "H.265 (HEVC)", "hvc1 hev1", "hvcC",
      heif_hevc_probe, heif_hevc_to_stream },
  { HEIF_CODEC_AVC, TRUE, "avc", "H.264 (AVC)", "avc1 avc3", "avcC",
      heif_avc_probe, heif_avc_to_stream },
  { HEIF_CODEC_AV1, TRUE, "av1", "AV1", "av01", "av1C", heif_av1_probe,
      heif_av1_to_stream },
  { HEIF_CODEC_JPEG, FALSE, "jpeg", "JPEG", "jpeg mjpg", "jpgC",
      heif_jpeg_probe, heif_jpeg_to_stream },
  { HEIF_CODEC_JPEG2000, FALSE, "jpeg2000", "JPEG 2000", "j2k1 j2ki", "j2kH",
      heif_jpeg2000_probe, heif_jpeg2000_to_stream },
  { HEIF_CODEC_VVC, FALSE, "vvc", "H.266 (VVC)", "vvc1 vvi1", "vvcC", NULL,
      NULL },
  { HEIF_CODEC_LAYERED_HEVC, FALSE, "lhevc", "layered H.265 (L-HEVC)",
      "lhv1 lhe1", "lhvC", NULL, NULL },
  { HEIF_CODEC_UNCOMPRESSED, TRUE, "uncompressed", "Uncompressed", "unci uncv",
      "uncC", NULL, NULL },
};

const HeifCodec *
heif_codec (HeifCodecId id)
{
  return &codecs[id];
}

const HeifCodec *
heif_codec_of_type (HeifFourcc type)
{
  for (guint i = 0; i < HEIF_N_CODECS; i++) {
    if (heif_is_any (type, codecs[i].types))
      return &codecs[i];
  }
  return NULL;
}

const HeifCodec *
heif_codec_of_item (const HeifItem *item)
{
  if (heif_is (item->type, "mime") &&
      g_strcmp0 (item->content_type, "image/jpeg") == 0)
    return &codecs[HEIF_CODEC_JPEG];
  return heif_codec_of_type (item->type);
}

gboolean
heif_codec_probe (const HeifCodec *codec, GBytes *config, GBytes *data,
    HeifCodedFormat *format, GError **error)
{
  *format = (HeifCodedFormat){
    .depth = 8, .chroma = HEIF_CHROMA_420, .colour = HEIF_CICP_NONE
  };

  if (codec->needs_config && !config)
    return heif_fail (error, MALFORMED,
        "the decoder configuration '%s' is missing", codec->config_type);
  if (!codec->probe)
    return TRUE;
  if (!codec->probe (config, data, format, error))
    return FALSE;
  if (data && (format->width == 0 || format->height == 0))
    return heif_fail (error, MALFORMED,
        "the %s data has no header that gives its size", codec->name);
  return TRUE;
}
