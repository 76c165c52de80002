/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rectangles, and views that crop, turn and mirror. */

#pragma once

#include <glib.h>

typedef struct
{
  gint64 x;
  gint64 y;
  gint64 width;
  gint64 height;
} HeifRect;

static inline gboolean
heif_rect_is_empty (HeifRect rect)
{
  return rect.width <= 0 || rect.height <= 0;
}

HeifRect heif_rect_intersect (HeifRect a, HeifRect b);

/* The pixels that cover @rect of a picture when that gets a new size. */
HeifRect heif_rect_scale (HeifRect rect, gint64 width, gint64 height,
    gint64 new_width, gint64 new_height);

/* Reads "x,y,width,height". NULL and "" give an empty rectangle. */
gboolean heif_crop_parse (const gchar *text, HeifRect *crop, GError **error);

/* Says which point of a picture each point of `area`, on a canvas, shows: (xx x
 * + xy y + tx, yx x + yy y + ty). Points are pixel corners, so that mirroring
 * needs no correction by one. */
typedef struct
{
  HeifRect area;
  gint xx, xy, yx, yy;
  gint64 tx, ty;
} HeifView;

/* Shows @part of a picture at the origin of the canvas. */
HeifView heif_view_of (HeifRect part);

/* Each of these turns a view of an operation's output into a view of its input,
 * which measures @width by @height. */
HeifView heif_view_shift (HeifView view, gint64 dx, gint64 dy);
HeifView heif_view_clip (HeifView view, gint64 width, gint64 height);
HeifView heif_view_unturn (
    HeifView view, guint quarters, gint64 width, gint64 height);
HeifView heif_view_unmirror (
    HeifView view, gboolean left_right, gint64 width, gint64 height);

/* Anticlockwise quarter turns, and then perhaps a swap of left and right. */
typedef struct
{
  guint quarters;
  gboolean mirrored;
} HeifTurn;

static inline gboolean
heif_turn_is_none (HeifTurn turn)
{
  return turn.quarters == 0 && !turn.mirrored;
}

HeifView heif_view_undo (
    HeifView view, HeifTurn turn, gint64 width, gint64 height);

/* A picture of @width by @height, cropped to a part and then turned. */
typedef struct
{
  gint64 width;
  gint64 height;
  HeifRect part;
  HeifTurn turn;
} HeifFraming;

static inline gboolean
heif_framing_is_none (const HeifFraming *framing)
{
  return heif_turn_is_none (framing->turn) && framing->part.x == 0 &&
      framing->part.y == 0 && framing->part.width == framing->width &&
      framing->part.height == framing->height;
}

/* A view of a picture as it was, from the canvas of its cropped and turned
 * form. */
HeifView heif_view_of_change (HeifRect crop, HeifTurn turn);

/* What @first and then @second come to. */
HeifTurn heif_turn_then (HeifTurn first, HeifTurn second);

/* The turn that the view makes. FALSE if its matrix is none. */
gboolean heif_view_turn (const HeifView *view, HeifTurn *turn);

/* Where the view shows @rect of the picture. */
HeifRect heif_view_place (const HeifView *view, HeifRect rect);

/* The part of the picture that the view shows. */
HeifRect heif_view_source (const HeifView *view);

static inline gboolean
heif_view_transposes (const HeifView *view)
{
  return view->xx == 0;
}
