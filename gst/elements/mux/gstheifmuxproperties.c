/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxproperties.h"

#include "elements/gstheifelements.h"
#include "stream/gstheiflimits.h"
#include "stream/gstheifmember.h"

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
  PROP_INTEGRITY,
  PROP_REGION_MOTION,
  PROP_REGION_TOLERANCE,
  PROP_REGION_TRACK,
  PROP_DERIVE_REGIONS,
  PROP_CANVAS_WIDTH,
  PROP_CANVAS_HEIGHT,
  PROP_CANVAS_COLOR,
  PROP_FIRST_LIMIT,
};

#define SETTING(name) offsetof (GstHeifMuxProperties, settings.name)

static const glong offsets[PROP_FIRST_LIMIT] = {
  [PROP_TRACK_TYPE] = SETTING (track_type),
  [PROP_FRAGMENT_DURATION] = SETTING (fragment_duration),
  [PROP_LOOP_COUNT] = SETTING (loop_count),
  [PROP_PROGRESSIVE] = SETTING (progressive),
  [PROP_VIDEO_DIRECTION] = SETTING (direction),
  [PROP_CROP] = offsetof (GstHeifMuxProperties, crop),
  [PROP_STRIP] = SETTING (strip),
  [PROP_INTEGRITY] = SETTING (integrity),
  [PROP_REGION_MOTION] = SETTING (region_motion),
  [PROP_REGION_TOLERANCE] = SETTING (region_tolerance),
  [PROP_REGION_TRACK] = SETTING (region_track),
  [PROP_DERIVE_REGIONS] = SETTING (derive_regions),
  [PROP_CANVAS_WIDTH] = SETTING (canvas_width),
  [PROP_CANVAS_HEIGHT] = SETTING (canvas_height),
  [PROP_CANVAS_COLOR] = SETTING (canvas_color),
};

static const GEnumValue track_types[] = {
  { GST_HEIF_TRACK_TYPE_PICTURE, "An image sequence with a cover image",
      "picture" },
  { GST_HEIF_TRACK_TYPE_VIDEO, "A plain MP4", "video" }, { 0, NULL, NULL }
};

static const GEnumValue integrities[] = {
  { GST_HEIF_INTEGRITY_NONE, "No digests", "none" },
  { GST_HEIF_INTEGRITY_ITEM, "In an item, as published", "item" },
  { GST_HEIF_INTEGRITY_DRAFT, "In a box, as in the first draft", "draft" },
  { 0, NULL, NULL },
};

static const GFlagsValue strips[] = {
  { HEIF_STRIP_GPS, "The position, from Exif and XMP", "gps" },
  { HEIF_STRIP_EXIF, "All Exif", "exif" },
  { HEIF_STRIP_XMP, "All XMP", "xmp" },
  { HEIF_STRIP_THUMBNAILS, "Thumbnail images", "thumbnails" },
  { HEIF_STRIP_DEPTH, "Depth images", "depth" },
  { HEIF_STRIP_ANNOTATIONS, "Texts and regions", "annotations" },
  { HEIF_STRIP_DESCRIPTIONS,
      "Titles, alternative texts and times that are not in Exif or XMP",
      "descriptions" },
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
            "coding them again; auto and custom change nothing",
            GST_TYPE_VIDEO_ORIENTATION_METHOD, GST_VIDEO_ORIENTATION_IDENTITY,
            flags),
    [PROP_CROP] = g_param_spec_string ("crop", "Crop",
        "Part of the displayed pictures to show, as x,y,width,height; the rest "
        "stays in the file",
        NULL, flags),
    [PROP_STRIP] =
        g_param_spec_flags ("strip", "Strip", "What to leave out of the file",
            type_named ("GstHeifStrip", NULL, strips), 0, flags),
    [PROP_INTEGRITY] = g_param_spec_enum ("integrity", "Integrity",
        "Write digests of each sequence, by which readers notice that its "
        "metadata is out of date",
        type_named ("GstHeifIntegrity", integrities, NULL),
        GST_HEIF_INTEGRITY_NONE, flags),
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
  if (id < PROP_FIRST_LIMIT)
    gst_heif_member_set (G_STRUCT_MEMBER_P (properties, offsets[id]), value);
  else
    properties->settings.limits.value[id - PROP_FIRST_LIMIT] =
        g_value_get_uint64 (value);
}

void
gst_heif_mux_properties_get (
    const GstHeifMuxProperties *properties, guint id, GValue *value)
{
  if (id < PROP_FIRST_LIMIT)
    gst_heif_member_get (G_STRUCT_MEMBER_P (properties, offsets[id]), value);
  else
    g_value_set_uint64 (
        value, properties->settings.limits.value[id - PROP_FIRST_LIMIT]);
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
  if (settings->fragment_duration > 0 &&
      settings->integrity != GST_HEIF_INTEGRITY_NONE)
    return heif_fail (error, SETTINGS,
        "integrity: a fragmented file has its headers before its frames, and "
        "so cannot have their digests");
  if (settings->direction == GST_VIDEO_ORIENTATION_CUSTOM)
    return heif_fail (error, SETTINGS,
        "video-direction: a file can only be turned by quarters or mirrored, "
        "so custom has no meaning");
  return heif_crop_parse (properties->crop, &settings->crop, error);
}
