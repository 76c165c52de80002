/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The caps that travel between the elements. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-plan.h"

#define GST_HEIF_STILL_CAPS "image/heif"
#define GST_HEIF_SEQUENCE_CAPS "image/heif-sequence"
#define GST_HEIF_AVIF_CAPS "image/avif"
#define GST_HEIF_FILE_CAPS \
  GST_HEIF_STILL_CAPS "; " GST_HEIF_SEQUENCE_CAPS "; " GST_HEIF_AVIF_CAPS
#define GST_HEIF_MP4_CAPS "video/quicktime, variant = (string) iso"
/* Of a GST_TAG_ATTACHMENT. */
#define GST_HEIF_ICC_CAPS "application/vnd.iccprofile"
#define GST_HEIF_METADATA_CAPS "meta/x-heif-metadata"
#define GST_HEIF_PICTURE_CAPS "image/x-heif-picture"
#define GST_HEIF_TEXT_CAPS "meta/x-heif-text"
#define GST_HEIF_REGIONS_CAPS "meta/x-heif-regions"
#define GST_HEIF_ANNOTATION_CAPS GST_HEIF_TEXT_CAPS "; " GST_HEIF_REGIONS_CAPS

#define GST_HEIF_TTML_CAPS "application/ttml+xml"
#define GST_HEIF_MARKUP_CAPS "text/x-raw, format = (string) pango-markup"
#define GST_HEIF_RAW_TEXT_CAPS \
  "text/x-raw, format = (string) { pango-markup, utf8 }"
/* The same as markup, but only heifsubtitleoverlay takes it. playbin knows
 * subtitles by the name of their caps. */
#define GST_HEIF_PLAYER_TEXT_CAPS "text/x-raw, format = (string) heif"
#define GST_HEIF_MUX_TEXT_CAPS \
  GST_HEIF_RAW_TEXT_CAPS       \
  "; text/plain; text/html; text/vtt; " GST_HEIF_TTML_CAPS

/* A link without a pad name takes the first template that fits, and
 * heifjsonparse does not know its kind until it reads. So text pads take both.
 */
#define GST_HEIF_ANNOTATION_TEMPLATES(more_text_caps)                      \
  GST_STATIC_PAD_TEMPLATE ("text_%u", GST_PAD_SINK, GST_PAD_REQUEST,       \
      GST_STATIC_CAPS (GST_HEIF_ANNOTATION_CAPS "; " more_text_caps)),     \
      GST_STATIC_PAD_TEMPLATE ("region_%u", GST_PAD_SINK, GST_PAD_REQUEST, \
          GST_STATIC_CAPS (GST_HEIF_REGIONS_CAPS))

/* For a sink pad that takes more by hand than its template shows to
 * autopluggers. FALSE if @query is not about caps. */
gboolean gst_heif_answer_caps_query (GstQuery *query, const gchar *taken);

/* Answers a caps query with as much of @caps as it asks about. */
void gst_heif_offer_caps (GstQuery *query, GstCaps *caps);

const gchar *gst_heif_media_type (const HeifCodec *codec);
const HeifCodec *gst_heif_codec_of_caps (const GstCaps *caps);

/* For data as an item or sample of @type stores it. */
GstCaps *gst_heif_stored_caps (const HeifCodec *codec, HeifFourcc type,
    GBytes *config, const HeifCodedFormat *format);

/* For data as HeifCodec.to_stream gives it. */
GstCaps *gst_heif_decoder_caps (
    const HeifCodec *codec, GBytes *config, const HeifCodedFormat *format);

/* What @colour leaves unspecified becomes BT.601 with sRGB's primaries and
 * curve. */
GstVideoColorimetry gst_heif_colorimetry (HeifCicp colour);

/* HEIF_CICP_NONE for caps without colorimetry. */
HeifCicp gst_heif_cicp_of_caps (const GstCaps *caps);

/* Sets the fields for 'clli' and 'mdcv'. */
void gst_heif_set_light_levels (GstCaps *caps, const HeifPlan *plan);

/* Left or right for a picture of a stereo pair, and else none. */
GstVideoMultiviewMode gst_heif_view_of (const HeifFile *file, guint32 id);
