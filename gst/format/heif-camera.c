/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-camera.h"

#include <math.h>

#define HAS_ORIENTATION 8
#define WIDE_ORIENTATION 16
#define HAS_WORLD 32
#define FULL_LENS 1
#define HAS_SKEW 0x80U
#define PLACE_SIZE 24
#define ANGLE_BITS 16
#define DEGREE_BITS 23
#define UUID_SIZE 16

/* Apple's cameras store the same bodies under these. */
static const guint8 cmin_uuid[UUID_SIZE] = { 0x22, 0xcc, 0x04, 0xc7, 0xd6, 0xd9,
  0x4e, 0x07, 0x9d, 0x90, 0x4e, 0xb6, 0xec, 0xba, 0xf3, 0xa3 };
static const guint8 cmex_uuid[UUID_SIZE] = { 0x43, 0x63, 0xe9, 0x14, 0x5b, 0x7d,
  0x4a, 0xab, 0x97, 0xae, 0xbe, 0xa6, 0x98, 0x03, 0xb4, 0x34 };

static gboolean
body_of (const HeifProperty *property, gboolean of_lens, HeifReader *body)
{
  *body = heif_reader_of (property->body);
  if (!heif_is (property->type, "uuid"))
    return heif_is (property->type, of_lens ? "cmin" : "cmex");
  HeifReader uuid = heif_reader_slice (body, UUID_SIZE);
  return !uuid.overrun &&
      memcmp (uuid.data, of_lens ? cmin_uuid : cmex_uuid, UUID_SIZE) == 0;
}

static gdouble
read_fixed (HeifReader *body, guint bits)
{
  return ldexp ((gint32) heif_read_u32 (body), -(gint) bits);
}

static gdouble
squared_length (const gdouble vector[3])
{
  return vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2];
}

/* @body is left where the place would begin. */
static gboolean
read_pose (HeifReader *body, HeifPose *pose, GError **error)
{
  HeifFullBox header = heif_read_full_box (body);
  gboolean wide = (header.flags & WIDE_ORIENTATION) != 0;

  *pose = (HeifPose){ .has_angles = header.version == 1 };
  if (header.version > 1)
    return heif_fail (error, UNSUPPORTED, "cmex: version %u is not supported",
        header.version);
  for (guint i = 0; i < 3; i++)
    pose->position[i] = header.flags >> i & 1 ? read_fixed (body, 0) : 0;
  for (guint i = 0; i < 3 && (header.flags & HAS_ORIENTATION); i++) {
    if (pose->has_angles)
      pose->angles[i] = read_fixed (body, ANGLE_BITS);
    else
      pose->quaternion[i] =
          ldexp (heif_read_signed_field (body, wide), wide ? -30 : -14);
  }
  pose->world = header.flags & HAS_WORLD ? heif_read_u32 (body) : 0;

  HeifReader tail = *body;
  pose->has_place = header.version == 1 && tail.left >= PLACE_SIZE;
  if (pose->has_place) {
    pose->place[1] = read_fixed (&tail, DEGREE_BITS);
    pose->place[0] = read_fixed (&tail, DEGREE_BITS);
    pose->place[2] = read_fixed (&tail, 0) / 1000;
  }
  for (guint i = 0; i < 3 && pose->has_place; i++)
    pose->geomagnetic[i] = read_fixed (&tail, ANGLE_BITS);
  return heif_box_check (body, "cmex", error) &&
      (squared_length (pose->quaternion) <= 1.001 ||
          heif_fail (
              error, MALFORMED, "cmex: the quaternion is longer than 1"));
}

static gboolean
read_lens (HeifReader body, guint32 width, guint32 height, HeifCamera *camera,
    GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);
  guint bits = header.flags >> 8 & 31;
  guint fine_bits = header.flags >> 16 & 31;
  gboolean distorts = header.version == 1;
  guint present = distorts       ? heif_read_u8 (&body)
      : header.flags & FULL_LENS ? HAS_SKEW
                                 : 0;
  gdouble *lens = camera->lens;

  if (header.version > 1)
    return heif_fail (error, UNSUPPORTED, "cmin: version %u is not supported",
        header.version);
  lens[0] = read_fixed (&body, bits) * width;
  lens[1] = distorts ? read_fixed (&body, bits) * height : lens[0];
  lens[2] = read_fixed (&body, bits) * width;
  lens[3] = read_fixed (&body, bits) * height;
  if (present && !distorts)
    lens[1] = read_fixed (&body, bits) * height;
  lens[4] = present & HAS_SKEW ? read_fixed (&body, fine_bits) : 0;
  for (guint kind = 0; kind < HEIF_N_DISTORTIONS; kind++) {
    guint count = present & HAS_SKEW >> (kind + 1) ? heif_read_u8 (&body) : 0;

    if (count > HEIF_MAX_COEFFICIENTS)
      return heif_fail (error, UNSUPPORTED,
          "cmin: %u coefficients of one kind are too many", count);
    camera->n_coefficients[kind] = count;
    for (guint i = 0; i < count; i++)
      camera->coefficients[kind][i] = read_fixed (&body, fine_bits);
  }
  return heif_box_check (&body, "cmin", error) &&
      (width > 0 ||
          heif_fail (
              error, MALFORMED, "cmin: the picture has no size ('ispe')"));
}

gboolean
heif_camera_read (
    const GArray *properties, HeifCamera *camera, GPtrArray *warnings)
{
  guint32 width = 0;
  guint32 height = 0;

  *camera = (HeifCamera){ 0 };
  heif_ispe_find (properties, &width, &height);
  for (guint i = 0; i < properties->len; i++) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);
    g_autoptr (GError) error = NULL;
    HeifReader body;

    if (!camera->has_lens && body_of (property, TRUE, &body))
      camera->has_lens = read_lens (body, width, height, camera, &error);
    if (camera->n_poses < HEIF_MAX_POSES && body_of (property, FALSE, &body) &&
        read_pose (&body, &camera->poses[camera->n_poses], &error))
      camera->n_poses++;
    if (error)
      heif_warn (warnings, "A camera is left out: %s", error->message);
  }
  return camera->has_lens || camera->n_poses > 0;
}

static void
write_fixed (GByteArray *body, gdouble value, guint bits, gboolean *fits)
{
  gdouble scaled = round (ldexp (value, (gint) bits));

  *fits &= fabs (scaled) <= G_MAXINT32;
  heif_write_field (body, *fits ? (gint64) scaled : 0, TRUE);
}

/* The most bits after the point that leave room for @largest. */
static guint
bits_for (gdouble largest)
{
  guint bits = 30;

  while (bits > 0 && ldexp (largest, (gint) bits) >= G_MAXINT32)
    bits--;
  return bits;
}

static HeifProperty
lens_new (
    const HeifCamera *camera, gdouble width, gdouble height, gboolean *fits)
{
  const gdouble *lens = camera->lens;
  gdouble finest = fabs (lens[4]);
  guint present = 0;

  for (guint kind = 0; kind < HEIF_N_DISTORTIONS; kind++) {
    present |= camera->n_coefficients[kind] > 0 ? HAS_SKEW >> (kind + 1) : 0U;
    for (guint i = 0; i < camera->n_coefficients[kind]; i++)
      finest = MAX (finest, fabs (camera->coefficients[kind][i]));
  }
  guint bits = bits_for (MAX (MAX (fabs (lens[0]), fabs (lens[2])) / width,
      MAX (fabs (lens[1]), fabs (lens[3])) / height));
  gboolean is_full = !present && (lens[0] != lens[1] || lens[4] != 0);
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body,
      (present ? 1U << 24 : 0) |
          (present || is_full ? bits_for (finest) << 16 : 0) | bits << 8 |
          (is_full ? FULL_LENS : 0));
  if (present)
    heif_write_u8 (body, present | HAS_SKEW);
  write_fixed (body, lens[0] / width, bits, fits);
  if (present)
    write_fixed (body, lens[1] / height, bits, fits);
  write_fixed (body, lens[2] / width, bits, fits);
  write_fixed (body, lens[3] / height, bits, fits);
  if (is_full)
    write_fixed (body, lens[1] / height, bits, fits);
  if (present || is_full)
    write_fixed (body, lens[4], bits_for (finest), fits);
  for (guint kind = 0; kind < HEIF_N_DISTORTIONS; kind++) {
    if (camera->n_coefficients[kind] > 0)
      heif_write_u8 (body, camera->n_coefficients[kind]);
    for (guint i = 0; i < camera->n_coefficients[kind]; i++)
      write_fixed (
          body, camera->coefficients[kind][i], bits_for (finest), fits);
  }
  return heif_property_new ("cmin", body, FALSE);
}

static HeifProperty
pose_new (const HeifPose *pose, gboolean *fits)
{
  const gdouble *orientation =
      pose->has_angles ? pose->angles : pose->quaternion;
  guint32 flags = (pose->world > 0 ? HAS_WORLD : 0U) |
      (squared_length (orientation) == 0 ? 0U
              : pose->has_angles         ? HAS_ORIENTATION
                                         : HAS_ORIENTATION | WIDE_ORIENTATION);
  GByteArray *body = g_byte_array_new ();

  for (guint i = 0; i < 3; i++)
    flags |= pose->position[i] != 0 ? 1U << i : 0;
  heif_write_u32 (body, (pose->has_angles ? 1U << 24 : 0) | flags);
  for (guint i = 0; i < 3; i++) {
    if (flags >> i & 1)
      write_fixed (body, pose->position[i], 0, fits);
  }
  for (guint i = 0; i < 3 && (flags & HAS_ORIENTATION); i++)
    write_fixed (
        body, orientation[i], pose->has_angles ? ANGLE_BITS : 30, fits);
  if (flags & HAS_WORLD)
    heif_write_u32 (body, pose->world);
  if (pose->has_place) {
    write_fixed (body, pose->place[1], DEGREE_BITS, fits);
    write_fixed (body, pose->place[0], DEGREE_BITS, fits);
    write_fixed (body, pose->place[2] * 1000, 0, fits);
  }
  for (guint i = 0; i < 3 && pose->has_place; i++)
    write_fixed (body, pose->geomagnetic[i], ANGLE_BITS, fits);
  return heif_property_new ("cmex", body, FALSE);
}

gboolean
heif_camera_write (const HeifCamera *camera, GArray *properties, GError **error)
{
  guint32 width = 1;
  guint32 height = 1;
  gboolean fits = TRUE;
  HeifReader body;

  heif_ispe_find (properties, &width, &height);
  for (guint i = properties->len; i-- > 0;) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);

    if ((camera->has_lens && body_of (property, TRUE, &body)) ||
        (camera->n_poses > 0 && body_of (property, FALSE, &body)))
      g_array_remove_index (properties, i);
  }
  if (camera->has_lens)
    heif_properties_describe (
        properties, lens_new (camera, width, height, &fits));
  for (guint i = 0; i < camera->n_poses; i++)
    heif_properties_describe (properties, pose_new (&camera->poses[i], &fits));
  return fits ||
      heif_fail (
          error, SETTINGS, "a value of the camera is too large for its field");
}

void
heif_pose_rotation (const HeifPose *pose, gdouble matrix[9])
{
  gdouble x = pose->quaternion[0];
  gdouble y = pose->quaternion[1];
  gdouble z = pose->quaternion[2];
  gdouble w = sqrt (MAX (1 - squared_length (pose->quaternion), 0));

  /* About z by the yaw, after y by the pitch, after x by the roll. */
  if (pose->has_angles) {
    gdouble c[3];
    gdouble s[3];

    for (guint i = 0; i < 3; i++) {
      c[i] = cos (pose->angles[i] * G_PI / 360);
      s[i] = sin (pose->angles[i] * G_PI / 360);
    }
    w = c[0] * c[1] * c[2] + s[0] * s[1] * s[2];
    x = c[0] * c[1] * s[2] - s[0] * s[1] * c[2];
    y = c[0] * s[1] * c[2] + s[0] * c[1] * s[2];
    z = s[0] * c[1] * c[2] - c[0] * s[1] * s[2];
  }
  memcpy (matrix,
      (gdouble[]){ 1 - 2 * (y * y + z * z), 2 * (x * y - z * w),
          2 * (x * z + y * w), 2 * (x * y + z * w), 1 - 2 * (x * x + z * z),
          2 * (y * z - x * w), 2 * (x * z - y * w), 2 * (y * z + x * w),
          1 - 2 * (x * x + y * y) },
      9 * sizeof (gdouble));
}

void
heif_camera_strip_place (GArray *properties)
{
  for (guint i = 0; i < properties->len; i++) {
    HeifProperty *property = &g_array_index (properties, HeifProperty, i);
    HeifReader body;
    HeifPose pose;

    if (body_of (property, FALSE, &body) && read_pose (&body, &pose, NULL) &&
        body.left > 0) {
      g_autoptr (GBytes) whole = property->body;

      property->body = g_bytes_new_from_bytes (
          whole, 0, g_bytes_get_size (whole) - body.left);
    }
  }
}
