/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifinput.h"

#include "gstheifbytes.h"
#include "gstheifdebug.h"

#define GST_CAT_DEFAULT gst_heif_debug

#define KIB G_GUINT64_CONSTANT (1024)
#define PULL_BLOCK (64 * KIB)
#define READ_AHEAD (256 * KIB)
/* Reading through a gap this small is quicker than a new request. */
#define SHORT_GAP (1024 * KIB)
#define SEEKABLE_CACHE (16384 * KIB)

static GstBuffer *
pull_range (GstHeifInput *input, guint64 offset, gsize size, GError **error)
{
  GstBuffer *whole = gst_buffer_new ();

  for (gsize done = 0; done < size; done = gst_buffer_get_size (whole)) {
    GstBuffer *part = NULL;
    GstFlowReturn flow = gst_pad_pull_range (
        input->pad, offset + done, (guint) (size - done), &part);

    if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS) {
      if (flow == GST_FLOW_FLUSHING)
        heif_set_error (error, INTERRUPTED, "flushing");
      else
        heif_set_error (error, READ,
            "the file cannot be read at offset %" G_GUINT64_FORMAT " (%s)",
            offset + done, gst_flow_get_name (flow));
      gst_buffer_unref (whole);
      return NULL;
    }
    if (part)
      whole = gst_buffer_append (whole, part);
    if (gst_buffer_get_size (whole) == done)
      break;
  }
  return whole;
}

/* Small reads share a block, so that small samples cost no call each. */
static GstBuffer *
read_pulled (GstHeifInput *input, guint64 offset, gsize size, GError **error)
{
  if (size > PULL_BLOCK / 8)
    return pull_range (input, offset, size, error);

  if (!input->block || offset < input->block_offset ||
      offset + size >
          input->block_offset + gst_buffer_get_size (input->block)) {
    gst_clear_buffer (&input->block);
    input->block = pull_range (input, offset,
        (gsize) MIN (PULL_BLOCK, input->source.size - offset), error);
    input->block_offset = offset;
    if (!input->block)
      return NULL;
  }

  gsize start = (gsize) (offset - input->block_offset);
  size = MIN (size, gst_buffer_get_size (input->block) - start);
  return size > 0 ? gst_buffer_copy_region (
                        input->block, GST_BUFFER_COPY_MEMORY, start, size)
                  : gst_buffer_new ();
}

/* Called with the lock, which it lets go meanwhile. */
static void
seek_upstream (GstHeifInput *input, guint64 offset)
{
  GstEvent *seek = gst_event_new_seek (1.0, GST_FORMAT_BYTES,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
      (gint64) offset, GST_SEEK_TYPE_NONE, -1);

  GST_DEBUG_OBJECT (input->pad,
      "seeking upstream from %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT,
      input->position, offset);
  input->seeking = TRUE;
  g_mutex_unlock (&input->lock);
  gboolean done = gst_pad_push_event (input->pad, seek);
  g_mutex_lock (&input->lock);
  input->seeking = FALSE;
  input->fill_end = done ? offset + READ_AHEAD : 0;
  if (!done)
    input->seekable = FALSE;
  g_cond_broadcast (&input->changed);
}

static gboolean
can_seek (const GstHeifInput *input)
{
  return input->seekable && !input->lacks_ranges;
}

static gboolean
wait_for_range (
    GstHeifInput *input, guint64 offset, gsize *size, GError **error)
{
  guint64 sought = G_MAXUINT64;

  for (guint64 missing = offset;;) {
    guint64 end = MIN (offset + *size, MAX (input->end, offset));

    missing = gst_heif_cache_reach (&input->cache, MIN (missing, end), end);
    if (input->interrupted)
      return heif_fail (error, INTERRUPTED, "flushing");
    if (missing == end) {
      *size = (gsize) (end - offset);
      return TRUE;
    }
    if (input->overflowed)
      return heif_fail (error, READ,
          "the source cannot seek, and the file is laid out so that more than "
          "the limit of %" G_GUINT64_FORMAT
          " bytes would have to be held back (property %s)",
          input->limits.value[HEIF_LIMIT_BUFFER_BYTES],
          heif_limit_info (HEIF_LIMIT_BUFFER_BYTES)->property);

    gboolean passed = input->stopped || missing < input->position;
    /* Tracks that are not interleaved would otherwise cost a request for each
     * sample. */
    gboolean busy = input->awaits_segment ||
        (!input->stopped && input->position < input->fill_end);
    if (!busy && can_seek (input) && missing != sought &&
        (passed || missing - input->position > SHORT_GAP)) {
      seek_upstream (input, sought = missing);
    } else if (!busy && passed) {
      return heif_fail (error, READ,
          "the source cannot seek back to offset %" G_GUINT64_FORMAT, missing);
    } else {
      g_cond_wait (&input->changed, &input->lock);
    }
  }
}

static GstBuffer *
read_pushed (GstHeifInput *input, guint64 offset, gsize size, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);

  input->read_start = offset;
  input->read_end = offset + size;
  input->floor = MIN (input->floor, offset);
  input->satisfied = FALSE;
  g_cond_broadcast (&input->changed);

  gboolean arrived = wait_for_range (input, offset, &size, error);
  input->source.size = MIN (input->source.size, input->end);
  return arrived ? gst_heif_cache_read (&input->cache, offset, size) : NULL;
}

GstBuffer *
gst_heif_input_read (
    GstHeifInput *input, guint64 offset, gsize size, GError **error)
{
  if (offset >= input->source.size || size == 0)
    return gst_buffer_new ();

  size = (gsize) MIN (size, input->source.size - offset);
  if (!input->pulls)
    return read_pushed (input, offset, size, error);
  /* The source would allocate whatever a header claims. */
  if (input->source.size == HEIF_SIZE_UNKNOWN &&
      !heif_limits_check (&input->limits, HEIF_LIMIT_BUFFER_BYTES, size,
          "one read from a source of unknown length", error))
    return NULL;
  return read_pulled (input, offset, size, error);
}

static GBytes *
read_bytes (HeifSource *source, guint64 offset, gsize size, GError **error)
{
  g_autoptr (GstBuffer) buffer =
      gst_heif_input_read ((GstHeifInput *) source, offset, size, error);

  return buffer ? gst_heif_bytes_of_buffer (buffer) : NULL;
}

void
gst_heif_input_init (GstHeifInput *input, GstPad *pad)
{
  input->source.read = read_bytes;
  input->pad = pad;
  g_mutex_init (&input->lock);
  g_cond_init (&input->changed);
  gst_heif_cache_init (&input->cache);
}

void
gst_heif_input_finalize (GstHeifInput *input)
{
  gst_heif_input_close (input);
  gst_heif_cache_clear (&input->cache);
  g_mutex_clear (&input->lock);
  g_cond_clear (&input->changed);
}

guint64
gst_heif_input_restart (GstHeifInput *input, gboolean from_zero)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);

  gst_heif_cache_drop_before (&input->cache, G_MAXUINT64);
  if (from_zero)
    input->position = 0;
  input->read_start = input->read_end = input->floor = input->fill_end =
      input->position;
  input->end = input->source.size = HEIF_SIZE_UNKNOWN;
  input->stopped = input->satisfied = input->overflowed =
      input->awaits_segment = FALSE;
  return input->position;
}

gboolean
gst_heif_input_activate (GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
  g_autoptr (GstQuery) query = gst_query_new_scheduling ();
  gboolean can_pull = gst_pad_peer_query (pad, query) &&
      gst_query_has_scheduling_mode_with_flags (
          query, GST_PAD_MODE_PULL, GST_SCHEDULING_FLAG_SEEKABLE);

  return gst_pad_activate_mode (
      pad, can_pull ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

void
gst_heif_input_open (
    GstHeifInput *input, gboolean pulls, const HeifLimits *limits)
{
  gst_heif_input_restart (input, TRUE);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);
  input->pulls = pulls;
  input->limits = *limits;
  input->seekable = input->lacks_ranges = input->flushing = input->interrupted =
      FALSE;
}

void
gst_heif_input_close (GstHeifInput *input)
{
  gst_clear_buffer (&input->block);
  gst_heif_input_restart (input, TRUE);
}

void
gst_heif_input_query_upstream (GstHeifInput *input)
{
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_BYTES);
  gboolean seekable = FALSE;
  gint64 size = -1;

  if (!input->pulls && gst_pad_peer_query (input->pad, query))
    gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  /* A pipe has the size 0, or that of what has passed so far. */
  if ((input->pulls || seekable) &&
      gst_pad_peer_query_duration (input->pad, GST_FORMAT_BYTES, &size) &&
      size > 0)
    input->source.size = (guint64) size;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);
  input->seekable = seekable && size > 0;
  GST_DEBUG_OBJECT (input->pad, "%s mode, %s, size %" G_GINT64_FORMAT,
      input->pulls ? "pull" : "push",
      input->pulls || input->seekable ? "seekable" : "not seekable", size);
}

void
gst_heif_input_release (GstHeifInput *input, guint64 floor)
{
  if (input->pulls)
    return;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);
  input->floor = floor;
  gst_heif_cache_drop_before (&input->cache, floor);
}

static void
set_flag (GstHeifInput *input, gboolean *flag, gboolean value)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);

  *flag = value;
  g_cond_broadcast (&input->changed);
}

void
gst_heif_input_finish (GstHeifInput *input)
{
  set_flag (input, &input->satisfied, TRUE);
}

void
gst_heif_input_interrupt (GstHeifInput *input, gboolean interrupted)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);

  input->interrupted = interrupted;
  input->fill_end = 0;
  g_cond_broadcast (&input->changed);
}

void
gst_heif_input_set_flushing (GstHeifInput *input, gboolean flushing)
{
  set_flag (input, &input->flushing, flushing);
}

gboolean
gst_heif_input_can_return (GstHeifInput *input)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);

  return input->pulls || can_seek (input);
}

GstFlowReturn
gst_heif_input_chain (GstHeifInput *input, GstBuffer *buffer)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);
  guint64 offset = input->position;

  input->position += gst_buffer_get_size (buffer);
  input->awaits_segment = FALSE;
  gst_heif_cache_add (&input->cache, offset, buffer);
  gst_heif_cache_drop_before (&input->cache, input->floor);
  if (can_seek (input))
    gst_heif_cache_shrink (&input->cache,
        SEEKABLE_CACHE + (input->read_end - input->read_start),
        input->read_start, input->read_end);
  /* What has come ahead of need does not count. */
  else if (input->position < input->read_end &&
      input->cache.bytes > input->limits.value[HEIF_LIMIT_BUFFER_BYTES])
    input->overflowed = TRUE;
  if (input->position >= input->read_end || input->overflowed ||
      offset < input->fill_end)
    g_cond_broadcast (&input->changed);

  while (!input->flushing && !input->satisfied &&
      (input->overflowed ||
          input->position >=
              MAX (input->read_end + READ_AHEAD, input->fill_end)))
    g_cond_wait (&input->changed, &input->lock);

  if (input->flushing)
    return GST_FLOW_FLUSHING;
  input->stopped |= input->satisfied;
  return input->stopped ? GST_FLOW_EOS : GST_FLOW_OK;
}

static gboolean
is_range_header (GQuark field, const GValue *value, G_GNUC_UNUSED gpointer data)
{
  const gchar *name = g_quark_to_string (field);

  return g_ascii_strcasecmp (name, "Content-Range") == 0 ||
      (g_ascii_strcasecmp (name, "Accept-Ranges") == 0 &&
          G_VALUE_HOLDS_STRING (value) &&
          g_ascii_strcasecmp (g_value_get_string (value), "none") != 0);
}

static gboolean
is_other_header (GQuark field, const GValue *value, gpointer data)
{
  return !is_range_header (field, value, data);
}

/* souphttpsrc calls itself seekable until a range request has failed, and that
 * failure is fatal. */
static void
read_http_headers (GstHeifInput *input, const GstStructure *headers)
{
  const GValue *response =
      gst_structure_get_value (headers, "response-headers");

  if (response && GST_VALUE_HOLDS_STRUCTURE (response))
    input->lacks_ranges = gst_structure_foreach (
        gst_value_get_structure (response), is_other_header, NULL);
}

gboolean
gst_heif_input_event (GstHeifInput *input, GstEvent *event)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->lock);
  gboolean own = input->seeking;
  const GstSegment *segment = NULL;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      input->flushing = TRUE;
      break;
    case GST_EVENT_FLUSH_STOP:
      input->flushing = input->stopped = FALSE;
      input->awaits_segment = own;
      break;
    case GST_EVENT_SEGMENT:
      gst_event_parse_segment (event, &segment);
      own |= input->awaits_segment;
      if (segment->format == GST_FORMAT_BYTES)
        input->position = segment->start;
      input->awaits_segment = FALSE;
      break;
    case GST_EVENT_EOS:
      if (!input->stopped)
        input->end = input->position;
      input->stopped = TRUE;
      input->awaits_segment = FALSE;
      break;
    default:
      if (gst_event_has_name (event, "http-headers"))
        read_http_headers (input, gst_event_get_structure (event));
      break;
  }
  g_cond_broadcast (&input->changed);
  return own;
}
