/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxproperties.h"

#include "elements/gstheifelements.h"
#include "elements/gstheiflimits.h"

#define OPAQUE_BLACK 0xff000000

enum
{
  PROP_TRACK_TYPE = 1,
  PROP_FRAGMENT_DURATION,
  PROP_LOOP_COUNT,
  PROP_PROGRESSIVE,
  PROP_VIDEO_DIRECTION,
  PROP_CROP,
  PROP_STRIP,
  PROP_REGION_MOTION,
  PROP_REGION_TOLERANCE,
  PROP_REGION_TRACK,
  PROP_DERIVE_REGIONS,
  PROP_CANVAS_WIDTH,
  PROP_CANVAS_HEIGHT,
  PROP_CANVAS_COLOR,
  PROP_FIRST_LIMIT,
};

static const GEnumValue track_types[] = {
  { GST_HEIF_TRACK_TYPE_PICTURE, "An image sequence with a cover image",
      "picture" },
  { GST_HEIF_TRACK_TYPE_VIDEO, "A plain MP4", "video" }, { 0, NULL, NULL }
};

static const GFlagsValue strips[] = {
  { HEIF_STRIP_GPS, "The position, from Exif and XMP", "gps" },
  { HEIF_STRIP_EXIF, "All Exif", "exif" },
  { HEIF_STRIP_XMP, "All XMP", "xmp" },
  { HEIF_STRIP_THUMBNAILS, "Thumbnail images", "thumbnails" },
  { HEIF_STRIP_DEPTH, "Depth images", "depth" },
  { HEIF_STRIP_ANNOTATIONS, "Texts and regions", "annotations" },
  { 0, NULL, NULL },
};

/* The muxer and the encoder both ask for these types. */
static GType
type_named (
    const gchar *name, const GEnumValue *values, const GFlagsValue *flags)
{
  static GMutex lock;

  g_mutex_lock (&lock);
  GType type = g_type_from_name (name);
  if (!type)
    type = values ? g_enum_register_static (name, values)
                  : g_flags_register_static (name, flags);
  g_mutex_unlock (&lock);
  return type;
}

void
gst_heif_mux_properties_install (GObjectClass *klass, gboolean with_canvas)
{
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  GParamSpec *specs[] = {
    [PROP_TRACK_TYPE] = g_param_spec_enum ("track-type", "Track type",
        "What the frames on a video pad become",
        type_named ("GstHeifTrackType", track_types, NULL),
        GST_HEIF_TRACK_TYPE_PICTURE, flags),
    [PROP_FRAGMENT_DURATION] =
        g_param_spec_uint ("fragment-duration", "Fragment duration",
            "Milliseconds in each fragment, so that a crash loses only the "
            "last (0: no fragments)",
            0, G_MAXINT, 0, flags),
    [PROP_LOOP_COUNT] = g_param_spec_int ("loop-count", "Loop count",
        "How often a sequence plays (0: for ever; -1: as in the file it comes "
        "from, or else once)",
        -1, G_MAXINT, GST_HEIF_LOOP_AS_SOURCE, flags),
    [PROP_PROGRESSIVE] = g_param_spec_boolean ("progressive", "Progressive",
        "Put the headers first, and signal thumbnails and rows of tiles as "
        "steps of refinement",
        FALSE, flags),
    [PROP_VIDEO_DIRECTION] =
        g_param_spec_enum ("video-direction", "Video direction",
            "Turns or mirrors the displayed pictures, after the crop, without "
            "coding them again",
            GST_TYPE_VIDEO_ORIENTATION_METHOD, GST_VIDEO_ORIENTATION_IDENTITY,
            flags),
    [PROP_CROP] = g_param_spec_string ("crop", "Crop",
        "Part of the displayed pictures to show, as x,y,width,height; the rest "
        "stays in the file",
        NULL, flags),
    [PROP_STRIP] =
        g_param_spec_flags ("strip", "Strip", "What to leave out of the file",
            type_named ("GstHeifStrip", NULL, strips), 0, flags),
    [PROP_REGION_MOTION] = g_param_spec_enum ("region-motion", "Region motion",
        "Store moving regions as lines, in a layout that only this plugin "
        "reads",
        gst_heif_region_motion_get_type (), HEIF_MOTION_NONE, flags),
    [PROP_REGION_TOLERANCE] =
        g_param_spec_double ("region-tolerance", "Region tolerance",
            "Pixels by which a point or edge may differ from its line, with "
            "region-motion",
            0, 1000, 1, flags),
    [PROP_REGION_TRACK] = g_param_spec_boolean ("region-track", "Region track",
        "Write a region track even before there is a region, since a "
        "fragmented file cannot add one later",
        FALSE, flags),
    [PROP_DERIVE_REGIONS] =
        g_param_spec_boolean ("derive-regions", "Derive regions",
            "With crop or video-direction, keep the regions of stills as they "
            "are, under derived region items",
            FALSE, flags),
    [PROP_CANVAS_WIDTH] = g_param_spec_uint ("canvas-width", "Canvas width",
        "Width of the overlay (0: as far as its layers reach)", 0, G_MAXINT, 0,
        flags),
    [PROP_CANVAS_HEIGHT] = g_param_spec_uint ("canvas-height", "Canvas height",
        "Height of the overlay (0: as far as its layers reach)", 0, G_MAXINT, 0,
        flags),
    [PROP_CANVAS_COLOR] = g_param_spec_uint ("canvas-color", "Canvas color",
        "Color under the layers of the overlay, as 0xAARRGGBB", 0, G_MAXUINT32,
        OPAQUE_BLACK, flags),
  };

  for (guint id = 1; id < G_N_ELEMENTS (specs); id++) {
    if (with_canvas || id < PROP_CANVAS_WIDTH)
      g_object_class_install_property (klass, id, specs[id]);
    else
      g_param_spec_sink (specs[id]);
  }
  gst_heif_limits_install (klass, PROP_FIRST_LIMIT);
}

void
gst_heif_mux_properties_init (GstHeifMuxProperties *properties)
{
  properties->settings =
      (GstHeifMuxSettings){ .loop_count = GST_HEIF_LOOP_AS_SOURCE,
        .region_tolerance = 1,
        .canvas_color = OPAQUE_BLACK };
  heif_limits_init (&properties->settings.limits);
}

void
gst_heif_mux_properties_set (
    GstHeifMuxProperties *properties, guint id, const GValue *value)
{
  GstHeifMuxSettings *settings = &properties->settings;

  switch (id) {
    case PROP_TRACK_TYPE:
      settings->track_type = (GstHeifTrackType) g_value_get_enum (value);
      break;
    case PROP_FRAGMENT_DURATION:
      settings->fragment_duration = g_value_get_uint (value);
      break;
    case PROP_LOOP_COUNT:
      settings->loop_count = g_value_get_int (value);
      break;
    case PROP_PROGRESSIVE:
      settings->progressive = g_value_get_boolean (value);
      break;
    case PROP_VIDEO_DIRECTION:
      settings->direction =
          (GstVideoOrientationMethod) g_value_get_enum (value);
      break;
    case PROP_STRIP:
      settings->strip = (HeifStrip) g_value_get_flags (value);
      break;
    case PROP_REGION_MOTION:
      settings->region_motion = (HeifMotion) g_value_get_enum (value);
      break;
    case PROP_REGION_TOLERANCE:
      settings->region_tolerance = g_value_get_double (value);
      break;
    case PROP_REGION_TRACK:
      settings->region_track = g_value_get_boolean (value);
      break;
    case PROP_DERIVE_REGIONS:
      settings->derive_regions = g_value_get_boolean (value);
      break;
    case PROP_CANVAS_WIDTH:
      settings->canvas_width = g_value_get_uint (value);
      break;
    case PROP_CANVAS_HEIGHT:
      settings->canvas_height = g_value_get_uint (value);
      break;
    case PROP_CANVAS_COLOR:
      settings->canvas_color = g_value_get_uint (value);
      break;
    case PROP_CROP:
      g_free (properties->crop);
      properties->crop = g_value_dup_string (value);
      break;
    default:
      settings->limits.value[id - PROP_FIRST_LIMIT] =
          g_value_get_uint64 (value);
      break;
  }
}

void
gst_heif_mux_properties_get (
    const GstHeifMuxProperties *properties, guint id, GValue *value)
{
  const GstHeifMuxSettings *settings = &properties->settings;

  switch (id) {
    case PROP_TRACK_TYPE:
      g_value_set_enum (value, (gint) settings->track_type);
      break;
    case PROP_FRAGMENT_DURATION:
      g_value_set_uint (value, settings->fragment_duration);
      break;
    case PROP_LOOP_COUNT:
      g_value_set_int (value, settings->loop_count);
      break;
    case PROP_PROGRESSIVE:
      g_value_set_boolean (value, settings->progressive);
      break;
    case PROP_VIDEO_DIRECTION:
      g_value_set_enum (value, (gint) settings->direction);
      break;
    case PROP_STRIP:
      g_value_set_flags (value, settings->strip);
      break;
    case PROP_REGION_MOTION:
      g_value_set_enum (value, (gint) settings->region_motion);
      break;
    case PROP_REGION_TOLERANCE:
      g_value_set_double (value, settings->region_tolerance);
      break;
    case PROP_REGION_TRACK:
      g_value_set_boolean (value, settings->region_track);
      break;
    case PROP_DERIVE_REGIONS:
      g_value_set_boolean (value, settings->derive_regions);
      break;
    case PROP_CANVAS_WIDTH:
      g_value_set_uint (value, settings->canvas_width);
      break;
    case PROP_CANVAS_HEIGHT:
      g_value_set_uint (value, settings->canvas_height);
      break;
    case PROP_CANVAS_COLOR:
      g_value_set_uint (value, settings->canvas_color);
      break;
    case PROP_CROP:
      g_value_set_string (value, properties->crop);
      break;
    default:
      g_value_set_uint64 (value, settings->limits.value[id - PROP_FIRST_LIMIT]);
      break;
  }
}

gboolean
gst_heif_mux_properties_settle (const GstHeifMuxProperties *properties,
    GstHeifMuxSettings *settings, GError **error)
{
  *settings = properties->settings;
  if (settings->fragment_duration > 0 && settings->loop_count > 1)
    return heif_fail (error, SETTINGS,
        "loop-count: a fragmented file can play once or for ever, since its "
        "length is not known when its headers are written");
  if (settings->direction == GST_VIDEO_ORIENTATION_CUSTOM)
    return heif_fail (error, SETTINGS,
        "video-direction: a file can only be turned by quarters or mirrored, "
        "so custom has no meaning");
  return heif_crop_parse (properties->crop, &settings->crop, error);
}
