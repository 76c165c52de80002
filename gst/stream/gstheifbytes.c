/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifbytes.h"

/* A GstMemory counts its mappings in 8 bits, and each holds a reference. A
 * source such as imagefreeze gives the same memory in every buffer. */
#define MOST_REFERENCES 200

typedef struct
{
  GstBuffer *buffer;
  GstMapInfo map;
} Mapping;

static void
unmap (gpointer data)
{
  Mapping *mapping = data;

  gst_buffer_unmap (mapping->buffer, &mapping->map);
  gst_buffer_unref (mapping->buffer);
  g_free (mapping);
}

GBytes *
gst_heif_bytes_of_buffer (GstBuffer *buffer)
{
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
    return g_bytes_new (NULL, 0);
  if (map.memory &&
      GST_MINI_OBJECT_REFCOUNT_VALUE (map.memory) > MOST_REFERENCES) {
    GBytes *copy = g_bytes_new (map.data, map.size);

    gst_buffer_unmap (buffer, &map);
    return copy;
  }

  Mapping *mapping = g_new (Mapping, 1);
  *mapping = (Mapping){ gst_buffer_ref (buffer), map };
  return g_bytes_new_with_free_func (map.data, map.size, unmap, mapping);
}

GstBuffer *
gst_heif_buffer_of_bytes (GBytes *bytes)
{
  return g_bytes_get_size (bytes) > 0 ? gst_buffer_new_wrapped_bytes (bytes)
                                      : gst_buffer_new ();
}

GBytes *
gst_heif_bytes_of_field (const GstStructure *structure, const gchar *field)
{
  const GValue *value = gst_structure_get_value (structure, field);
  GstBuffer *buffer = value && GST_VALUE_HOLDS_BUFFER (value)
      ? gst_value_get_buffer (value)
      : NULL;

  return buffer ? gst_heif_bytes_of_buffer (buffer) : NULL;
}

void
gst_heif_set_bytes_field (
    GstStructure *structure, const gchar *field, GBytes *bytes)
{
  g_autoptr (GstBuffer) buffer = gst_heif_buffer_of_bytes (bytes);

  gst_structure_set (structure, field, GST_TYPE_BUFFER, buffer, NULL);
}
