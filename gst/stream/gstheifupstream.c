/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifupstream.h"

#include "gstheifturn.h"

#define AUTOMATIC_CROP (-1)

static gboolean
has_property (GstObject *element, const gchar *name, GType type)
{
  const GParamSpec *spec =
      g_object_class_find_property (G_OBJECT_GET_CLASS (element), name);

  return spec && spec->value_type == type && (spec->flags & G_PARAM_READABLE);
}

static gboolean
raw_info_of (GstPad *pad, GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  return caps &&
      gst_structure_has_name (
          gst_caps_get_structure (caps, 0), "video/x-raw") &&
      gst_video_info_from_caps (info, caps) && info->width > 0 &&
      info->height > 0;
}

/* NULL unless there is exactly one. */
static GstPad *
input_of (GstPad *output)
{
  if (GST_IS_PROXY_PAD (output))
    return GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (output)));

  g_autoptr (GstIterator) links = gst_pad_iterate_internal_links (output);
  g_auto (GValue) value = G_VALUE_INIT;
  g_autoptr (GstPad) input =
      links && gst_iterator_next (links, &value) == GST_ITERATOR_OK
      ? g_value_dup_object (&value)
      : NULL;

  return input && gst_iterator_next (links, &value) == GST_ITERATOR_DONE
      ? g_steal_pointer (&input)
      : NULL;
}

GstPad *
gst_heif_pad_before (GstPad *sink)
{
  g_autoptr (GstPad) output = gst_pad_get_peer (sink);

  return output ? input_of (output) : NULL;
}

static GstVideoOrientationMethod
method_of (GstObject *element)
{
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;

  if (has_property (
          element, "video-direction", GST_TYPE_VIDEO_ORIENTATION_METHOD))
    g_object_get (element, "video-direction", &method, NULL);
  return method;
}

static HeifTurn
turn_of (GstObject *element, GstPad *input)
{
  GstVideoOrientationMethod method = method_of (element);
  GstEvent *event = NULL;
  for (guint i = 0; method == GST_VIDEO_ORIENTATION_AUTO &&
       (event = gst_pad_get_sticky_event (input, GST_EVENT_TAG, i));
       i++) {
    GstTagList *tags = NULL;

    gst_event_parse_tag (event, &tags);
    gst_video_orientation_from_tag (tags, &method);
    gst_event_unref (event);
  }
  return gst_heif_turn_of (method);
}

gboolean
gst_heif_is_turned_upright (GstPad *sink)
{
  g_autoptr (GstPad) pad = gst_heif_pad_before (sink);

  for (guint i = 0; pad && i < GST_HEIF_MOST_LINKS; i++) {
    g_autoptr (GstPad) input = g_steal_pointer (&pad);
    g_autoptr (GstObject) element = gst_pad_get_parent (input);

    if (element && method_of (element) == GST_VIDEO_ORIENTATION_AUTO &&
        !heif_turn_is_none (turn_of (element, input)))
      return TRUE;
    pad = gst_heif_pad_before (input);
  }
  return FALSE;
}

/* As videocrop and videobox count; a negative margin of the latter is a border.
 */
static gint
margin_of (
    GstObject *element, const gchar *before, const gchar *after, gint removed)
{
  gint near = 0;
  gint far = 0;

  g_object_get (element, before, &near, after, &far, NULL);
  if (near != AUTOMATIC_CROP || (gint64) near + far == removed)
    return near;
  return far == AUTOMATIC_CROP ? removed / 2 : removed - far;
}

/* As videoscale keeps the aspect ratio. */
static HeifFraming
letterbox (const GstVideoInfo *in, const GstVideoInfo *out)
{
  gdouble aspect = (gdouble) in->width * in->par_n / in->par_d / in->height *
      out->par_d / out->par_n;
  gint64 width = out->width;
  gint64 height = out->height;

  if (!(aspect > 0))
    aspect = (gdouble) width / (gdouble) height;
  if ((gdouble) width / aspect < (gdouble) height + 1)
    height = CLAMP ((gint64) ((gdouble) width / aspect + 1e-6), 1, height);
  else
    width = CLAMP ((gint64) ((gdouble) height * aspect + 1e-6), 1, width);
  return (HeifFraming){ width, height,
    { (width - out->width) / 2, (height - out->height) / 2, out->width,
        out->height },
    { 0 } };
}

static HeifFraming
framing_of (GstObject *element, GstPad *input, const GstVideoInfo *in,
    const GstVideoInfo *out)
{
  HeifFraming framing = { in->width, in->height,
    { 0, 0, in->width, in->height }, { 0 } };
  gboolean adds_borders = FALSE;

  if (has_property (
          element, "video-direction", GST_TYPE_VIDEO_ORIENTATION_METHOD))
    framing.turn = turn_of (element, input);
  else if (has_property (element, "left", G_TYPE_INT) &&
      has_property (element, "right", G_TYPE_INT) &&
      has_property (element, "top", G_TYPE_INT) &&
      has_property (element, "bottom", G_TYPE_INT))
    framing.part = (HeifRect){ margin_of (element, "left", "right",
                                   in->width - out->width),
      margin_of (element, "top", "bottom", in->height - out->height),
      out->width, out->height };
  else if (has_property (element, "add-borders", G_TYPE_BOOLEAN))
    g_object_get (element, "add-borders", &adds_borders, NULL);
  return adds_borders ? letterbox (in, out) : framing;
}

static GArray *
survey (GstPad *sink)
{
  GArray *framings = g_array_new (FALSE, FALSE, sizeof (HeifFraming));
  g_autoptr (GstPad) pad = gst_object_ref (sink);

  for (guint i = 0; i < GST_HEIF_MOST_LINKS; i++) {
    g_autoptr (GstPad) output = gst_pad_get_peer (pad);
    g_autoptr (GstObject) element = output && !GST_IS_PROXY_PAD (output)
        ? gst_pad_get_parent (output)
        : NULL;
    GstVideoInfo in;
    GstVideoInfo out;

    gst_clear_object (&pad);
    pad = output ? input_of (output) : NULL;
    if (!pad ||
        (element && !(raw_info_of (pad, &in) && raw_info_of (output, &out))))
      break;
    if (element)
      g_array_append_vals (
          framings, (HeifFraming[]){ framing_of (element, pad, &in, &out) }, 1);
  }
  return framings;
}

void
gst_heif_upstream_apply (
    GstHeifUpstream *upstream, HeifAnnotations *annotations)
{
  if (!upstream || heif_annotations_are_empty (annotations))
    return;
  if (!upstream->framings)
    upstream->framings = survey (upstream->pad);
  for (guint i = upstream->framings->len; i > 0; i--)
    heif_annotations_reframe (
        annotations, &g_array_index (upstream->framings, HeifFraming, i - 1));
}

void
gst_heif_upstream_clear (GstHeifUpstream *upstream)
{
  g_clear_pointer (&upstream->framings, g_array_unref);
}
