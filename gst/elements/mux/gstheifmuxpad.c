/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxpad.h"

#include "stream/gstheifmember.h"

#define LEFT_SETTINGS "gst-heif-settings-of-"

enum
{
  PROP_ROLE = 1,
  PROP_OF,
  PROP_PRIMARY,
  PROP_HIDDEN,
  PROP_PREMULTIPLIED,
  PROP_LAYOUT,
  PROP_COLUMNS,
  PROP_X,
  PROP_Y,
  PROP_WIDTH,
  PROP_HEIGHT,
  PROP_GROUPS,
  PROP_BASE,
  PROP_COLORIMETRY,
  PROP_LABEL,
  PROP_LANGUAGE,
  PROP_FONT,
  PROP_COMPRESS_FONT,
  PROP_FONT_SIZE,
  PROP_DIRECTION,
  PROP_WRITING_MODE,
  PROP_ENCODING,
  PROP_DRAFT_LAYOUT,
  PROP_TEXT_FORMAT,
  PROP_DESCRIPTION,
  PROP_KEYWORDS,
  PROP_ALT_TEXT,
  PROP_CREATED,
  PROP_MODIFIED,
  PROP_CAMERA_INTRINSICS,
  PROP_CAMERA_POSITION,
  PROP_CAMERA_QUATERNION,
  PROP_CAMERA_ANGLES,
  PROP_CAMERA_GPS,
  PROP_CAMERA_RADIAL,
  PROP_CAMERA_TANGENTIAL,
  PROP_CAMERA_PUPIL,
  PROP_CAMERA_WORLD,
  N_PROPERTIES,
};

G_DEFINE_TYPE (GstHeifMuxPad, gst_heif_mux_pad, GST_TYPE_AGGREGATOR_PAD);

static const GEnumValue roles[] = {
  { GST_HEIF_ROLE_IMAGE, "A picture in its own right", "image" },
  { GST_HEIF_ROLE_THUMBNAIL, "A small form of a picture", "thumbnail" },
  { GST_HEIF_ROLE_ALPHA, "A picture's opacity, in the luma", "alpha" },
  { GST_HEIF_ROLE_DEPTH, "A picture's depth map", "depth" },
  { GST_HEIF_ROLE_LAYER, "A layer of the overlay", "layer" },
  { GST_HEIF_ROLE_MASK, "Which pixels of a picture are a region, in the luma",
      "mask" },
  { 0, NULL, NULL },
};

static const GEnumValue layouts[] = {
  { GST_HEIF_LAYOUT_ITEMS, "Each frame is a picture", "items" },
  { GST_HEIF_LAYOUT_GRID, "The frames are the tiles of one picture, row by row",
      "grid" },
  { GST_HEIF_LAYOUT_STEPS,
      "Each frame refines the one before, in one bitstream", "steps" },
  { 0, NULL, NULL },
};

const GEnumValue gst_heif_directions[] = {
  { 0, "As the text has it", "auto" },
  { 1, "Left to right", "ltr" },
  { 2, "Right to left", "rtl" },
  { 0, NULL, NULL },
};

const GEnumValue gst_heif_writing_modes[] = {
  { 0, "As the text has it", "auto" },
  { 1, "Lines from left to right", "lrtb" },
  { 2, "Lines from right to left", "rltb" },
  { 3, "Columns, the first on the right", "tbrl" },
  { 4, "Columns, the first on the left", "tblr" },
  { 0, NULL, NULL },
};

const GEnumValue gst_heif_encodings[] = {
  { 0, "None", "none" },
  { 1, "gzip", "gzip" },
  { 2, "Deflate in a zlib wrapper", "deflate" },
  { 3, "Brotli", "br" },
  { 0, NULL, NULL },
};

const GEnumValue gst_heif_text_formats[] = {
  { 0, "That of the source; wvtt for WebVTT, and else tx3g", "auto" },
  { 1, "3GPP timed text", "tx3g" },
  { 2, "WebVTT", "wvtt" },
  { 0, NULL, NULL },
};

static const glong offsets[N_PROPERTIES] = {
  [PROP_ROLE] = offsetof (GstHeifPadSettings, role),
  [PROP_OF] = offsetof (GstHeifPadSettings, of),
  [PROP_PRIMARY] = offsetof (GstHeifPadSettings, primary),
  [PROP_HIDDEN] = offsetof (GstHeifPadSettings, hidden),
  [PROP_PREMULTIPLIED] = offsetof (GstHeifPadSettings, premultiplied),
  [PROP_LAYOUT] = offsetof (GstHeifPadSettings, layout),
  [PROP_COLUMNS] = offsetof (GstHeifPadSettings, columns),
  [PROP_X] = offsetof (GstHeifPadSettings, x),
  [PROP_Y] = offsetof (GstHeifPadSettings, y),
  [PROP_WIDTH] = offsetof (GstHeifPadSettings, width),
  [PROP_HEIGHT] = offsetof (GstHeifPadSettings, height),
  [PROP_GROUPS] = offsetof (GstHeifPadSettings, groups),
  [PROP_BASE] = offsetof (GstHeifPadSettings, base),
  [PROP_COLORIMETRY] = offsetof (GstHeifPadSettings, colorimetry),
  [PROP_LABEL] = offsetof (GstHeifPadSettings, label),
  [PROP_LANGUAGE] = offsetof (GstHeifPadSettings, language),
  [PROP_FONT] = offsetof (GstHeifPadSettings, font),
  [PROP_COMPRESS_FONT] = offsetof (GstHeifPadSettings, compress_font),
  [PROP_FONT_SIZE] = offsetof (GstHeifPadSettings, font_size),
  [PROP_DIRECTION] = offsetof (GstHeifPadSettings, direction),
  [PROP_WRITING_MODE] = offsetof (GstHeifPadSettings, writing_mode),
  [PROP_ENCODING] = offsetof (GstHeifPadSettings, encoding),
  [PROP_DRAFT_LAYOUT] = offsetof (GstHeifPadSettings, draft_layout),
  [PROP_TEXT_FORMAT] = offsetof (GstHeifPadSettings, text_format),
  [PROP_DESCRIPTION] = offsetof (GstHeifPadSettings, description),
  [PROP_KEYWORDS] = offsetof (GstHeifPadSettings, keywords),
  [PROP_ALT_TEXT] = offsetof (GstHeifPadSettings, alt_text),
  [PROP_CREATED] = offsetof (GstHeifPadSettings, created),
  [PROP_MODIFIED] = offsetof (GstHeifPadSettings, modified),
  [PROP_CAMERA_INTRINSICS] = offsetof (GstHeifPadSettings, camera_intrinsics),
  [PROP_CAMERA_POSITION] = offsetof (GstHeifPadSettings, camera_position),
  [PROP_CAMERA_QUATERNION] = offsetof (GstHeifPadSettings, camera_quaternion),
  [PROP_CAMERA_ANGLES] = offsetof (GstHeifPadSettings, camera_angles),
  [PROP_CAMERA_GPS] = offsetof (GstHeifPadSettings, camera_gps),
  [PROP_CAMERA_RADIAL] = offsetof (GstHeifPadSettings, camera_radial),
  [PROP_CAMERA_TANGENTIAL] = offsetof (GstHeifPadSettings, camera_tangential),
  [PROP_CAMERA_PUPIL] = offsetof (GstHeifPadSettings, camera_pupil),
  [PROP_CAMERA_WORLD] = offsetof (GstHeifPadSettings, camera_world),
};

static GParamSpec *specs[N_PROPERTIES];

/* NULL for a property that is no string. */
static gchar **
string_of (GstHeifPadSettings *settings, guint id)
{
  return G_IS_PARAM_SPEC_STRING (specs[id])
      ? G_STRUCT_MEMBER_P (settings, offsets[id])
      : NULL;
}

void
gst_heif_pad_settings_clear (GstHeifPadSettings *settings)
{
  for (guint id = 1; id < N_PROPERTIES; id++) {
    if (string_of (settings, id))
      g_free (*string_of (settings, id));
  }
  *settings = (GstHeifPadSettings){ 0 };
}

GstHeifPadSettings
gst_heif_mux_pad_copy_settings (GstHeifMuxPad *pad)
{
  GST_OBJECT_LOCK (pad);
  GstHeifPadSettings copy = pad->settings;
  for (guint id = 1; id < N_PROPERTIES; id++) {
    if (string_of (&copy, id))
      *string_of (&copy, id) = g_strdup (*string_of (&copy, id));
  }
  GST_OBJECT_UNLOCK (pad);
  return copy;
}

static void
free_settings (gpointer settings)
{
  gst_heif_pad_settings_clear (settings);
  g_free (settings);
}

void
gst_heif_mux_pad_leave_settings (GstHeifMuxPad *pad, GstElement *element)
{
  g_autofree gchar *key =
      g_strconcat (LEFT_SETTINGS, GST_OBJECT_NAME (pad), NULL);
  GstHeifPadSettings settings = gst_heif_mux_pad_copy_settings (pad);

  g_object_set_data_full (G_OBJECT (element), key,
      g_memdup2 (&settings, sizeof settings), free_settings);
}

void
gst_heif_mux_pad_inherit_settings (GstHeifMuxPad *pad, GstElement *element)
{
  g_autofree gchar *key =
      g_strconcat (LEFT_SETTINGS, GST_OBJECT_NAME (pad), NULL);
  g_autofree GstHeifPadSettings *settings =
      g_object_steal_data (G_OBJECT (element), key);

  if (settings)
    pad->settings = *settings;
}

void
gst_heif_mux_pad_note_event (GstHeifMuxPad *pad, GstEvent *event)
{
  GstTagList *tags = NULL;
  GstCaps *caps = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    gst_caps_replace (&pad->caps, caps);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_TAG) {
    gst_event_parse_tag (event, &tags);
    gst_tag_list_take (&pad->tags,
        gst_tag_list_merge (pad->tags, tags, GST_TAG_MERGE_REPLACE));
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START) {
    gst_heif_origin_clear (&pad->origin);
  } else {
    gst_heif_origin_read (&pad->origin, event);
  }
}

void
gst_heif_mux_pad_reset (GstHeifMuxPad *pad)
{
  gst_clear_caps (&pad->caps);
  gst_clear_tag_list (&pad->tags);
  gst_heif_origin_clear (&pad->origin);
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifPadSettings *settings = &GST_HEIF_MUX_PAD (object)->settings;

  GST_OBJECT_LOCK (object);
  settings->placed |= id == PROP_X || id == PROP_Y;
  gst_heif_member_set (G_STRUCT_MEMBER_P (settings, offsets[id]), value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  gst_heif_member_get (
      G_STRUCT_MEMBER_P (&GST_HEIF_MUX_PAD (object)->settings, offsets[id]),
      value);
  GST_OBJECT_UNLOCK (object);
}

static void
finalize (GObject *object)
{
  gst_heif_mux_pad_reset (GST_HEIF_MUX_PAD (object));
  gst_heif_pad_settings_clear (&GST_HEIF_MUX_PAD (object)->settings);
  G_OBJECT_CLASS (gst_heif_mux_pad_parent_class)->finalize (object);
}

static void
gst_heif_mux_pad_class_init (GstHeifMuxPadClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GParamSpec *made[N_PROPERTIES] = {
    [PROP_ROLE] =
        g_param_spec_enum ("role", "Role", "What the pictures are for",
            g_enum_register_static ("GstHeifMuxRole", roles),
            GST_HEIF_ROLE_IMAGE, flags),
    [PROP_OF] = g_param_spec_string ("of", "Of",
        "Name of the pad that a thumbnail, alpha, depth, mask, annotation or "
        "metadata stream belongs to; for annotations a comma-separated list "
        "(unset: the primary picture)",
        NULL, flags),
    [PROP_PRIMARY] = g_param_spec_boolean ("primary", "Primary",
        "Make this pad's first picture the one that viewers show", FALSE,
        flags),
    [PROP_HIDDEN] = g_param_spec_boolean ("hidden", "Hidden",
        "Mark the pictures as not to be shown. A hidden mask makes no region "
        "of its own, and serves those that name its pad",
        FALSE, flags),
    [PROP_PREMULTIPLIED] =
        g_param_spec_boolean ("premultiplied", "Premultiplied",
            "On an alpha pad: the colour has been multiplied by this alpha",
            FALSE, flags),
    [PROP_LAYOUT] =
        g_param_spec_enum ("layout", "Layout", "How the frames make pictures",
            g_enum_register_static ("GstHeifMuxLayout", layouts),
            GST_HEIF_LAYOUT_ITEMS, flags),
    [PROP_COLUMNS] = g_param_spec_uint ("columns", "Columns",
        "Tiles in each row of a grid (0: as the width needs, or else a square)",
        0, 256, 0, flags),
    [PROP_X] = g_param_spec_int ("x", "X",
        "Left edge of a layer or a text, in pixels of the picture", G_MININT,
        G_MAXINT, 0, flags),
    [PROP_Y] = g_param_spec_int ("y", "Y",
        "Top edge of a layer or a text, in pixels of the picture", G_MININT,
        G_MAXINT, 0, flags),
    [PROP_WIDTH] = g_param_spec_uint ("width", "Width",
        "Width of the picture without its padding, or of a text's box (0: all "
        "of it)",
        0, G_MAXINT, 0, flags),
    [PROP_HEIGHT] = g_param_spec_uint ("height", "Height",
        "Height of the picture without its padding, or of a text's box (0: all "
        "of it)",
        0, G_MAXINT, 0, flags),
    [PROP_GROUPS] = g_param_spec_string ("groups", "Groups",
        "Entity groups to join, as a comma-separated list such as brst or "
        "altr:2",
        NULL, flags),
    [PROP_BASE] = g_param_spec_string ("base", "Base",
        "Pads and groups that the pictures were made from, as a "
        "comma-separated list",
        NULL, flags),
    [PROP_COLORIMETRY] = g_param_spec_string ("colorimetry", "Colorimetry",
        "Replaces the colorimetry in the caps of a coded stream", NULL, flags),
    [PROP_LABEL] = g_param_spec_string ("label", "Label",
        "Name of the pictures; on a mask pad, the label of its region", NULL,
        flags),
    [PROP_LANGUAGE] = g_param_spec_string ("language", "Language",
        "Language of the texts or the track, as a tag such as en or pt-BR",
        NULL, flags),
    [PROP_FONT] = g_param_spec_string ("font", "Font",
        "TTF, OTF, TTC, WOFF or WOFF2 file to embed for the texts", NULL,
        flags),
    [PROP_COMPRESS_FONT] =
        g_param_spec_boolean ("compress-font", "Compress font",
            "Compress the tables of fonts after ISO/IEC 14496-18, which only "
            "this plugin reads",
            FALSE, flags),
    [PROP_FONT_SIZE] = g_param_spec_double ("font-size", "Font size",
        "Size of the texts in per cent of the picture's height (0: to fit "
        "their box)",
        0, 100, 0, flags),
    [PROP_DIRECTION] = g_param_spec_enum ("text-direction", "Text direction",
        "Direction of the paragraphs",
        g_enum_register_static ("GstHeifTextDirection", gst_heif_directions), 0,
        flags),
    [PROP_WRITING_MODE] = g_param_spec_enum ("writing-mode", "Writing mode",
        "Whether texts run in lines or in columns",
        g_enum_register_static ("GstHeifWritingMode", gst_heif_writing_modes),
        0, flags),
    [PROP_ENCODING] = g_param_spec_enum ("encoding", "Encoding",
        "Compression of texts, fonts and raw video. Some readers refuse a file "
        "that "
        "has any",
        g_enum_register_static ("GstHeifContentEncoding", gst_heif_encodings),
        0, flags),
    [PROP_DRAFT_LAYOUT] = g_param_spec_boolean ("draft-layout", "Draft layout",
        "Write the layout of text items in its draft form, without font size "
        "and direction",
        FALSE, flags),
    [PROP_TEXT_FORMAT] = g_param_spec_enum ("text-format", "Text format",
        "Format of the track that timed text becomes",
        g_enum_register_static ("GstHeifTextFormat", gst_heif_text_formats), 0,
        flags),
    [PROP_DESCRIPTION] = g_param_spec_string ("description", "Description",
        "Description of the pictures", NULL, flags),
    [PROP_KEYWORDS] = g_param_spec_string ("keywords", "Keywords",
        "Keywords of the pictures, with commas", NULL, flags),
    [PROP_ALT_TEXT] = g_param_spec_string ("alt-text", "Alternative text",
        "What the pictures show, for those who cannot see them", NULL, flags),
    [PROP_CREATED] = g_param_spec_string ("created", "Created",
        "When the pictures were made, as in 2026-05-31T14:00:00Z", NULL, flags),
    [PROP_MODIFIED] = g_param_spec_string ("modified", "Modified",
        "When the pictures were last changed, as in 2026-05-31T14:00:00Z", NULL,
        flags),
    [PROP_CAMERA_INTRINSICS] = g_param_spec_string ("camera-intrinsics",
        "Camera intrinsics",
        "fx,fy,cx,cy and optionally the skew, in pixels of the coded picture",
        NULL, flags),
    [PROP_CAMERA_POSITION] = g_param_spec_string ("camera-position",
        "Camera position", "x,y,z in micrometres", NULL, flags),
    [PROP_CAMERA_QUATERNION] =
        g_param_spec_string ("camera-quaternion", "Camera quaternion",
            "x,y,z of a unit quaternion whose w is not negative", NULL, flags),
    [PROP_CAMERA_ANGLES] =
        g_param_spec_string ("camera-angles", "Camera angles",
            "yaw,pitch,roll in degrees, in place of a quaternion", NULL, flags),
    [PROP_CAMERA_GPS] = g_param_spec_string ("camera-gps", "Camera GPS",
        "latitude,longitude in degrees, and optionally metres of altitude and "
        "the geomagnetic yaw,pitch,roll",
        NULL, flags),
    [PROP_CAMERA_RADIAL] =
        g_param_spec_string ("camera-radial", "Radial distortion",
            "Up to 4 coefficients of the lens's radial distortion, with commas",
            NULL, flags),
    [PROP_CAMERA_TANGENTIAL] = g_param_spec_string ("camera-tangential",
        "Tangential distortion",
        "Up to 2 coefficients of the lens's tangential distortion, with commas",
        NULL, flags),
    [PROP_CAMERA_PUPIL] = g_param_spec_string ("camera-entrance-pupil",
        "Entrance pupil distortion",
        "Up to 4 coefficients of the distortion by the lens's entrance pupil, "
        "with commas",
        NULL, flags),
    [PROP_CAMERA_WORLD] = g_param_spec_uint ("camera-world", "Camera world",
        "Number of the coordinate system that the camera stands in", 0,
        G_MAXUINT32, 0, flags),
  };

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  memcpy (specs, made, sizeof specs);
  g_object_class_install_properties (object_class, N_PROPERTIES, specs);
}

static GstPadLinkReturn
note_link (
    GstPad *pad, G_GNUC_UNUSED GstObject *parent, G_GNUC_UNUSED GstPad *peer)
{
  GST_HEIF_MUX_PAD (pad)->was_linked = TRUE;
  return GST_PAD_LINK_OK;
}

static void
gst_heif_mux_pad_init (GstHeifMuxPad *pad)
{
  gst_pad_set_link_function (GST_PAD (pad), note_link);
}
