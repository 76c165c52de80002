/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxstill.h"

#include "format/heif-brand.h"
#include "format/heif-container.h"
#include "format/heif-extract.h"
#include "format/heif-presentation.h"
#include "stream/gstheifannotations.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

static HeifFile *
copy_picture (GBytes *bytes, const HeifLimits *limits, GError **error)
{
  HeifMemorySource source;

  heif_memory_source_init (&source, bytes);
  g_autoptr (HeifFile) file = heif_file_open (&source.source, limits, error);
  g_autoptr (GPtrArray) candidates =
      file ? heif_presentation_candidates (file, error) : NULL;
  g_autoptr (HeifPlan) plan = candidates
      ? heif_plan_new (file, candidates->pdata[0], HEIF_PROBE_BITSTREAMS, error)
      : NULL;

  if (plan && plan->root->lacks_data) {
    heif_set_error (error, UNSUPPORTED,
        "the picture lacks tiles, as one does that heifdemux has cropped or is "
        "refining, and cannot be stored");
    return NULL;
  }
  return plan ? heif_extract (file, plan, error) : NULL;
}

static HeifFile *
wrap_coded (const GstCaps *caps, GBytes *bytes, const HeifLimits *limits,
    GError **error)
{
  g_autoptr (HeifFile) file = heif_file_new (limits);

  if (!gst_heif_add_coded_item (file, caps, bytes, error))
    return NULL;
  heif_file_choose_brands (file);
  return g_steal_pointer (&file);
}

HeifFile *
gst_heif_mux_still (const GstCaps *caps, GstBuffer *picture,
    const HeifAnnotations *annotations, const HeifLimits *limits,
    GError **error)
{
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (picture);
  g_autoptr (HeifFile) file = gst_heif_codec_of_caps (caps)
      ? wrap_coded (caps, bytes, limits, error)
      : copy_picture (bytes, limits, error);

  if (!file)
    return NULL;

  const HeifItem *image = heif_file_item (file, file->primary_id);
  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, image, HEIF_PROBE_HEADERS, error);
  if (!plan)
    return NULL;

  g_autoptr (HeifAnnotations) carried = heif_annotations_new ();
  g_autoptr (HeifAnnotations) all = heif_annotations_new ();
  gst_heif_annotations_add_metas (carried, picture);
  heif_annotations_merge (
      all, carried, (guint32) plan->root->width, (guint32) plan->root->height);
  heif_annotations_merge (all, annotations, (guint32) plan->root->width,
      (guint32) plan->root->height);
  if (!heif_annotations_write (all, file, image, error) ||
      !heif_limits_check (
          limits, HEIF_LIMIT_ITEMS, file->items->len, "number of items", error))
    return NULL;
  return g_steal_pointer (&file);
}
