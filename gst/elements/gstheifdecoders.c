/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifdecoders.h"

#include <gst/pbutils/pbutils.h>

#include "stream/gstheifcaps.h"

static const gchar *const own_decoders[HEIF_N_CODECS] = {
  [HEIF_CODEC_HEVC] = "heifavcodecdec",
  [HEIF_CODEC_AVC] = "heifavcodecdec",
  [HEIF_CODEC_JPEG] = "heifavcodecdec",
  [HEIF_CODEC_AV1] = "heifdav1ddec",
};

gboolean
gst_heif_decoder_is_hardware (GstElementFactory *factory)
{
  return gst_element_factory_list_is_type (
      factory, GST_ELEMENT_FACTORY_TYPE_HARDWARE);
}

static gboolean
can_serve (GstPluginFeature *feature, gpointer caps)
{
  return GST_IS_ELEMENT_FACTORY (feature) &&
      gst_plugin_feature_get_rank (feature) >= GST_RANK_MARGINAL &&
      gst_element_factory_list_is_type (
          GST_ELEMENT_FACTORY (feature), GST_ELEMENT_FACTORY_TYPE_DECODER) &&
      gst_element_factory_can_sink_any_caps (
          GST_ELEMENT_FACTORY (feature), caps);
}

GList *
gst_heif_decoders_list (const HeifCodec *codec, const gchar *name)
{
  g_autoptr (GstCaps) caps =
      gst_caps_new_empty_simple (gst_heif_media_type (codec));

  if (!codec->to_stream)
    return NULL;
  if (name) {
    g_autoptr (GstElementFactory) named = gst_element_factory_find (name);

    return named && gst_element_factory_can_sink_any_caps (named, caps)
        ? g_list_append (NULL, g_steal_pointer (&named))
        : NULL;
  }

  GList *list = g_list_sort (
      gst_registry_feature_filter (gst_registry_get (), can_serve, FALSE, caps),
      gst_plugin_feature_rank_compare_func);
  GList *software = list;
  while (software && gst_heif_decoder_is_hardware (software->data))
    software = software->next;

  /* Hardware that only ties with software does not go first. */
  GList *place = list;
  while (place != software &&
      (!software ||
          gst_plugin_feature_get_rank (place->data) >
              gst_plugin_feature_get_rank (software->data)))
    place = place->next;

  GstElementFactory *own = own_decoders[codec->id]
      ? gst_element_factory_find (own_decoders[codec->id])
      : NULL;
  return own ? g_list_insert_before (list, place, own) : list;
}

static gboolean
format_suits (const GValue *name, const HeifCodedFormat *coded)
{
  GstVideoFormat format = G_VALUE_HOLDS_STRING (name)
      ? gst_video_format_from_string (g_value_get_string (name))
      : GST_VIDEO_FORMAT_UNKNOWN;
  const GstVideoFormatInfo *info = gst_video_format_get_info (format);

  if (info->depth[0] < coded->depth)
    return FALSE;
  return coded->chroma == HEIF_CHROMA_MONO ||
      (info->n_components >= 3 &&
          info->w_sub[1] <= (coded->chroma != HEIF_CHROMA_444) &&
          info->h_sub[1] <= (coded->chroma == HEIF_CHROMA_420));
}

/* Some decoders take any stream and write garbage where it is not 8-bit 4:2:0.
 */
gboolean
gst_heif_decoder_suits (GstElementFactory *factory, const HeifCoded *coded)
{
  /* The stock decoder turns any JPEG into 4:2:0, which is better than nothing.
   */
  if (coded->codec->id == HEIF_CODEC_JPEG)
    return TRUE;
  for (const GList *link =
           gst_element_factory_get_static_pad_templates (factory);
       link; link = link->next) {
    GstStaticPadTemplate *template = link->data;

    if (template->direction != GST_PAD_SRC)
      continue;

    g_autoptr (GstCaps) caps = gst_static_pad_template_get_caps (template);
    if (gst_caps_is_any (caps))
      return TRUE;
    for (guint i = 0; i < gst_caps_get_size (caps); i++) {
      const GValue *formats =
          gst_structure_get_value (gst_caps_get_structure (caps, i), "format");

      if (!formats || format_suits (formats, &coded->format))
        return TRUE;
      for (guint f = 0; GST_VALUE_HOLDS_LIST (formats) &&
           f < gst_value_list_get_size (formats);
           f++) {
        if (format_suits (
                gst_value_list_get_value (formats, f), &coded->format))
          return TRUE;
      }
    }
  }
  return FALSE;
}

/* The stock software decoder for AV1 takes three times as long as dav1d, and
 * that for JPEG loses chroma. */
gboolean
gst_heif_stock_decoder_will_do (const HeifCoded *coded)
{
  GList *decoders = gst_heif_decoders_list (coded->codec, NULL);
  gboolean ours_is_better =
      coded->codec->id == HEIF_CODEC_AV1 || coded->codec->id == HEIF_CODEC_JPEG;
  const GList *best = decoders;

  if (best && !ours_is_better &&
      gst_plugin_feature_get_rank (best->data) == GST_RANK_NONE)
    best = best->next;

  gboolean will_do = best &&
      gst_plugin_feature_get_rank (best->data) > GST_RANK_NONE &&
      gst_heif_decoder_suits (best->data, coded);
  gst_plugin_feature_list_free (decoders);
  return will_do || coded->raw;
}

const HeifCodec *
gst_heif_decoders_find_missing (const HeifPlan *plan)
{
  for (guint id = 0; id < HEIF_N_CODECS; id++) {
    if (!(plan->codecs >> id & 1) || id == HEIF_CODEC_UNCOMPRESSED)
      continue;

    GList *decoders =
        gst_heif_decoders_list (heif_codec ((HeifCodecId) id), NULL);
    if (!decoders)
      return heif_codec ((HeifCodecId) id);
    gst_plugin_feature_list_free (decoders);
  }
  return NULL;
}

void
gst_heif_decoders_post_missing (
    GstElement *element, const HeifCodec *codec, const gchar *name)
{
  g_autoptr (GstCaps) caps =
      gst_caps_new_empty_simple (gst_heif_media_type (codec));
  g_autoptr (GstElementFactory) named =
      name ? gst_element_factory_find (name) : NULL;

  if (!named)
    gst_element_post_message (element,
        name ? gst_missing_element_message_new (element, name)
             : gst_missing_decoder_message_new (element, caps));
}

void
gst_heif_decoders_set_missing (const HeifCodec *codec, GError **error)
{
  heif_set_error (
      error, NO_DECODER, "a decoder for %s is missing", codec->name);
}
