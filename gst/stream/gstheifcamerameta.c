/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcamerameta.h"

#include "format/heif-camera.h"
#include "gstheifannotationfields.h"

static void
set_numbers (GstStructure *structure, const gchar *field,
    const gdouble *numbers, guint count)
{
  GValue array = G_VALUE_INIT;

  if (count == 0)
    return;
  gst_value_array_init (&array, count);
  for (guint i = 0; i < count; i++) {
    GValue number = G_VALUE_INIT;

    /* Adding zero gets rid of the sign of a zero. */
    g_value_set_double (
        g_value_init (&number, G_TYPE_DOUBLE), numbers[i] + 0.0);
    gst_value_array_append_and_take_value (&array, &number);
  }
  gst_structure_take_value (structure, field, &array);
}

static GstStructure *
pose_structure (const HeifPose *pose)
{
  GstStructure *structure =
      gst_structure_new ("pose", "world", G_TYPE_UINT, pose->world, NULL);
  gdouble rotation[9];
  gdouble extrinsics[12] = { 0 };

  heif_pose_rotation (pose, rotation);
  for (gsize row = 0; row < 3; row++) {
    for (gsize column = 0; column < 3; column++) {
      extrinsics[4 * row + column] = rotation[3 * column + row];
      extrinsics[4 * row + 3] -=
          rotation[3 * column + row] * pose->position[column];
    }
  }
  set_numbers (structure, "position", pose->position, 3);
  set_numbers (structure, "rotation", rotation, G_N_ELEMENTS (rotation));
  set_numbers (structure, "extrinsics", extrinsics, G_N_ELEMENTS (extrinsics));
  set_numbers (structure, "gps", pose->place, pose->has_place ? 3 : 0);
  set_numbers (
      structure, "geomagnetic", pose->geomagnetic, pose->has_place ? 3 : 0);
  return structure;
}

/* From the pixels that 'ispe' counts to those of @node, which is made by the
 * item's own transforms. */
static void
follow_transforms (
    const HeifNode *node, const HeifItem *item, gdouble matrix[6])
{
  if (node->item != item || !heif_node_is_operation (node))
    return;
  const HeifNode *input = heif_node_input (node);
  HeifView back =
      heif_node_input_view (node, heif_view_of (heif_node_rect (node)));

  follow_transforms (input, item, matrix);
  for (guint column = 0; column < 3; column++) {
    gdouble x = matrix[column] - (column == 2 ? (gdouble) back.tx : 0);
    gdouble y = matrix[3 + column] - (column == 2 ? (gdouble) back.ty : 0);

    if (node->kind == HEIF_NODE_SCALE) {
      x *= (gdouble) node->width / (gdouble) input->width;
      y *= (gdouble) node->height / (gdouble) input->height;
    }
    matrix[column] = back.xx * x + back.yx * y;
    matrix[3 + column] = back.xy * x + back.yy * y;
  }
}

GstStructure *
gst_heif_camera_structure_new (
    const HeifPlan *plan, HeifRect part, GPtrArray *warnings)
{
  static const gchar *const distortions[HEIF_N_DISTORTIONS] = {
    "entrance-pupil", "radial", "tangential"
  };
  GValue poses = G_VALUE_INIT;
  HeifCamera camera;

  if (!heif_camera_read (plan->item->properties, &camera, warnings))
    return NULL;
  GstStructure *structure =
      gst_structure_new (GST_HEIF_CAMERA_META, "width", G_TYPE_UINT,
          (guint) part.width, "height", G_TYPE_UINT, (guint) part.height, NULL);
  gdouble intrinsics[9] = { camera.lens[0], camera.lens[4], camera.lens[2], 0,
    camera.lens[1], camera.lens[3], 0, 0, 1 };

  follow_transforms (plan->root, plan->item, intrinsics);
  intrinsics[2] -= (gdouble) part.x;
  intrinsics[5] -= (gdouble) part.y;
  set_numbers (structure, "intrinsics", intrinsics,
      camera.has_lens ? G_N_ELEMENTS (intrinsics) : 0);
  for (guint kind = 0; camera.has_lens && kind < HEIF_N_DISTORTIONS; kind++)
    set_numbers (structure, distortions[kind], camera.coefficients[kind],
        camera.n_coefficients[kind]);
  gst_value_array_init (&poses, camera.n_poses);
  for (guint i = 0; i < camera.n_poses; i++)
    gst_heif_array_take_structure (&poses, pose_structure (&camera.poses[i]));
  gst_structure_take_value (structure, "poses", &poses);
  return structure;
}

static gboolean
copy_field (GQuark field, const GValue *value, gpointer to)
{
  gst_structure_id_set_value (to, field, value);
  return TRUE;
}

void
gst_heif_camera_attach (const GstStructure *camera, GstBuffer *frame)
{
  if (camera)
    gst_structure_foreach (camera, copy_field,
        gst_custom_meta_get_structure (
            gst_buffer_add_custom_meta (frame, GST_HEIF_CAMERA_META)));
}
