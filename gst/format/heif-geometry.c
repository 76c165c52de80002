/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-geometry.h"

#include "heif-error.h"

HeifRect
heif_rect_intersect (HeifRect a, HeifRect b)
{
  gint64 left = MAX (a.x, b.x);
  gint64 top = MAX (a.y, b.y);
  gint64 right = MIN (a.x + a.width, b.x + b.width);
  gint64 bottom = MIN (a.y + a.height, b.y + b.height);

  return (HeifRect){ left, top, MAX (right - left, 0), MAX (bottom - top, 0) };
}

HeifRect
heif_rect_scale (HeifRect rect, gint64 width, gint64 height, gint64 new_width,
    gint64 new_height)
{
  gint64 left = rect.x * new_width / width;
  gint64 top = rect.y * new_height / height;

  return (HeifRect){ left, top,
    ((rect.x + rect.width) * new_width + width - 1) / width - left,
    ((rect.y + rect.height) * new_height + height - 1) / height - top };
}

gboolean
heif_crop_parse (const gchar *text, HeifRect *crop, GError **error)
{
  g_auto (GStrv) fields = g_strsplit (text ? text : "", ",", 5);
  gint64 *values[] = { &crop->x, &crop->y, &crop->width, &crop->height };
  gboolean valid = g_strv_length (fields) == 4;

  *crop = (HeifRect){ 0 };
  for (guint i = 0; valid && i < 4; i++)
    valid = g_ascii_string_to_signed (
        g_strstrip (fields[i]), 10, i < 2 ? 0 : 1, G_MAXINT32, values[i], NULL);
  return valid || !fields[0] ||
      heif_fail (error, SETTINGS,
          "crop: '%s' is not x,y,width,height in whole pixels, with a size "
          "above zero",
          text);
}

HeifView
heif_view_of (HeifRect part)
{
  return (HeifView){ { 0, 0, part.width, part.height }, 1, 0, 0, 1, part.x,
    part.y };
}

HeifView
heif_view_shift (HeifView view, gint64 dx, gint64 dy)
{
  view.tx += dx;
  view.ty += dy;
  return view;
}

static HeifRect
map_rect (HeifRect rect, gint xx, gint xy, gint yx, gint yy)
{
  gint64 width = xx * rect.width + xy * rect.height;
  gint64 height = yx * rect.width + yy * rect.height;

  return (HeifRect){ xx * rect.x + xy * rect.y + MIN (width, 0),
    yx * rect.x + yy * rect.y + MIN (height, 0), ABS (width), ABS (height) };
}

HeifRect
heif_view_place (const HeifView *view, HeifRect rect)
{
  /* The matrix is orthogonal: its inverse is its transpose. */
  return map_rect ((HeifRect){ rect.x - view->tx, rect.y - view->ty, rect.width,
                       rect.height },
      view->xx, view->yx, view->xy, view->yy);
}

HeifView
heif_view_clip (HeifView view, gint64 width, gint64 height)
{
  view.area = heif_rect_intersect (
      view.area, heif_view_place (&view, (HeifRect){ 0, 0, width, height }));
  return view;
}

HeifView
heif_view_unturn (HeifView view, guint quarters, gint64 width, gint64 height)
{
  /* An anticlockwise quarter turn shows at (x, y) what was at (w - y, x). */
  for (guint step = quarters; step > 0; step--) {
    gint64 step_width = step % 2 == 1 ? width : height;

    view = (HeifView){ view.area, -view.yx, -view.yy, view.xx, view.xy,
      step_width - view.ty, view.tx };
  }
  return view;
}

HeifView
heif_view_unmirror (
    HeifView view, gboolean left_right, gint64 width, gint64 height)
{
  if (left_right)
    return (HeifView){ view.area, -view.xx, -view.xy, view.yx, view.yy,
      width - view.tx, view.ty };
  return (HeifView){ view.area, view.xx, view.xy, -view.yx, -view.yy, view.tx,
    height - view.ty };
}

HeifView
heif_view_undo (HeifView view, HeifTurn turn, gint64 width, gint64 height)
{
  if (turn.mirrored)
    view =
        heif_view_unmirror (view, TRUE, turn.quarters % 2 ? height : width, 0);
  return heif_view_unturn (view, turn.quarters, width, height);
}

HeifView
heif_view_of_change (HeifRect crop, HeifTurn turn)
{
  HeifRect result = { 0, 0, turn.quarters % 2 ? crop.height : crop.width,
    turn.quarters % 2 ? crop.width : crop.height };

  return heif_view_shift (
      heif_view_undo (heif_view_of (result), turn, crop.width, crop.height),
      crop.x, crop.y);
}

HeifTurn
heif_turn_then (HeifTurn first, HeifTurn second)
{
  /* Behind a mirror, a turn goes the other way. */
  return (
      HeifTurn){ (first.quarters +
                     (first.mirrored ? 4 - second.quarters : second.quarters)) %
        4,
    !first.mirrored != !second.mirrored };
}

gboolean
heif_view_turn (const HeifView *view, HeifTurn *turn)
{
  for (guint i = 0; i < 8; i++) {
    *turn = (HeifTurn){ i % 4, i >= 4 };

    HeifView made =
        heif_view_undo (heif_view_of ((HeifRect){ 0 }), *turn, 0, 0);
    if (made.xx == view->xx && made.xy == view->xy && made.yx == view->yx &&
        made.yy == view->yy)
      return TRUE;
  }
  *turn = (HeifTurn){ 0 };
  return FALSE;
}

HeifRect
heif_view_source (const HeifView *view)
{
  HeifRect source =
      map_rect (view->area, view->xx, view->xy, view->yx, view->yy);

  source.x += view->tx;
  source.y += view->ty;
  return source;
}
