/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One JSON record: a text, or the regions of one moment. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

typedef struct
{
  GstClockTime start; /* 0 when absent */
  GstClockTime duration;
  HeifAnnotations *annotations; /* one text, or any number of regions */
} GstHeifJsonRecord;

/* @line is where @json begins. Fields that mean nothing here are noted in
 * @unknown. */
gboolean gst_heif_json_record_read (GstHeifJsonRecord *record,
    const gchar *json, gsize size, guint line, GPtrArray *unknown,
    GError **error);

/* One line, with its end. */
gchar *gst_heif_json_record_write (const GstHeifJsonRecord *record);
void gst_heif_json_record_clear (GstHeifJsonRecord *record);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHeifJsonRecord, gst_heif_json_record_clear)
