/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The muxer's sink pads, whose properties say what becomes of their streams. */

#pragma once

#include <gst/base/gstaggregator.h>

#include "stream/gstheiforigin.h"

typedef enum
{
  GST_HEIF_ROLE_IMAGE,
  GST_HEIF_ROLE_THUMBNAIL,
  GST_HEIF_ROLE_ALPHA,
  GST_HEIF_ROLE_DEPTH,
  GST_HEIF_ROLE_LAYER,
  GST_HEIF_ROLE_MASK,
} GstHeifRole;

typedef enum
{
  GST_HEIF_LAYOUT_ITEMS,
  GST_HEIF_LAYOUT_GRID,
  GST_HEIF_LAYOUT_STEPS,
} GstHeifLayout;

typedef struct
{
  GstHeifRole role;
  GstHeifLayout layout;
  gboolean primary;
  gboolean hidden;
  gboolean premultiplied;
  guint columns;
  gboolean placed; /* x or y has been set */
  gint x;
  gint y;
  guint width;
  guint height;
  gchar *of;
  gchar *groups;
  gchar *base;
  gchar *colorimetry;
  gchar *label;
  gchar *language;
  gchar *font;
  gboolean compress_font;
  gdouble font_size;
  gint direction; /* these four: see gst_heif_pad_word() */
  gint writing_mode;
  gint encoding;
  gint text_format;
  gboolean draft_layout;
  gchar *description;
  gchar *keywords;
  gchar *alt_text;
  gchar *created;
  gchar *modified;
  gchar *camera_intrinsics;
  gchar *camera_position;
  gchar *camera_quaternion;
  gchar *camera_angles;
  gchar *camera_gps;
  gchar *camera_radial;
  gchar *camera_tangential;
  gchar *camera_pupil;
  guint camera_world;
} GstHeifPadSettings;

extern const GEnumValue gst_heif_directions[];
extern const GEnumValue gst_heif_writing_modes[];
extern const GEnumValue gst_heif_encodings[];
extern const GEnumValue gst_heif_text_formats[];

/* What a file calls @value of one of those; NULL for the default. */
static inline const gchar *
gst_heif_pad_word (const GEnumValue *values, gint value)
{
  return value > 0 ? values[value].value_nick : NULL;
}

void gst_heif_pad_settings_clear (GstHeifPadSettings *settings);

G_DECLARE_FINAL_TYPE (
    GstHeifMuxPad, gst_heif_mux_pad, GST, HEIF_MUX_PAD, GstAggregatorPad)

struct _GstHeifMuxPad
{
  GstAggregatorPad parent;
  GstHeifPadSettings settings; /* under the object lock */

  gboolean was_linked;

  /* As they stand at the head of the queue. */
  GstCaps *caps;
  GstTagList *tags;
  GstHeifOrigin origin;
};

static inline gboolean
gst_heif_mux_pad_has_caps (const GstHeifMuxPad *pad, const gchar *name)
{
  return pad->caps &&
      gst_structure_has_name (gst_caps_get_structure (pad->caps, 0), name);
}

GstHeifPadSettings gst_heif_mux_pad_copy_settings (GstHeifMuxPad *pad);

/* Before a demuxer has its pads, gst-launch tries the link: it requests the
 * pad, spends the pad's properties on it, and releases it. So those wait on
 * @element for the next pad of that name. */
void gst_heif_mux_pad_leave_settings (GstHeifMuxPad *pad, GstElement *element);
void gst_heif_mux_pad_inherit_settings (
    GstHeifMuxPad *pad, GstElement *element);

void gst_heif_mux_pad_note_event (GstHeifMuxPad *pad, GstEvent *event);
void gst_heif_mux_pad_reset (GstHeifMuxPad *pad);
