/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxcamera.h"

#include <math.h>

#include "format/heif-camera.h"

typedef struct
{
  const gchar *property;
  const gchar *text;
  const gchar *form;
  guint least;
  guint most;
  gdouble *numbers;
  guint *count; /* may be NULL */
} List;

static gboolean
parse_list (const GstHeifFeed *feed, const List *list, GError **error)
{
  g_auto (GStrv) words = g_strsplit (list->text, ",", -1);
  guint count = g_strv_length (words);
  gboolean valid = count >= list->least && count <= list->most;

  for (guint i = 0; valid && i < count; i++) {
    gchar *end = NULL;

    list->numbers[i] = g_ascii_strtod (g_strstrip (words[i]), &end);
    valid = *words[i] && !*end && isfinite (list->numbers[i]);
  }
  if (list->count)
    *list->count = count;
  return valid ||
      heif_fail (error, SETTINGS, "%s::camera-%s: '%s' is not %s", feed->name,
          list->property, list->text, list->form);
}

static gboolean
check_camera (const GstHeifFeed *feed, const HeifCamera *camera, GError **error)
{
  const GstHeifPadSettings *settings = &feed->settings;
  const HeifPose *pose = &camera->poses[0];
  const gchar *fault = NULL;

  if (hypot (hypot (pose->quaternion[0], pose->quaternion[1]),
          pose->quaternion[2]) > 1.000001)
    fault = "camera-quaternion is longer than 1";
  else if (settings->camera_quaternion && pose->has_angles)
    fault = "camera-quaternion goes with neither camera-angles nor camera-gps";
  else if (fabs (pose->angles[0]) > 180 || fabs (pose->angles[1]) > 90 ||
      fabs (pose->angles[2]) > 180)
    fault = "camera-angles lie within 180, 90 and 180 degrees";
  else if (fabs (pose->place[0]) > 90 || fabs (pose->place[1]) > 180)
    fault = "camera-gps has a latitude within 90 degrees, and then a longitude "
            "within 180";
  else if (!camera->has_lens &&
      (settings->camera_radial || settings->camera_tangential ||
          settings->camera_pupil))
    fault = "a distortion needs camera-intrinsics";
  return !fault || heif_fail (error, SETTINGS, "%s: %s", feed->name, fault);
}

gboolean
gst_heif_write_camera (const GstHeifFeed *feed, HeifItem *item, GError **error)
{
  const GstHeifPadSettings *settings = &feed->settings;
  HeifCamera camera = { .has_lens = settings->camera_intrinsics != NULL,
    .n_poses = settings->camera_position || settings->camera_quaternion ||
        settings->camera_angles || settings->camera_gps,
    .poses = { { .world = settings->camera_world,
        .has_angles = settings->camera_angles || settings->camera_gps,
        .has_place = settings->camera_gps != NULL } } };
  HeifPose *pose = &camera.poses[0];
  gdouble place[6] = { 0 };
  const List lists[] = {
    { "intrinsics", settings->camera_intrinsics,
        "fx,fy,cx,cy with or without a skew", 4, 5, camera.lens, NULL },
    { "position", settings->camera_position, "x,y,z", 3, 3, pose->position,
        NULL },
    { "quaternion", settings->camera_quaternion, "x,y,z", 3, 3,
        pose->quaternion, NULL },
    { "angles", settings->camera_angles, "yaw,pitch,roll", 3, 3, pose->angles,
        NULL },
    { "gps", settings->camera_gps,
        "latitude,longitude and up to four more numbers", 2, 6, place, NULL },
    { "entrance-pupil", settings->camera_pupil, "up to 4 numbers", 1, 4,
        camera.coefficients[HEIF_DISTORTION_PUPIL],
        &camera.n_coefficients[HEIF_DISTORTION_PUPIL] },
    { "radial", settings->camera_radial, "up to 4 numbers", 1, 4,
        camera.coefficients[HEIF_DISTORTION_RADIAL],
        &camera.n_coefficients[HEIF_DISTORTION_RADIAL] },
    { "tangential", settings->camera_tangential, "up to 2 numbers", 1, 2,
        camera.coefficients[HEIF_DISTORTION_TANGENTIAL],
        &camera.n_coefficients[HEIF_DISTORTION_TANGENTIAL] },
  };

  for (guint i = 0; i < G_N_ELEMENTS (lists); i++) {
    if (lists[i].text && !parse_list (feed, &lists[i], error))
      return FALSE;
  }
  memcpy (pose->place, place, sizeof pose->place);
  memcpy (pose->geomagnetic, place + 3, sizeof pose->geomagnetic);
  return check_camera (feed, &camera, error) &&
      heif_camera_write (&camera, item->properties, error);
}
