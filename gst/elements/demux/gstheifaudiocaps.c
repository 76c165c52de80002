/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifaudiocaps.h"

#include <gst/audio/audio.h>
#include <gst/pbutils/pbutils.h>

#include "format/heif-property.h"
#include "stream/gstheifbytes.h"

#define ES_TAG 3
#define DECODER_CONFIG_TAG 4
#define DECODER_INFO_TAG 5

#define LPCM_FLOAT 1
#define LPCM_BIG_ENDIAN 2
#define LPCM_SIGNED 4

#define FLAC_STREAMINFO_SIZE 38
#define FLAC_LAST_BLOCK 0x80

/* ISO/IEC 14496-1, 8.3.3 */
static HeifReader
read_descriptor (HeifReader *reader, guint tag)
{
  guint64 size = 0;
  guint8 byte = 0x80;

  if (heif_read_u8 (reader) != tag)
    reader->overrun = TRUE;
  for (guint i = 0; i < 4 && byte >= 0x80; i++) {
    byte = heif_read_u8 (reader);
    size = size << 7 | (byte & 0x7fU);
  }
  return heif_reader_slice (reader, MIN (size, reader->left));
}

static GstCaps *
mpeg_caps (const HeifSampleEntry *entry)
{
  HeifReader esds = heif_property_body (entry->boxes, "esds");

  heif_read_full_box (&esds);
  HeifReader stream = read_descriptor (&esds, ES_TAG);
  heif_read_u16 (&stream);
  guint flags = heif_read_u8 (&stream);
  heif_reader_skip (&stream, flags & 0x80 ? 2 : 0);
  heif_reader_skip (&stream, flags & 0x40 ? heif_read_u8 (&stream) : 0);
  heif_reader_skip (&stream, flags & 0x20 ? 2 : 0);

  HeifReader config = read_descriptor (&stream, DECODER_CONFIG_TAG);
  guint object_type = heif_read_u8 (&config);
  heif_reader_skip (&config, 12);
  if (object_type == 0x69 || object_type == 0x6b)
    return gst_caps_from_string ("audio/mpeg, mpegversion = 1, layer = 3");

  HeifReader info = read_descriptor (&config, DECODER_INFO_TAG);
  if (info.left < 2 ||
      (object_type != 0x40 && (object_type < 0x66 || object_type > 0x68)))
    return NULL;

  GstCaps *caps = gst_caps_from_string (
      "audio/mpeg, mpegversion = 4, framed = true, stream-format = raw");
  g_autoptr (GBytes) codec_data = heif_reader_copy (&info);
  guint channels =
      gst_codec_utils_aac_get_channels (info.data, (guint) info.left);

  gst_heif_set_bytes_field (
      gst_caps_get_structure (caps, 0), "codec_data", codec_data);
  gst_codec_utils_aac_caps_set_level_and_profile (
      caps, info.data, (guint) info.left);
  if (channels > 0)
    gst_caps_set_simple (caps, "channels", G_TYPE_INT, (gint) channels, NULL);
  return caps;
}

/* The edit list trims the pre-skip, so the caps have no header that would trim
 * it again. */
static GstCaps *
opus_caps (const HeifSampleEntry *entry)
{
  HeifReader dops = heif_property_body (entry->boxes, "dOps");

  heif_read_u8 (&dops);
  guint8 channels = heif_read_u8 (&dops);
  heif_reader_skip (&dops, 8);
  guint8 family = heif_read_u8 (&dops);
  guint8 streams = family > 0 ? heif_read_u8 (&dops) : 1;
  guint8 coupled = family > 0 ? heif_read_u8 (&dops) : channels == 2;
  HeifReader mapping = heif_reader_slice (&dops, family > 0 ? channels : 0);

  if (dops.overrun || channels == 0)
    return NULL;
  return gst_codec_utils_opus_create_caps (48000, channels, family, streams,
      coupled, family > 0 ? mapping.data : NULL);
}

/* The stream header is the first packet of FLAC's Ogg mapping, which is what
 * decoders expect. */
static GstCaps *
flac_caps (const HeifSampleEntry *entry)
{
  static const guint8 mapping[] = { 0x7f, 'F', 'L', 'A', 'C', 1, 0, 0, 0, 'f',
    'L', 'a', 'C' };
  HeifReader dfla = heif_property_body (entry->boxes, "dfLa");
  GValue headers = G_VALUE_INIT;
  GValue header = G_VALUE_INIT;

  heif_read_full_box (&dfla);
  if (dfla.left < FLAC_STREAMINFO_SIZE)
    return NULL;

  GByteArray *packet = g_byte_array_new ();
  heif_write_data (packet, mapping, sizeof mapping);
  heif_write_data (packet, dfla.data, FLAC_STREAMINFO_SIZE);
  packet->data[sizeof mapping] |= FLAC_LAST_BLOCK;

  g_autoptr (GBytes) bytes = g_byte_array_free_to_bytes (packet);
  GstBuffer *buffer = gst_heif_buffer_of_bytes (bytes);
  GstCaps *caps = gst_caps_from_string ("audio/x-flac, framed = true");

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_HEADER);
  g_value_take_boxed (g_value_init (&header, GST_TYPE_BUFFER), buffer);
  gst_value_array_append_and_take_value (
      gst_value_array_init (&headers, 1), &header);
  gst_structure_take_value (
      gst_caps_get_structure (caps, 0), "streamheader", &headers);
  return caps;
}

static GstAudioFormat
pcm_format (const HeifSampleEntry *entry)
{
  HeifReader pcmc = heif_property_body (entry->boxes, "pcmC");
  HeifReader enda = heif_property_body (entry->boxes, "enda");
  gboolean lpcm = heif_is (entry->type, "lpcm");
  gint bits = (gint) MIN (entry->bits, 128);

  heif_read_full_box (&pcmc);
  gboolean little = lpcm ? !(entry->lpcm_flags & LPCM_BIG_ENDIAN)
                         : heif_is (entry->type, "sowt") ||
          (heif_read_u8 (&pcmc) & 1) || heif_read_u16 (&enda) != 0;

  if (heif_is_any (entry->type, "fpcm fl32 fl64") ||
      (lpcm && (entry->lpcm_flags & LPCM_FLOAT))) {
    if (bits == 32)
      return little ? GST_AUDIO_FORMAT_F32LE : GST_AUDIO_FORMAT_F32BE;
    return bits != 64 ? GST_AUDIO_FORMAT_UNKNOWN
        : little      ? GST_AUDIO_FORMAT_F64LE
                      : GST_AUDIO_FORMAT_F64BE;
  }

  gboolean is_signed = lpcm ? (entry->lpcm_flags & LPCM_SIGNED) != 0
                            : !heif_is (entry->type, "raw ") || bits > 8;
  return bits >= 8 ? gst_audio_format_build_integer (is_signed,
                         little ? G_LITTLE_ENDIAN : G_BIG_ENDIAN, bits, bits)
                   : GST_AUDIO_FORMAT_UNKNOWN;
}

static GstCaps *
pcm_caps (const HeifSampleEntry *entry)
{
  GstAudioFormat format = pcm_format (entry);
  GstAudioInfo info;

  if (format == GST_AUDIO_FORMAT_UNKNOWN)
    return NULL;
  gst_audio_info_set_format (
      &info, format, (gint) entry->rate, (gint) entry->channels, NULL);
  return gst_audio_info_to_caps (&info);
}

static GstCaps *
codec_caps (const HeifTrack *track, const HeifSampleEntry *entry)
{
  if (entry->channels == 0 || entry->channels > 64 || entry->rate == 0 ||
      entry->rate > G_MAXINT)
    return NULL;
  if (heif_is (entry->type, "mp4a"))
    return mpeg_caps (entry);
  if (heif_is (entry->type, "Opus"))
    return opus_caps (entry);
  if (heif_is (entry->type, "fLaC"))
    return flac_caps (entry);
  return heif_track_pcm_frame_size (track) > 0 ? pcm_caps (entry) : NULL;
}

GstCaps *
gst_heif_audio_caps (
    const HeifTrack *track, const HeifSampleEntry *entry, GError **error)
{
  GstCaps *caps = codec_caps (track, entry);

  if (!caps) {
    heif_set_error (error, UNSUPPORTED,
        "track %u has the audio codec '%s', which is unknown or wrongly "
        "configured",
        track->id, HEIF_NAME (entry->type));
    return NULL;
  }

  GstStructure *structure = gst_caps_get_structure (caps, 0);
  if (!gst_structure_has_field (structure, "rate"))
    gst_structure_set (structure, "rate", G_TYPE_INT, (gint) entry->rate, NULL);
  if (!gst_structure_has_field (structure, "channels"))
    gst_structure_set (
        structure, "channels", G_TYPE_INT, (gint) entry->channels, NULL);
  return caps;
}
