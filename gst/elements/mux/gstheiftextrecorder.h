/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Records the cues of text pads as tracks of timed text. A sample is written
 * when it begins, so that it lies before its frames in the file. */

#pragma once

#include "gstheifrecorder.h"

typedef enum
{
  GST_HEIF_TEXTS_GO_ON,
  GST_HEIF_TEXTS_END_FRAGMENT,
  GST_HEIF_TEXTS_END,
} GstHeifTextsStage;

/* Records what shows before the running time @time; at the end, as far as the
 * frames reach. */
gboolean gst_heif_record_texts (
    GstHeifDraft *draft, gint64 time, GstHeifTextsStage stage, GError **error);

/* Once the tracks have their headers. */
void gst_heif_relate_text_tracks (GstHeifDraft *draft);

void gst_heif_text_recorder_free (GstHeifTextRecorder *self);
