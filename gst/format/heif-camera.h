/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The camera that took a picture: 'cmex' and 'cmin' (ISO/IEC 23008-12, 6.5.39
 * and 6.5.40). */

#pragma once

#include "heif-property.h"

#define HEIF_MAX_POSES 8
#define HEIF_MAX_COEFFICIENTS 8

typedef struct
{
  guint32 world;
  gdouble position[3]; /* micrometres */
  gboolean has_angles; /* in place of the quaternion */
  gdouble quaternion[3]; /* x, y and z; w is not negative */
  gdouble angles[3]; /* yaw, pitch and roll in degrees */
  gboolean has_place;
  gdouble place[3]; /* latitude and longitude in degrees, altitude in metres */
  gdouble geomagnetic[3]; /* as the angles */
} HeifPose;

/* In the order of the box. */
typedef enum
{
  HEIF_DISTORTION_PUPIL,
  HEIF_DISTORTION_RADIAL,
  HEIF_DISTORTION_TANGENTIAL,
  HEIF_N_DISTORTIONS
} HeifDistortion;

typedef struct
{
  gboolean has_lens;
  gdouble lens[5]; /* fx, fy, cx, cy and skew, in pixels of 'ispe' */
  guint n_coefficients[HEIF_N_DISTORTIONS];
  gdouble coefficients[HEIF_N_DISTORTIONS][HEIF_MAX_COEFFICIENTS];
  guint n_poses;
  HeifPose poses[HEIF_MAX_POSES];
} HeifCamera;

/* FALSE if there is none. A broken property costs a warning. */
gboolean heif_camera_read (
    const GArray *properties, HeifCamera *camera, GPtrArray *warnings);

/* Replaces the lens, the poses or both, as far as @camera has them. */
gboolean heif_camera_write (
    const HeifCamera *camera, GArray *properties, GError **error);

/* By rows; it turns the camera's axes into the world's. */
void heif_pose_rotation (const HeifPose *pose, gdouble matrix[9]);

/* Cuts the position on Earth off every 'cmex'. */
void heif_camera_strip_place (GArray *properties);
