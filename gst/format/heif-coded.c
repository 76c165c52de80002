/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-coded.h"

#include "heif-item-data.h"

/* The largest coding block: the most that an encoder pads a picture by. */
#define MAX_PADDING 64

#define MAX_CHAIN_REFERENCES 65536

typedef struct
{
  const HeifFile *file;
  HeifCoded *coded;
  /* Item to TRUE, or to FALSE while it is being visited. */
  GHashTable *finished;
  guint references;
} Chain;

static GBytes *
config_of (const HeifItem *item, const HeifCodec *codec)
{
  const HeifProperty *config =
      heif_properties_find (item->properties, codec->config_type);

  return config ? config->body : NULL;
}

static gboolean
extend_chain (Chain *chain, const HeifItem *item, GError **error)
{
  gpointer finished = NULL;
  HeifItemPlace place;

  if (g_hash_table_lookup_extended (chain->finished, item, NULL, &finished))
    return finished ||
        heif_fail (error, MALFORMED,
            "pred: item %u is predicted from itself, in a loop", item->id);

  chain->references += item->references->len;
  if (g_hash_table_size (chain->finished) == HEIF_MAX_CHAIN ||
      chain->references > MAX_CHAIN_REFERENCES)
    return heif_fail (error, LIMIT,
        "pred: the references exceed the limit of %u pictures", HEIF_MAX_CHAIN);
  if (!heif_item_check (item, error) ||
      !heif_item_locate (chain->file, item, &place, error))
    return FALSE;
  g_hash_table_insert (chain->finished, (gpointer) item, NULL);

  g_autoptr (GArray) ids = heif_references_of (item->references, "pred");
  for (guint i = 0; i < ids->len; i++) {
    const HeifItem *reference =
        heif_file_item (chain->file, g_array_index (ids, guint32, i));

    if (!reference || heif_codec_of_item (reference) != chain->coded->codec)
      return heif_fail (error, MALFORMED,
          "pred: item %u is predicted from item %u, which is missing or of "
          "another codec",
          item->id, g_array_index (ids, guint32, i));
    if (!extend_chain (chain, reference, error))
      return FALSE;
  }

  g_hash_table_insert (
      chain->finished, (gpointer) item, GINT_TO_POINTER (TRUE));
  g_ptr_array_add (chain->coded->chain, (gpointer) item);
  chain->coded->bytes +=
      place.size + heif_reader_of (config_of (item, chain->coded->codec)).left;
  return TRUE;
}

static void
read_layer_choice (HeifCoded *coded)
{
  HeifReader a1op = heif_property_body (coded->item->properties, "a1op");
  HeifReader lsel = heif_property_body (coded->item->properties, "lsel");
  guint layer = heif_read_u16 (&lsel);

  coded->layers = (HeifLayerChoice){ heif_read_u8 (&a1op),
    lsel.overrun ? HEIF_ANY_LAYER : layer };
  if (coded->codec->id == HEIF_CODEC_HEVC && coded->layers.layer != 0 &&
      coded->layers.layer != HEIF_ANY_LAYER)
    coded->codec = heif_codec (HEIF_CODEC_LAYERED_HEVC);
}

static gboolean
read_format (HeifCoded *coded, const HeifFile *file, gboolean with_data,
    guint64 *bytes_read, GError **error)
{
  const HeifItem *first = coded->chain->pdata[0];
  g_autoptr (GBytes) data = NULL;

  if (coded->codec->id == HEIF_CODEC_UNCOMPRESSED) {
    coded->raw = g_new0 (HeifRawConfig, 1);
  } else if (with_data && heif_item_has_data (first)) {
    data = heif_item_read (file, first, error);
    if (!data)
      return FALSE;
    *bytes_read += g_bytes_get_size (data);
  }
  if (coded->raw ? heif_raw_config_read (coded->item->properties, coded->raw,
                       &coded->format, error)
                 : heif_codec_probe (coded->codec, coded->config, data,
                       &coded->format, error))
    return TRUE;
  g_prefix_error (error, "item %u: ", coded->item->id);
  return FALSE;
}

/* An AV1 header gives only the largest size of its layers, so 'ispe' rules.
 * Elsewhere 'ispe' may trim padding; beyond that it is wrong, as with writers
 * that store the size after turning. */
static void
choose_size (HeifCoded *coded)
{
  const HeifCodedFormat *format = &coded->format;
  gboolean has_ispe = coded->width > 0;
  gboolean trims = format->width - coded->width < MAX_PADDING &&
      format->height - coded->height < MAX_PADDING;

  if (format->width == 0 ||
      (has_ispe && (trims || coded->codec->id == HEIF_CODEC_AV1)))
    return;
  coded->width = format->width;
  coded->height = format->height;
}

HeifCoded *
heif_coded_new (const HeifFile *file, const HeifItem *item,
    const HeifCodec *codec, HeifProbe probe, guint64 *bytes_read,
    GError **error)
{
  g_autoptr (HeifCoded) coded = g_new (HeifCoded, 1);
  g_autoptr (GHashTable) finished = g_hash_table_new (NULL, NULL);
  Chain chain = { file, coded, finished, 0 };

  *coded = (HeifCoded){ .item = item,
    .most_pixels = file->limits.value[HEIF_LIMIT_PIXELS],
    .codec = codec,
    .config = config_of (item, codec),
    .chain = g_ptr_array_new () };
  if (probe == HEIF_PROBE_HEADERS && !heif_item_has_data (item)) {
    heif_set_error (error, MALFORMED, "iloc: item %u has no data", item->id);
    return NULL;
  }
  if (!extend_chain (&chain, item, error))
    return NULL;

  read_layer_choice (coded);
  gboolean has_ispe =
      heif_ispe_find (item->properties, &coded->width, &coded->height);
  if (!read_format (coded, file, probe == HEIF_PROBE_BITSTREAMS || !has_ispe,
          bytes_read, error))
    return NULL;
  choose_size (coded);
  /* Finding its samples takes as long as reading these would. */
  coded->bytes +=
      coded->raw ? (guint64) coded->width * coded->raw->n_components * 64 : 0;
  if (coded->width == 0) {
    heif_set_error (error, MALFORMED, "item %u has no size ('ispe')", item->id);
    return NULL;
  }
  return g_steal_pointer (&coded);
}

void
heif_coded_free (HeifCoded *coded)
{
  g_ptr_array_unref (coded->chain);
  g_free (coded->raw);
  g_free (coded);
}

GBytes *
heif_coded_access_unit (const HeifCoded *coded, const HeifFile *file,
    const GPtrArray *chain, guint index, GError **error)
{
  const HeifItem *item = chain->pdata[index];
  GBytes *config = config_of (item, coded->codec);
  /* Sending a parameter set again makes some decoders drop their references. */
  gboolean with_config =
      index == 0 || config != config_of (chain->pdata[index - 1], coded->codec);
  g_autoptr (GBytes) data = heif_item_read (file, item, error);

  if (!data)
    return NULL;
  if (g_bytes_get_size (data) == 0) {
    heif_set_error (error, MALFORMED, "iloc: item %u has no data", item->id);
    return NULL;
  }

  g_autoptr (GByteArray) unit =
      g_byte_array_sized_new ((guint) g_bytes_get_size (data) + 512);
  if (!coded->codec->to_stream (
          config, with_config, data, coded->layers, unit, error)) {
    g_prefix_error (error, "item %u: ", item->id);
    return NULL;
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&unit));
}
