/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcompose.h"

#include "gstheifdescribe.h"
#include "gstheifsamples.h"
#include "gstheifunpack.h"
#include "picture/heif-blend.h"
#include "picture/heif-colour.h"
#include "picture/heif-place.h"
#include "picture/heif-scale.h"

#define MAX_WAITING_LAYERS 256

static const guint16 clear_black[4] = { 0 };

static gboolean paint_pieces (const GstHeifComposer *composer,
    const GArray *pieces, const HeifImage *canvas, GError **error);

static gboolean
out_of_memory (GError **error)
{
  return heif_fail (
      error, LIMIT, "there is not enough memory for a picture this large");
}

/* @origin is where the piece's pixels begin within its node. */
static HeifMove
move_of (const HeifView *view, HeifRect origin)
{
  HeifRect source = heif_view_source (view);
  const HeifRect *area = &view->area;

  return (HeifMove){ { (gint) area->x, (gint) area->y, (gint) area->width,
                         (gint) area->height },
    (gint) (source.x - origin.x), (gint) (source.y - origin.y),
    heif_view_transposes (view), view->xx + view->yx < 0,
    view->xy + view->yy < 0 };
}

static gboolean
place (const HeifImage *canvas, const HeifPiece *piece, const HeifImage *pixels,
    HeifRect origin, GError **error)
{
  HeifMove move = move_of (&piece->view, origin);

  if ((piece->take & HEIF_TAKE_COLOUR) &&
      !heif_place_colour (canvas, pixels, &move))
    return out_of_memory (error);
  if (piece->take != HEIF_TAKE_COLOUR)
    heif_place_alpha (canvas, pixels,
        piece->take == HEIF_TAKE_LUMA_AS_ALPHA ? 0 : HEIF_ALPHA, &move);
  return TRUE;
}

/* The file, and not the decoder, says what the samples mean. */
static void
interpret (HeifImage *image, const HeifNode *node)
{
  const HeifCodedFormat *format = &node->coded->format;

  image->encoding = gst_heif_coded_encoding (node);
  if (format->chroma == HEIF_CHROMA_MONO)
    image->planes[1] = image->planes[2] = (HeifPlane){ 0 };
  if (!format->has_alpha)
    image->planes[HEIF_ALPHA] = (HeifPlane){ 0 };
  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    if (image->planes[c].depth == 16 && format->depth > 8) {
      image->planes[c].depth = format->depth;
      image->planes[c].shift = 16 - format->depth;
    }
  }
}

static gboolean
place_decoded (const GstHeifJob *job, const HeifImage *image, GError **error)
{
  const HeifNode *node = job->piece.node;
  g_auto (HeifImage) scaled = { 0 };

  if (gst_heif_job_is_vital (job) &&
      !heif_matrix_is_supported (image->encoding.matrix))
    return heif_fail (error, UNSUPPORTED,
        "colr: matrix coefficients %u are not supported",
        image->encoding.matrix);

  /* The layers of an AV1 stream may be smaller than the picture. */
  if (node->coded->codec->id == HEIF_CODEC_AV1 &&
      (image->width != node->width || image->height != node->height)) {
    if (!heif_image_scale (
            &scaled, image, (gint) node->width, (gint) node->height))
      return out_of_memory (error);
    image = &scaled;
  }
  if (image->width < node->width || image->height < node->height)
    return heif_fail (error, DECODE,
        "it decodes to %dx%d, smaller than its headers say", image->width,
        image->height);
  return place (job->canvas, &job->piece, image, heif_node_rect (node), error);
}

static gboolean
has_usual_layout (const GstVideoInfo *actual, const GstVideoInfo *usual)
{
  guint planes = GST_VIDEO_INFO_N_PLANES (usual);

  return memcmp (actual->stride, usual->stride, planes * sizeof (gint)) == 0 &&
      memcmp (actual->offset, usual->offset, planes * sizeof (gsize)) == 0;
}

/* A frame from a pool is copied all the same: a decoder may have few. */
static gboolean
can_take_shortcut (
    const GstHeifJob *job, const GstVideoFrame *frame, const HeifImage *image)
{
  const GstHeifShortcut *shortcut = job->shortcut;
  const HeifImage *canvas = job->canvas;
  const HeifNode *node = job->piece.node;
  HeifMove move = move_of (&job->piece.view, heif_node_rect (node));

  if (!shortcut || shortcut->canvas != canvas || frame->buffer->pool ||
      frame->info.finfo != shortcut->info->finfo ||
      canvas->planes[HEIF_ALPHA].data)
    return FALSE;

  gboolean is_whole = image->width == node->width &&
      image->height == node->height && image->width == canvas->width &&
      image->height == canvas->height && image->width == move.to.width &&
      image->height == move.to.height;
  gboolean is_upright = !move.transpose && !move.reverse_x && !move.reverse_y;
  gboolean means_the_same = image->planes[0].depth == canvas->planes[0].depth &&
      heif_image_is_gray (image) == heif_image_is_gray (canvas) &&
      image->encoding.full_range == canvas->encoding.full_range &&
      heif_matrix_is_supported (image->encoding.matrix) &&
      heif_matrices_agree (image->encoding.matrix, canvas->encoding.matrix);
  return is_whole && is_upright && means_the_same &&
      (shortcut->any_stride ||
          (has_usual_layout (&frame->info, shortcut->info) &&
              gst_buffer_get_size (frame->buffer) == shortcut->info->size));
}

/* The pixels alone, without the decoder's metas and times. */
static GstBuffer *
share_pixels (GstVideoFrame *frame)
{
  GstBuffer *buffer = gst_buffer_copy_region (
      frame->buffer, GST_BUFFER_COPY_MEMORY, 0, (gsize) -1);
  GstVideoInfo *info = &frame->info;

  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
      GST_VIDEO_INFO_FORMAT (info), (guint) info->width, (guint) info->height,
      GST_VIDEO_INFO_N_PLANES (info), info->offset, info->stride);
  return buffer;
}

gboolean
gst_heif_job_place (
    const GstHeifJob *job, GstHeifRawFrame *frame, GError **error)
{
  GstVideoFrame mapped;
  HeifImage image;

  if (!gst_video_frame_map (&mapped, &frame->info, frame->buffer, GST_MAP_READ))
    return heif_fail (error, DECODE, "the decoded frame cannot be read");

  heif_image_wrap (&image, &mapped);
  image.width = MIN (image.width, frame->info.width);
  image.height = MIN (image.height, frame->info.height);
  interpret (&image, job->piece.node);
  gboolean placed = TRUE;
  if (can_take_shortcut (job, &mapped, &image))
    job->shortcut->buffer = share_pixels (&mapped);
  else
    placed = place_decoded (job, &image, error);
  gst_video_frame_unmap (&mapped);
  return placed;
}

gboolean
gst_heif_job_unpack (
    const GstHeifJob *job, const HeifFile *file, GError **error)
{
  g_auto (HeifImage) image = { 0 };

  if (!gst_heif_unpack (file, job->piece.node->coded, &image, error))
    return FALSE;
  interpret (&image, job->piece.node);
  return place_decoded (job, &image, error);
}

static HeifTake
all_channels (const HeifImage *canvas)
{
  return canvas->planes[HEIF_ALPHA].data ? HEIF_TAKE_COLOUR | HEIF_TAKE_ALPHA
                                         : HEIF_TAKE_COLOUR;
}

static gboolean
paint_node (const GstHeifComposer *composer, const HeifNode *node,
    HeifRect part, const HeifImage *canvas, GError **error)
{
  g_autoptr (GArray) pieces = heif_pieces_new ();

  heif_layout (node, heif_view_of (part), all_channels (canvas), pieces);
  return paint_pieces (composer, pieces, canvas, error);
}

static gboolean
allocate (const GstHeifComposer *composer, HeifImage *image, HeifRect part,
    const HeifPixelFormat *format, GError **error)
{
  if (!heif_image_alloc (image, (gint) part.width, (gint) part.height, format))
    return out_of_memory (error);
  if (composer->partial)
    heif_image_fill (image, clear_black);
  return TRUE;
}

static gboolean
blend_layer (const GstHeifComposer *composer, const HeifNode *layer,
    const HeifView *view, const HeifImage *canvas, GError **error)
{
  HeifPixelFormat format = gst_heif_describe (layer).pixels;
  HeifRect part = heif_view_source (view);
  g_auto (HeifImage) pixels = { 0 };

  format.sub_x = format.sub_y = 0;
  if (!allocate (composer, &pixels, part, &format, error) ||
      !paint_node (composer, layer, part, &pixels, error))
    return FALSE;
  heif_blend (canvas, &pixels, (gint) view->area.x, (gint) view->area.y);
  return TRUE;
}

static gboolean
covers_any (HeifRect area, const GArray *pieces)
{
  for (guint i = 0; i < pieces->len; i++) {
    if (!heif_rect_is_empty (heif_rect_intersect (
            area, g_array_index (pieces, HeifPiece, i).view.area)))
      return TRUE;
  }
  return FALSE;
}

/* Opaque layers that lie side by side wait for each other, to be decoded at
 * once. */
static gboolean
paint_overlay (const GstHeifComposer *composer, const HeifNode *node,
    HeifRect part, const HeifImage *canvas, GError **error)
{
  g_autoptr (GArray) waiting = heif_pieces_new ();

  for (guint i = 0; i < node->n_inputs; i++) {
    const HeifInput *layer = &node->inputs[i];
    HeifView view = heif_view_clip (
        heif_view_shift (heif_view_of (part), -layer->x, -layer->y),
        layer->node->width, layer->node->height);

    if (heif_rect_is_empty (view.area))
      continue;
    if (waiting->len > MAX_WAITING_LAYERS || covers_any (view.area, waiting)) {
      if (!paint_pieces (composer, waiting, canvas, error))
        return FALSE;
      g_array_set_size (waiting, 0);
    }
    if (!layer->node->has_alpha)
      heif_layout (layer->node, view, all_channels (canvas), waiting);
    else if (!blend_layer (composer, layer->node, &view, canvas, error))
      return FALSE;
  }
  return paint_pieces (composer, waiting, canvas, error);
}

static gboolean
paint_premultiplied (const GstHeifComposer *composer, const HeifNode *node,
    HeifRect part, const HeifImage *canvas, GError **error)
{
  g_autoptr (GArray) pieces = heif_pieces_new ();

  heif_layout_alpha (node, heif_view_of (part), all_channels (canvas), pieces);
  if (!paint_pieces (composer, pieces, canvas, error))
    return FALSE;
  heif_image_unpremultiply (canvas);
  return TRUE;
}

static gboolean
paint_scaled (const GstHeifComposer *composer, const HeifNode *node,
    HeifImage *scaled, GError **error)
{
  g_auto (HeifImage) pixels = { 0 };

  return gst_heif_compose_new (
             composer, heif_node_input (node), &pixels, error) &&
      (heif_image_scale (
           scaled, &pixels, (gint) node->width, (gint) node->height) ||
          out_of_memory (error));
}

static gboolean
paint_samples (const GstHeifComposer *composer, const HeifNode *node,
    HeifRect part, const HeifImage *canvas, GError **error)
{
  HeifImage inputs[HEIF_SATO_MAX_INPUTS] = { 0 };
  gboolean painted = TRUE;

  for (guint i = 0; painted && i < node->n_inputs; i++) {
    HeifPixelFormat format = gst_heif_describe (node->inputs[i].node).pixels;

    format.sub_x = format.sub_y = 0;
    painted = allocate (composer, &inputs[i], part, &format, error) &&
        paint_node (composer, node->inputs[i].node, part, &inputs[i], error);
  }
  painted = painted && gst_heif_transform_samples (node, inputs, canvas, error);
  if (painted && canvas->planes[HEIF_ALPHA].data)
    heif_place_alpha (canvas, &inputs[0], HEIF_ALPHA,
        &(HeifMove){ .to = heif_image_area (canvas) });
  for (guint i = 0; i < node->n_inputs; i++)
    heif_image_clear (&inputs[i]);
  return painted;
}

/* Layers that are still missing leave the earlier steps showing, unless a
 * translucent one would be laid on twice. */
static gboolean
prime_overlay (const GstHeifComposer *composer, const HeifPiece *piece,
    const HeifImage *pixels, const HeifImage *canvas, GError **error)
{
  const HeifNode *node = piece->node;
  gboolean keeps = composer->backdrop && node->lacks_data &&
      (piece->take & HEIF_TAKE_COLOUR);

  for (guint i = 0; i < node->n_inputs; i++)
    keeps &= !node->inputs[i].node->has_alpha;
  heif_image_fill (pixels, node->fill);
  if (!keeps)
    return TRUE;

  HeifMove out = move_of (&piece->view, heif_view_source (&piece->view));
  HeifMove back = { heif_image_area (pixels), out.to.x, out.to.y, out.transpose,
    out.transpose ? out.reverse_y : out.reverse_x,
    out.transpose ? out.reverse_x : out.reverse_y };
  return heif_place_colour (pixels, canvas, &back) || out_of_memory (error);
}

/* For a piece that needs a canvas of its own. */
static gboolean
paint_staged (const GstHeifComposer *composer, const HeifPiece *piece,
    const HeifImage *canvas, GError **error)
{
  const HeifNode *node = piece->node;
  g_auto (HeifImage) pixels = { 0 };

  if (node->kind == HEIF_NODE_SCALE)
    return paint_scaled (composer, node, &pixels, error) &&
        place (canvas, piece, &pixels, heif_node_rect (node), error);

  HeifPixelFormat format = gst_heif_describe (node).pixels;
  HeifRect part = heif_view_source (&piece->view);
  if (!allocate (composer, &pixels, part, &format, error))
    return FALSE;

  gboolean painted = node->kind == HEIF_NODE_OVERLAY
      ? prime_overlay (composer, piece, &pixels, canvas, error) &&
          paint_overlay (composer, node, part, &pixels, error)
      : (node->kind == HEIF_NODE_SAMPLES
                ? paint_samples
                : paint_premultiplied) (composer, node, part, &pixels, error);
  return painted && place (canvas, piece, &pixels, part, error);
}

static gboolean
settle (const GstHeifComposer *composer, const GstHeifJob *job, GError **error)
{
  if (!job->error)
    return TRUE;
  if (gst_heif_job_is_vital (job)) {
    g_propagate_error (error, g_error_copy (job->error));
    return FALSE;
  }

  HeifMove move = move_of (&job->piece.view, heif_node_rect (job->piece.node));
  heif_place_alpha (job->canvas, NULL, HEIF_ALPHA, &move);
  return heif_tolerate (composer->warnings,
      "The picture is shown without its alpha plane", job->error, error);
}

static void
clear_job (gpointer job)
{
  g_clear_error (&((GstHeifJob *) job)->error);
}

static gboolean
paint_pieces (const GstHeifComposer *composer, const GArray *pieces,
    const HeifImage *canvas, GError **error)
{
  g_autoptr (GArray) jobs = g_array_new (FALSE, FALSE, sizeof (GstHeifJob));
  gboolean painted = TRUE;

  g_array_set_clear_func (jobs, clear_job);
  for (guint i = 0; painted && i < pieces->len; i++) {
    GstHeifJob job = { g_array_index (pieces, HeifPiece, i), canvas,
      composer->shortcut, NULL };

    if (composer->partial && !job.piece.node->has_data)
      continue;
    if (job.piece.node->kind == HEIF_NODE_CODED) {
      g_array_append_val (jobs, job);
    } else {
      paint_staged (composer, &job.piece, canvas, &job.error);
      painted = settle (composer, &job, error);
      clear_job (&job);
    }
  }

  if (painted && jobs->len > 0)
    composer->run ((GstHeifJob *) jobs->data, jobs->len, composer->data);
  for (guint i = 0; painted && i < jobs->len; i++)
    painted = settle (composer, &g_array_index (jobs, GstHeifJob, i), error);
  return painted;
}

static gboolean
paint_backdrop (
    const HeifImage *backdrop, const HeifImage *canvas, GError **error)
{
  HeifMove move = { .to = heif_image_area (canvas) };

  if (!backdrop || backdrop->width != canvas->width ||
      backdrop->height != canvas->height) {
    heif_image_fill (canvas, clear_black);
    return TRUE;
  }
  if (canvas->planes[HEIF_ALPHA].data)
    heif_place_alpha (canvas, backdrop, HEIF_ALPHA, &move);
  return heif_place_colour (canvas, backdrop, &move) || out_of_memory (error);
}

gboolean
gst_heif_compose (const GstHeifComposer *composer, const HeifNode *root,
    const HeifImage *canvas, GError **error)
{
  return (!composer->partial ||
             paint_backdrop (composer->backdrop, canvas, error)) &&
      paint_node (composer, root, heif_node_rect (root), canvas, error);
}

gboolean
gst_heif_compose_new (const GstHeifComposer *composer, const HeifNode *root,
    HeifImage *image, GError **error)
{
  HeifPixelFormat format = gst_heif_describe (root).pixels;

  return allocate (composer, image, heif_node_rect (root), &format, error) &&
      paint_node (composer, root, heif_node_rect (root), image, error);
}
