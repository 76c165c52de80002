/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-nal.h"

#include "heif-sps.h"

#define HEVC_SPS 33
#define AVC_SPS 7

static void
read_parameter_sets (HeifReader *record, guint count, GArray *units)
{
  for (guint i = 0; i < count && !record->overrun; i++) {
    HeifReader unit = heif_reader_slice (record, heif_read_u16 (record));

    if (unit.left > 0)
      g_array_append_val (units, unit);
  }
}

/* Gives the size of the length fields. */
static guint
read_record (gboolean hevc, HeifReader *record, GArray *units)
{
  heif_reader_skip (record, hevc ? 21 : 4);
  guint length_size = (heif_read_u8 (record) & 3U) + 1;

  if (hevc) {
    for (guint arrays = heif_read_u8 (record); arrays > 0; arrays--) {
      heif_read_u8 (record);
      read_parameter_sets (record, heif_read_u16 (record), units);
    }
  } else {
    read_parameter_sets (record, heif_read_u8 (record) & 31U, units);
    read_parameter_sets (record, heif_read_u8 (record), units);
  }
  return length_size;
}

/* The NAL units, as HeifReader: those of the record, then those of @data. */
static GArray *
list_units (gboolean hevc, GBytes *config, gboolean with_config, GBytes *data,
    GError **error)
{
  g_autoptr (GArray) units = g_array_new (FALSE, FALSE, sizeof (HeifReader));
  HeifReader record = heif_reader_of (config);
  HeifReader sample = heif_reader_of (data);
  guint length_size = read_record (hevc, &record, units);

  if (!heif_box_check (&record, hevc ? "hvcC" : "avcC", error))
    return NULL;
  if (!with_config)
    g_array_set_size (units, 0);

  while (sample.left >= length_size) {
    guint64 length = heif_read_uint (&sample, length_size);
    HeifReader unit = heif_reader_slice (&sample, length);

    if (unit.overrun) {
      heif_set_error (error, MALFORMED,
          "a NAL unit of %" G_GUINT64_FORMAT
          " bytes runs past the end of the coded data",
          length);
      return NULL;
    }
    if (unit.left > 0)
      g_array_append_val (units, unit);
  }
  return g_steal_pointer (&units);
}

static gboolean
is_base_layer (gboolean hevc, HeifReader unit)
{
  return !hevc || (heif_read_u16 (&unit) >> 3 & 63) == 0;
}

static gboolean
probe (gboolean hevc, GBytes *config, GBytes *data, HeifCodedFormat *format,
    GError **error)
{
  /* A parameter set in the data replaces the record's. */
  for (guint pass = 0; pass < 2; pass++) {
    g_autoptr (GArray) units =
        list_units (hevc, config, pass == 1, pass == 0 ? data : NULL, error);

    if (!units)
      return FALSE;
    for (guint i = 0; i < units->len; i++) {
      HeifReader unit = g_array_index (units, HeifReader, i);
      gboolean is_sps = hevc ? (unit.data[0] >> 1 & 63) == HEVC_SPS
                             : (unit.data[0] & 31) == AVC_SPS;

      if (is_sps && is_base_layer (hevc, unit))
        return (hevc ? heif_hevc_sps_read (unit, format)
                     : heif_avc_sps_read (unit, format)) ||
            heif_fail (error, MALFORMED,
                "%s: the sequence parameter set is damaged",
                hevc ? "hvcC" : "avcC");
    }
  }
  return TRUE;
}

static gboolean
to_stream (gboolean hevc, GBytes *config, gboolean with_config, GBytes *data,
    GByteArray *out, GError **error)
{
  g_autoptr (GArray) units =
      list_units (hevc, config, with_config, data, error);

  if (!units)
    return FALSE;

  for (guint i = 0; i < units->len; i++) {
    HeifReader unit = g_array_index (units, HeifReader, i);

    if (is_base_layer (hevc, unit)) {
      heif_write_u32 (out, 1);
      heif_write_data (out, unit.data, unit.left);
    }
  }
  return TRUE;
}

gboolean
heif_hevc_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error)
{
  return probe (TRUE, config, data, format, error);
}

gboolean
heif_avc_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error)
{
  return probe (FALSE, config, data, format, error);
}

gboolean
heif_hevc_to_stream (GBytes *config, gboolean with_config, GBytes *data,
    G_GNUC_UNUSED HeifLayerChoice layers, GByteArray *out, GError **error)
{
  return to_stream (TRUE, config, with_config, data, out, error);
}

gboolean
heif_avc_to_stream (GBytes *config, gboolean with_config, GBytes *data,
    G_GNUC_UNUSED HeifLayerChoice layers, GByteArray *out, GError **error)
{
  return to_stream (FALSE, config, with_config, data, out, error);
}
