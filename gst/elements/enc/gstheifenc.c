/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifenc: raw video in, a file out. */

#include "config.h"

#include "elements/gstheifelements.h"
#include "elements/mux/gstheifaudioentry.h"
#include "elements/mux/gstheifmuxproperties.h"
#include "gstheifencfront.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmember.h"
#include "stream/gstheifmessage.h"

#define DEFAULT_QUALITY 75
#define DEFAULT_SPEED 6
#define DEFAULT_KEY_FRAME_INTERVAL 60

enum
{
  PROP_CODEC = GST_HEIF_MUX_PROPERTY_IDS,
  PROP_QUALITY,
  PROP_LOSSLESS,
  PROP_SPEED,
  PROP_CHROMA,
  PROP_TILE_SIZE,
  PROP_THUMBNAIL_SIZE,
  PROP_KEY_FRAME_INTERVAL,
  N_PROPERTIES,
};

static const glong offsets[N_PROPERTIES] = {
  [PROP_CODEC] = offsetof (GstHeifEncSettings, codec),
  [PROP_QUALITY] = offsetof (GstHeifEncSettings, quality),
  [PROP_LOSSLESS] = offsetof (GstHeifEncSettings, lossless),
  [PROP_SPEED] = offsetof (GstHeifEncSettings, speed),
  [PROP_CHROMA] = offsetof (GstHeifEncSettings, chroma),
  [PROP_TILE_SIZE] = offsetof (GstHeifEncSettings, tile_size),
  [PROP_THUMBNAIL_SIZE] = offsetof (GstHeifEncSettings, thumbnail_size),
  [PROP_KEY_FRAME_INTERVAL] = offsetof (GstHeifEncSettings, key_frame_interval),
};

G_DECLARE_FINAL_TYPE (GstHeifEnc, gst_heif_enc, GST, HEIF_ENC, GstBin)

struct _GstHeifEnc
{
  GstBin parent;
  GstElement *front;
  GstElement *mux;
  GstHeifEncSettings settings; /* under the object lock */
};

static void child_proxy_init (gpointer interface, gpointer data);

G_DEFINE_TYPE_WITH_CODE (GstHeifEnc, gst_heif_enc, GST_TYPE_BIN,
    G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init)
        G_IMPLEMENT_INTERFACE (GST_TYPE_TAG_SETTER, NULL)
            G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, NULL));
/* With a rank, encodebin would take our caps for those of a codec, and not of a
 * container. */
GST_ELEMENT_REGISTER_DEFINE (
    heifenc, "heifenc", GST_RANK_NONE, gst_heif_enc_get_type ());

static GstStaticPadTemplate templates[] = {
  GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
      GST_STATIC_CAPS (GST_HEIF_ENC_SINK_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
      GST_STATIC_CAPS (GST_HEIF_FILE_CAPS "; " GST_HEIF_MP4_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("audio_%u", GST_PAD_SINK, GST_PAD_REQUEST,
      GST_STATIC_CAPS (GST_HEIF_MUX_AUDIO_CAPS)),
  GST_HEIF_ANNOTATION_TEMPLATES (GST_HEIF_MUX_TEXT_CAPS),
};

static const GEnumValue codecs[] = {
  { GST_HEIF_ENC_HEVC, "HEVC, as in HEIC", "hevc" },
  { GST_HEIF_ENC_AV1, "AV1, as in AVIF", "av1" },
  { GST_HEIF_ENC_AVC, "AVC", "avc" },
  { GST_HEIF_ENC_JPEG, "JPEG", "jpeg" },
  { GST_HEIF_ENC_UNCOMPRESSED, "The samples as they come (ISO/IEC 23001-17)",
      "uncompressed" },
  { 0, NULL, NULL },
};

static const GEnumValue chromas[] = {
  { GST_HEIF_ENC_CHROMA_420, "4:2:0", "yuv420" },
  { GST_HEIF_ENC_CHROMA_422, "4:2:2", "yuv422" },
  { GST_HEIF_ENC_CHROMA_444, "4:4:4", "yuv444" },
  { 0, NULL, NULL },
};

/* Caps downstream that allow only AVIF choose its codec. */
static gboolean
wants_only_avif (GstHeifEnc *self)
{
  g_autoptr (GstCaps) allowed =
      gst_pad_get_allowed_caps (self->mux->srcpads->data);
  g_autoptr (GstCaps) avif = gst_caps_new_empty_simple (GST_HEIF_AVIF_CAPS);

  return allowed && !gst_caps_is_empty (allowed) &&
      gst_caps_is_subset (allowed, avif);
}

static gboolean
is_named_avif (GstHeifEnc *self)
{
  g_autoptr (GstQuery) query = gst_query_new_uri ();
  g_autofree gchar *uri = NULL;

  if (gst_pad_peer_query (self->mux->srcpads->data, query))
    gst_query_parse_uri (query, &uri);
  return uri && g_regex_match_simple ("\\.avifs?$", uri, G_REGEX_CASELESS, 0);
}

static GstHeifEncSettings
settle (GstElement *element)
{
  GstHeifEnc *self = GST_HEIF_ENC (element);
  const GstTagList *tags = gst_tag_setter_get_tag_list (GST_TAG_SETTER (self));
  GstHeifTrackType track_type = GST_HEIF_TRACK_TYPE_PICTURE;

  GST_OBJECT_LOCK (self);
  GstHeifEncSettings settings = self->settings;
  GST_OBJECT_UNLOCK (self);

  g_object_get (self->mux, "track-type", &track_type, "fragment-duration",
      &settings.fragment_duration, NULL);
  settings.plain_video = track_type == GST_HEIF_TRACK_TYPE_VIDEO;
  if (wants_only_avif (self))
    settings.codec = GST_HEIF_ENC_AV1;
  if (settings.codec != GST_HEIF_ENC_AV1 && is_named_avif (self))
    gst_heif_post_warning (element,
        "The file is named like an AVIF, and will not be one without "
        "codec=av1");

  gst_tag_setter_reset_tags (GST_TAG_SETTER (self->mux));
  if (tags)
    gst_tag_setter_merge_tags (
        GST_TAG_SETTER (self->mux), tags, GST_TAG_MERGE_REPLACE_ALL);
  gst_tag_setter_set_tag_merge_mode (GST_TAG_SETTER (self->mux),
      gst_tag_setter_get_tag_merge_mode (GST_TAG_SETTER (self)));
  return settings;
}

static GstPad *
add_ghost (GstHeifEnc *self, GstPad *target, const gchar *template)
{
  GstPad *ghost = gst_ghost_pad_new_from_template (GST_OBJECT_NAME (target),
      target, gst_element_get_pad_template (GST_ELEMENT (self), template));

  gst_element_add_pad (GST_ELEMENT (self), ghost);
  return ghost;
}

static void
note_link (
    GstGhostPad *ghost, G_GNUC_UNUSED GstPad *peer, G_GNUC_UNUSED gpointer data)
{
  g_autoptr (GstPad) target = gst_ghost_pad_get_target (ghost);

  if (target)
    GST_HEIF_MUX_PAD (target)->was_linked = TRUE;
}

static GstPad *
request_new_pad (GstElement *element, GstPadTemplate *template,
    const gchar *name, const GstCaps *caps)
{
  GstHeifEnc *self = GST_HEIF_ENC (element);
  g_autoptr (GstPad) target = gst_element_request_pad (self->mux,
      gst_element_get_pad_template (self->mux, template->name_template), name,
      caps);
  GstPad *ghost =
      target ? add_ghost (self, target, template->name_template) : NULL;

  if (!ghost)
    return NULL;

  /* The link to the ghost does not count. */
  GST_HEIF_MUX_PAD (target)->was_linked = FALSE;
  g_signal_connect (ghost, "linked", G_CALLBACK (note_link), NULL);
  gst_child_proxy_child_added (
      GST_CHILD_PROXY (self), G_OBJECT (target), GST_OBJECT_NAME (target));
  return ghost;
}

static void
release_pad (GstElement *element, GstPad *pad)
{
  g_autoptr (GstPad) target = gst_ghost_pad_get_target (GST_GHOST_PAD (pad));

  if (target)
    gst_element_release_request_pad (GST_HEIF_ENC (element)->mux, target);
  gst_element_remove_pad (element, pad);
}

/* So that text_0::x means here what it does on the muxer. */
static GObject *
get_child_by_name (GstChildProxy *proxy, const gchar *name)
{
  GstPad *pad = gst_element_get_static_pad (GST_HEIF_ENC (proxy)->mux, name);

  return pad ? (GObject *) pad
             : (GObject *) gst_bin_get_by_name (GST_BIN (proxy), name);
}

static void
child_proxy_init (gpointer interface, G_GNUC_UNUSED gpointer data)
{
  ((GstChildProxyInterface *) interface)->get_child_by_name = get_child_by_name;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstHeifEnc *self = GST_HEIF_ENC (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    gst_heif_enc_front_start (self->front);

  GstStateChangeReturn result = GST_ELEMENT_CLASS (gst_heif_enc_parent_class)
                                    ->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
          result == GST_STATE_CHANGE_FAILURE))
    gst_heif_enc_front_stop (self->front);
  return result;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHeifEncSettings *settings = &GST_HEIF_ENC (object)->settings;

  if (id < GST_HEIF_MUX_PROPERTY_IDS) {
    g_object_set_property (
        G_OBJECT (GST_HEIF_ENC (object)->mux), spec->name, value);
    return;
  }
  GST_OBJECT_LOCK (object);
  gst_heif_member_set (G_STRUCT_MEMBER_P (settings, offsets[id]), value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  const GstHeifEncSettings *settings = &GST_HEIF_ENC (object)->settings;

  if (id < GST_HEIF_MUX_PROPERTY_IDS) {
    g_object_get_property (
        G_OBJECT (GST_HEIF_ENC (object)->mux), spec->name, value);
    return;
  }
  GST_OBJECT_LOCK (object);
  gst_heif_member_get (G_STRUCT_MEMBER_P (settings, offsets[id]), value);
  GST_OBJECT_UNLOCK (object);
}

static void
install_properties (GObjectClass *klass)
{
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;

  gst_heif_mux_properties_install (klass, FALSE);
  g_object_class_install_property (klass, PROP_CODEC,
      g_param_spec_enum ("codec", "Codec", "How the pictures are coded",
          g_enum_register_static ("GstHeifEncCodec", codecs), GST_HEIF_ENC_HEVC,
          flags));
  g_object_class_install_property (klass, PROP_QUALITY,
      g_param_spec_uint ("quality", "Quality",
          "From the smallest file to the best picture", 0, 100, DEFAULT_QUALITY,
          flags));
  g_object_class_install_property (klass, PROP_LOSSLESS,
      g_param_spec_boolean ("lossless", "Lossless",
          "Keep every sample, whatever quality and chroma say", FALSE, flags));
  g_object_class_install_property (klass, PROP_SPEED,
      g_param_spec_uint ("speed", "Speed",
          "From the smallest file to the quickest encoding", 0,
          GST_HEIF_ENC_MAX_SPEED, DEFAULT_SPEED, flags));
  g_object_class_install_property (klass, PROP_CHROMA,
      g_param_spec_enum ("chroma", "Chroma",
          "Subsampling of the color; phones may open only 4:2:0",
          g_enum_register_static ("GstHeifEncChroma", chromas),
          GST_HEIF_ENC_CHROMA_420, flags));
  g_object_class_install_property (klass, PROP_TILE_SIZE,
      g_param_spec_int ("tile-size", "Tile size",
          "Side of a still's tiles, raised to at least 64 (0: no tiles; -1: "
          "512 for large pictures)",
          GST_HEIF_ENC_AUTOMATIC_TILES, G_MAXUINT16,
          GST_HEIF_ENC_AUTOMATIC_TILES, flags));
  g_object_class_install_property (klass, PROP_THUMBNAIL_SIZE,
      g_param_spec_uint ("thumbnail-size", "Thumbnail size",
          "Longer side of the thumbnail (0: none)", 0, G_MAXUINT16, 0, flags));
  g_object_class_install_property (klass, PROP_KEY_FRAME_INTERVAL,
      g_param_spec_uint ("key-frame-interval", "Key frame interval",
          "Most frames of a sequence from one key frame to the next; lowered "
          "to fit fragment-duration",
          1, G_MAXINT, DEFAULT_KEY_FRAME_INTERVAL, flags));
}

static void
gst_heif_enc_class_init (GstHeifEncClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  element_class->change_state = change_state;
  element_class->request_new_pad = request_new_pad;
  element_class->release_pad = release_pad;

  install_properties (object_class);
  for (guint i = 0; i < G_N_ELEMENTS (templates); i++)
    gst_element_class_add_static_pad_template (element_class, &templates[i]);
  gst_element_class_set_static_metadata (element_class, "HEIF and AVIF encoder",
      "Codec/Encoder/Image",
      "Encodes a frame as a HEIC or AVIF still, or many as a sequence; its "
      "request pads take the properties of heifmux's",
      HEIF_AUTHOR);
}

static void
gst_heif_enc_init (GstHeifEnc *self)
{
  self->settings = (GstHeifEncSettings){ .quality = DEFAULT_QUALITY,
    .speed = DEFAULT_SPEED,
    .tile_size = GST_HEIF_ENC_AUTOMATIC_TILES,
    .key_frame_interval = DEFAULT_KEY_FRAME_INTERVAL };
  self->mux = g_object_new (gst_heif_mux_get_type (), "name", "mux", NULL);
  gst_heif_mux_expect_picture (self->mux);
  self->front = gst_heif_enc_front_new (self->mux, settle);
  gst_bin_add_many (GST_BIN (self), self->front, self->mux, NULL);
  add_ghost (self, self->front->sinkpads->data, "sink");
  add_ghost (self, self->mux->srcpads->data, "src");
}
