/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxpad.h"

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

static const gsize string_offsets[] = {
  [PROP_OF] = offsetof (GstHeifPadSettings, of),
  [PROP_GROUPS] = offsetof (GstHeifPadSettings, groups),
  [PROP_BASE] = offsetof (GstHeifPadSettings, base),
  [PROP_COLORIMETRY] = offsetof (GstHeifPadSettings, colorimetry),
  [PROP_LABEL] = offsetof (GstHeifPadSettings, label),
};

/* NULL for a property that is no string. */
static gchar **
string_of (GstHeifPadSettings *settings, guint id)
{
  return string_offsets[id] > 0
      ? G_STRUCT_MEMBER_P (settings, string_offsets[id])
      : NULL;
}

void
gst_heif_pad_settings_clear (GstHeifPadSettings *settings)
{
  for (guint id = 0; id < G_N_ELEMENTS (string_offsets); id++) {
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
  for (guint id = 0; id < G_N_ELEMENTS (string_offsets); id++) {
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
  switch (id) {
    case PROP_ROLE:
      settings->role = (GstHeifRole) g_value_get_enum (value);
      break;
    case PROP_LAYOUT:
      settings->layout = (GstHeifLayout) g_value_get_enum (value);
      break;
    case PROP_PRIMARY:
      settings->primary = g_value_get_boolean (value);
      break;
    case PROP_HIDDEN:
      settings->hidden = g_value_get_boolean (value);
      break;
    case PROP_PREMULTIPLIED:
      settings->premultiplied = g_value_get_boolean (value);
      break;
    case PROP_COLUMNS:
      settings->columns = g_value_get_uint (value);
      break;
    case PROP_X:
      settings->x = g_value_get_int (value);
      break;
    case PROP_Y:
      settings->y = g_value_get_int (value);
      break;
    case PROP_WIDTH:
      settings->width = g_value_get_uint (value);
      break;
    case PROP_HEIGHT:
      settings->height = g_value_get_uint (value);
      break;
    default:
      g_free (*string_of (settings, id));
      *string_of (settings, id) =
          g_value_get_string (value) && *g_value_get_string (value)
          ? g_value_dup_string (value)
          : NULL;
      break;
  }
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifPadSettings *settings = &GST_HEIF_MUX_PAD (object)->settings;

  GST_OBJECT_LOCK (object);
  switch (id) {
    case PROP_ROLE:
      g_value_set_enum (value, (gint) settings->role);
      break;
    case PROP_LAYOUT:
      g_value_set_enum (value, (gint) settings->layout);
      break;
    case PROP_PRIMARY:
      g_value_set_boolean (value, settings->primary);
      break;
    case PROP_HIDDEN:
      g_value_set_boolean (value, settings->hidden);
      break;
    case PROP_PREMULTIPLIED:
      g_value_set_boolean (value, settings->premultiplied);
      break;
    case PROP_COLUMNS:
      g_value_set_uint (value, settings->columns);
      break;
    case PROP_X:
      g_value_set_int (value, settings->x);
      break;
    case PROP_Y:
      g_value_set_int (value, settings->y);
      break;
    case PROP_WIDTH:
      g_value_set_uint (value, settings->width);
      break;
    case PROP_HEIGHT:
      g_value_set_uint (value, settings->height);
      break;
    default:
      g_value_set_string (value, *string_of (settings, id));
      break;
  }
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
  GParamSpec *specs[] = {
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
        "On a mask pad: the label of its region", NULL, flags),
  };

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_properties (object_class, G_N_ELEMENTS (specs), specs);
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
