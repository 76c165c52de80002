/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmember.h"

void
gst_heif_member_set (gpointer member, const GValue *value)
{
  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_STRING:
      g_free (*(gchar **) member);
      *(gchar **) member =
          g_value_get_string (value) && *g_value_get_string (value)
          ? g_value_dup_string (value)
          : NULL;
      break;
    case G_TYPE_BOOLEAN:
      *(gboolean *) member = g_value_get_boolean (value);
      break;
    case G_TYPE_ENUM:
      *(gint *) member = g_value_get_enum (value);
      break;
    case G_TYPE_FLAGS:
      *(guint *) member = g_value_get_flags (value);
      break;
    case G_TYPE_INT:
      *(gint *) member = g_value_get_int (value);
      break;
    case G_TYPE_DOUBLE:
      *(gdouble *) member = g_value_get_double (value);
      break;
    default:
      *(guint *) member = g_value_get_uint (value);
      break;
  }
}

void
gst_heif_member_get (gconstpointer member, GValue *value)
{
  switch (G_TYPE_FUNDAMENTAL (G_VALUE_TYPE (value))) {
    case G_TYPE_STRING:
      g_value_set_string (value, *(const gchar *const *) member);
      break;
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value, *(const gboolean *) member);
      break;
    case G_TYPE_ENUM:
      g_value_set_enum (value, *(const gint *) member);
      break;
    case G_TYPE_FLAGS:
      g_value_set_flags (value, *(const guint *) member);
      break;
    case G_TYPE_INT:
      g_value_set_int (value, *(const gint *) member);
      break;
    case G_TYPE_DOUBLE:
      g_value_set_double (value, *(const gdouble *) member);
      break;
    default:
      g_value_set_uint (value, *(const guint *) member);
      break;
  }
}
