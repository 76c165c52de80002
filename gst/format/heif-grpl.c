/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Entity groups (ISO/IEC 14496-12, 8.18). */

#include "heif-meta.h"

gboolean
heif_grpl_read (HeifFile *file, HeifReader body, GError **error)
{
  guint64 entries = 0;
  HeifBox box;

  while (heif_box_next (&body, &box)) {
    HeifFullBox header = heif_read_full_box (&box.body);
    guint32 id = heif_read_u32 (&box.body);
    guint32 count = heif_read_u32 (&box.body);

    if (!heif_reader_holds (&box.body, count, 4))
      return heif_fail (error, MALFORMED,
          "grpl: group %u ('%s') is too short for its %u members", id,
          HEIF_NAME (box.type), count);
    entries += MAX (count, 1);
    if (!heif_limits_check (&file->limits, HEIF_LIMIT_ITEMS, entries,
            "grpl: number of members", error))
      return FALSE;

    HeifGroup *group = heif_file_add_group (file, id, box.type);
    group->header = header;
    for (guint32 i = 0; i < count; i++) {
      guint32 member = heif_read_u32 (&box.body);

      g_array_append_val (group->members, member);
    }
    group->tail = heif_reader_copy (&box.body);
  }
  return heif_box_check (&body, "grpl", error);
}

void
heif_grpl_write (const HeifFile *file, GByteArray *out)
{
  if (file->groups->len == 0)
    return;

  gsize list = heif_box_open (out, heif_fourcc ("grpl"));
  for (guint i = 0; i < file->groups->len; i++) {
    const HeifGroup *group = file->groups->pdata[i];
    gsize mark = heif_full_box_open (
        out, group->type, group->header.version, group->header.flags);

    heif_write_u32 (out, group->id);
    heif_write_u32 (out, group->members->len);
    for (guint m = 0; m < group->members->len; m++)
      heif_write_u32 (out, g_array_index (group->members, guint32, m));
    heif_write_bytes (out, group->tail);
    heif_box_close (out, mark);
  }
  heif_box_close (out, list);
}
