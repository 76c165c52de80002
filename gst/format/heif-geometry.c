/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-geometry.h"

HeifRect
heif_rect_intersect (HeifRect a, HeifRect b)
{
  gint64 left = MAX (a.x, b.x);
  gint64 top = MAX (a.y, b.y);
  gint64 right = MIN (a.x + a.width, b.x + b.width);
  gint64 bottom = MIN (a.y + a.height, b.y + b.height);

  return (HeifRect){ left, top, MAX (right - left, 0), MAX (bottom - top, 0) };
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

HeifView
heif_view_clip (HeifView view, gint64 width, gint64 height)
{
  HeifRect picture = { -view.tx, -view.ty, width, height };

  /* The matrix is orthogonal: its inverse is its transpose. */
  view.area = heif_rect_intersect (
      view.area, map_rect (picture, view.xx, view.yx, view.xy, view.yy));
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

HeifRect
heif_view_source (const HeifView *view)
{
  HeifRect source =
      map_rect (view->area, view->xx, view->xy, view->yx, view->yy);

  source.x += view->tx;
  source.y += view->ty;
  return source;
}
