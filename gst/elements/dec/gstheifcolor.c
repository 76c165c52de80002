/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcolor.h"

#include <math.h>

#include "format/heif-gain-map.h"
#include "format/heif-icc.h"
#include "gstheifdescribe.h"
#include "picture/heif-tone.h"
#include "picture/heif-video-format.h"
#include "stream/gstheifcaps.h"

#define USUAL_PEAK 1000.0

struct _GstHeifRecoloring
{
  const HeifPlan *plan;
  HeifToning toning;
  HeifImage gain_map;
};

static gboolean
is_hdr (HeifCicp colour)
{
  return colour.transfer == HEIF_TRANSFER_PQ ||
      colour.transfer == HEIF_TRANSFER_HLG;
}

/* Sets @curves too, unless that is NULL. */
static HeifGamut
read_space (
    HeifReader icc, HeifCicp colour, HeifCurve *curves, GPtrArray *warnings)
{
  HeifProfile profile;
  gboolean by_profile =
      icc.left > 0 && !is_hdr (colour) && heif_icc_read (icc, &profile);

  if (icc.left > 0 && !by_profile && !is_hdr (colour))
    heif_warn (warnings,
        "The ICC profile is not applied: it is damaged or made of tables, for "
        "which there is the element lcms");
  for (guint c = 0; curves && c < 3; c++) {
    for (guint i = 0; i <= HEIF_CURVE_STEPS; i++) {
      gdouble signal = (gdouble) i / HEIF_CURVE_STEPS;

      curves[c].values[i] = c > 0 && !by_profile
          ? curves[0].values[i]
          : (gfloat) (by_profile
                    ? heif_icc_curve (profile.curves[c], signal)
                    : heif_light_of_signal (colour.transfer, signal));
    }
  }
  return by_profile ? heif_gamut_of_colorants (profile.colorants)
                    : heif_gamut_of_primaries (colour.primaries);
}

static gdouble
peak_of (const HeifPlan *plan, HeifCicp colour)
{
  HeifReader levels = heif_plan_property (plan, "clli");
  HeifReader display = heif_plan_property (plan, "mdcv");
  gdouble content = heif_read_u16 (&levels);

  heif_reader_skip (&display, 16);
  gdouble mastered = heif_read_u32 (&display) / 10000.0;
  gdouble nits = colour.transfer == HEIF_TRANSFER_HLG ? USUAL_PEAK
      : content > 0                                   ? content
      : mastered > 0                                  ? mastered
                                                      : USUAL_PEAK;
  return is_hdr (colour) ? MIN (nits, 10000) / HEIF_REFERENCE_WHITE : 1;
}

/* A map serves if it leads the way that is wanted. */
static gboolean
load_gain_map (GstHeifRecoloring *self, const GstHeifPicture *picture,
    const GstHeifComposer *composer, HeifGainMap *gain)
{
  g_autoptr (GError) error = NULL;
  gboolean found =
      heif_gain_map_find (picture->file, picture->plan->item, gain, &error) &&
      gain->map &&
      (self->toning.to_pq ? gain->alternate_headroom > gain->base_headroom
                          : gain->alternate_headroom < gain->base_headroom);
  g_autoptr (HeifPlan) plan = found ? heif_plan_new_for_gain_map (picture->file,
                                          gain->map, picture->plan, &error)
                                    : NULL;

  if (plan)
    gst_heif_compose_new (composer, plan->root, &self->gain_map, &error);
  if (error)
    heif_warn (
        composer->warnings, "The gain map is not applied: %s", error->message);
  return plan && !error;
}

static void
use_gain_map (GstHeifRecoloring *self, const HeifGainMap *gain,
    HeifGamut *gamut, GPtrArray *warnings)
{
  HeifToning *toning = &self->toning;
  HeifGamut base = *gamut;

  if (!gain->in_base_primaries &&
      heif_properties_find (gain->alternate->properties, "colr"))
    *gamut = read_space (heif_icc_find (gain->alternate->properties),
        heif_colour_find (gain->alternate->properties), NULL, warnings);
  toning->to_gain_space = heif_gamut_between (&base, gamut);
  toning->gain_map = &self->gain_map;
  toning->peak = exp2 (MIN (gain->alternate_headroom, 5.6));
  for (guint c = 0; c < 3; c++) {
    toning->base_offsets[c] = (gfloat) gain->channels[c].base_offset;
    toning->alternate_offsets[c] = (gfloat) gain->channels[c].alternate_offset;
    for (guint i = 0; i <= HEIF_CURVE_STEPS; i++)
      toning->gains[c].values[i] =
          (gfloat) heif_gain_factor (gain, c, (gdouble) i / HEIF_CURVE_STEPS);
  }
}

GstHeifRecoloring *
gst_heif_recoloring_new (const GstHeifPicture *picture, GstHeifColor color,
    const GstHeifComposer *composer)
{
  if (color == GST_HEIF_COLOR_NATIVE)
    return NULL;
  g_autoptr (GstHeifRecoloring) self = g_new0 (GstHeifRecoloring, 1);
  HeifCicp colour = gst_heif_describe (picture->plan->root).colour;
  HeifGainMap gain;

  self->plan = picture->plan;
  self->toning.to_pq = color == GST_HEIF_COLOR_HDR;
  gboolean has_map = (self->toning.to_pq || is_hdr (colour)) &&
      load_gain_map (self, picture, composer, &gain);
  if (self->toning.to_pq && !has_map)
    return NULL;

  HeifGamut gamut = read_space (heif_plan_profile (self->plan), colour,
      self->toning.to_light, composer->warnings);
  HeifGamut target = heif_gamut_of_primaries (
      self->toning.to_pq ? HEIF_PRIMARIES_BT2020 : HEIF_PRIMARIES_BT709);
  self->toning.is_hlg = colour.transfer == HEIF_TRANSFER_HLG;
  self->toning.peak = peak_of (self->plan, colour);
  if (has_map)
    use_gain_map (self, &gain, &gamut, composer->warnings);
  self->toning.to_target = heif_gamut_between (&gamut, &target);
  return g_steal_pointer (&self);
}

void
gst_heif_recoloring_free (GstHeifRecoloring *self)
{
  heif_image_clear (&self->gain_map);
  g_free (self);
}

gboolean
gst_heif_recoloring_describe (
    const GstHeifRecoloring *self, GstVideoInfo *info, GError **error)
{
  gboolean to_pq = self->toning.to_pq;
  HeifCicp colour = to_pq ? (HeifCicp){ HEIF_PRIMARIES_BT2020, HEIF_TRANSFER_PQ,
    HEIF_MATRIX_BT2020, TRUE, FALSE }
                          : (HeifCicp){ HEIF_PRIMARIES_BT709,
                              HEIF_TRANSFER_SRGB, HEIF_MATRIX_RGB, TRUE, TRUE };
  HeifPixelFormat pixels = { .alpha = self->plan->root->has_alpha,
    .depth = to_pq ? 10 : 8,
    .encoding = { colour.matrix, colour.full_range } };
  GstVideoInfo native = *info;

  if (!gst_video_info_set_format (info, heif_video_format_for (&pixels),
          (guint) native.width, (guint) native.height))
    return heif_fail (
        error, LIMIT, "the picture is too large for a GStreamer video frame");
  info->colorimetry = gst_heif_colorimetry (colour);
  info->chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
  info->par_n = native.par_n;
  info->par_d = native.par_d;
  return TRUE;
}

gboolean
gst_heif_recoloring_paint (const GstHeifRecoloring *self,
    const GstHeifComposer *composer, const HeifImage *canvas, GError **error)
{
  g_auto (HeifImage) native = { 0 };

  if (!gst_heif_compose_new (composer, self->plan->root, &native, error))
    return FALSE;
  heif_tone (&self->toning, &native, canvas);
  return TRUE;
}
