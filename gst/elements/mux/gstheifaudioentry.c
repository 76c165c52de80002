/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifaudioentry.h"

#include <gst/audio/audio.h>
#include <gst/pbutils/pbutils.h>

#include "format/heif-property.h"
#include "stream/gstheifbytes.h"

#define OBJECT_TYPE_AAC 0x40
#define OBJECT_TYPE_MP3 0x6b
#define AUDIO_STREAM 0x15
#define FLAC_MAPPING_SIZE 13
#define FLAC_STREAMINFO_SIZE 38
#define OPUS_RATE 48000

/* ISO/IEC 14496-1, 8.3.3 */
static void
write_descriptor_header (GByteArray *out, guint tag, gsize size)
{
  heif_write_u8 (out, tag);
  for (guint shift = 21; shift > 0; shift -= 7)
    heif_write_u8 (out, (size >> shift & 0x7f) | 0x80);
  heif_write_u8 (out, size & 0x7f);
}

static gboolean
describe_mpeg (HeifSampleEntry *entry, const GstStructure *caps)
{
  g_autoptr (GBytes) config = gst_heif_bytes_of_field (caps, "codec_data");
  gsize info_size = config ? 5 + g_bytes_get_size (config) : 0;
  gint version = 0;

  gst_structure_get_int (caps, "mpegversion", &version);
  if (version != 1 && !config)
    return FALSE;

  GByteArray *esds = heif_full_body_new ();
  write_descriptor_header (esds, 3, 3 + 18 + info_size + 6);
  heif_write_zeros (esds, 3);
  write_descriptor_header (esds, 4, 13 + info_size);
  heif_write_u8 (esds, version == 1 ? OBJECT_TYPE_MP3 : OBJECT_TYPE_AAC);
  heif_write_u8 (esds, AUDIO_STREAM);
  heif_write_zeros (esds, 11);
  if (config)
    write_descriptor_header (esds, 5, g_bytes_get_size (config));
  heif_write_bytes (esds, config);
  write_descriptor_header (esds, 6, 1);
  heif_write_u8 (esds, 2); /* the predefined one for MP4 */

  entry->type = heif_fourcc ("mp4a");
  heif_properties_add (entry->boxes, heif_property_new ("esds", esds, FALSE));
  return TRUE;
}

static GBytes *
first_stream_header (const GstStructure *caps)
{
  const GValue *headers = gst_structure_get_value (caps, "streamheader");
  const GValue *first = headers && GST_VALUE_HOLDS_ARRAY (headers) &&
          gst_value_array_get_size (headers) > 0
      ? gst_value_array_get_value (headers, 0)
      : NULL;

  return first && GST_VALUE_HOLDS_BUFFER (first)
      ? gst_heif_bytes_of_buffer (gst_value_get_buffer (first))
      : NULL;
}

static gboolean
describe_opus (HeifSampleEntry *entry, const GstCaps *caps)
{
  g_autoptr (GBytes) header =
      first_stream_header (gst_caps_get_structure (caps, 0));
  HeifReader head = heif_reader_of (header);
  guint8 mapping[256];
  guint8 channels = 0;
  guint8 family = 0;
  guint8 streams = 0;
  guint8 coupled = 0;
  guint32 rate = 0;

  if (!gst_codec_utils_opus_parse_caps ((GstCaps *) caps, &rate, &channels,
          &family, &streams, &coupled, mapping))
    return FALSE;

  GByteArray *dops = g_byte_array_new ();
  heif_reader_skip (&head, 10);
  heif_write_u16 (dops, channels);
  guint16 pre_skip = heif_read_u16 (&head);
  heif_write_u16 (dops, GUINT16_SWAP_LE_BE (pre_skip));
  heif_write_u32 (dops, rate);
  heif_reader_skip (&head, 4);
  guint16 gain = heif_read_u16 (&head);
  heif_write_u16 (dops, GUINT16_SWAP_LE_BE (gain));
  heif_write_u8 (dops, family);
  if (family > 0) {
    heif_write_u16 (dops, (guint) streams << 8 | coupled);
    heif_write_data (dops, mapping, channels);
  }

  entry->type = heif_fourcc ("Opus");
  entry->channels = channels;
  entry->rate = OPUS_RATE;
  heif_properties_add (entry->boxes, heif_property_new ("dOps", dops, FALSE));
  return TRUE;
}

static gboolean
describe_flac (HeifSampleEntry *entry, const GstStructure *caps)
{
  g_autoptr (GBytes) header = first_stream_header (caps);
  HeifReader packet = heif_reader_of (header);

  heif_reader_skip (&packet, FLAC_MAPPING_SIZE);
  if (packet.left < FLAC_STREAMINFO_SIZE)
    return FALSE;

  GByteArray *dfla = heif_full_body_new ();
  heif_write_u8 (dfla, 0x80); /* the last block */
  heif_write_data (dfla, packet.data + 1, FLAC_STREAMINFO_SIZE - 1);
  entry->type = heif_fourcc ("fLaC");
  entry->bits = ((packet.data[16] & 1U) << 4 | packet.data[17] >> 4) + 1;
  heif_properties_add (entry->boxes, heif_property_new ("dfLa", dfla, FALSE));
  return TRUE;
}

/* QuickTime's entries for 16 bits are the ones that most players know. */
static gboolean
describe_pcm (HeifSampleEntry *entry, const GstCaps *caps)
{
  GstAudioInfo info;

  if (!gst_audio_info_from_caps (&info, caps))
    return FALSE;

  gboolean little = GST_AUDIO_INFO_IS_LITTLE_ENDIAN (&info);
  entry->bits = (guint) GST_AUDIO_INFO_WIDTH (&info);
  entry->type = heif_fourcc (entry->bits == 16 ? (little ? "sowt" : "twos")
          : GST_AUDIO_INFO_IS_FLOAT (&info)    ? "fpcm"
                                               : "ipcm");
  if (entry->bits > 16) {
    GByteArray *pcmc = heif_full_body_new ();

    heif_write_u8 (pcmc, little ? 1 : 0);
    heif_write_u8 (pcmc, entry->bits);
    heif_properties_add (entry->boxes, heif_property_new ("pcmC", pcmc, FALSE));
  }
  return TRUE;
}

HeifSampleEntry *
gst_heif_add_audio_entry (HeifTrack *track, const GstCaps *caps, GError **error)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  HeifSampleEntry *entry = heif_track_add_entry (track, 0);
  gboolean described = FALSE;
  gint channels = 0;
  gint rate = 0;

  gst_structure_get_int (structure, "channels", &channels);
  gst_structure_get_int (structure, "rate", &rate);
  entry->channels = (guint) MAX (channels, 0);
  entry->rate = (guint) MAX (rate, 0);
  entry->bits = 16;

  if (gst_structure_has_name (structure, "audio/mpeg"))
    described = describe_mpeg (entry, structure);
  else if (gst_structure_has_name (structure, "audio/x-opus"))
    described = describe_opus (entry, caps);
  else if (gst_structure_has_name (structure, "audio/x-flac"))
    described = describe_flac (entry, structure);
  else
    described = describe_pcm (entry, caps);
  if (described && entry->rate > 0 && entry->channels > 0)
    return entry;

  heif_set_error (error, UNSUPPORTED,
      "the %s caps lack their rate, channels or headers; put the codec's "
      "parser before heifmux",
      gst_structure_get_name (structure));
  return NULL;
}
