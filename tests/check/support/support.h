/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tests share. None of it uses the project's code, so that it can
 * judge that code. All that it returns lives until the end of the test. */

#pragma once

#include <gst/app/app.h>
#include <gst/check/gstcheck.h>
#include <gst/video/video.h>

/* How often to try for a race. The sanitizer is too slow to meet more of them.
 */
#ifdef __SANITIZE_ADDRESS__
#define RACES(count) ((count) / 10)
#else
#define RACES(count) ((count) / (g_getenv ("GST_HEIF_FEW_RACES") ? 10 : 1))
#endif

/* arena.c */

gpointer keep (gpointer data, GDestroyNotify destroy);
const gchar *text (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
GBytes *bytes_of (gconstpointer data, gsize size);
GBytes *slice (GBytes *bytes, gsize offset, gsize size);

/* A path in the test's own folder. */
const gchar *scratch (const gchar *name);
const gchar *save (const gchar *name, GBytes *bytes);
const gchar *save_text (const gchar *name, const gchar *content);
GBytes *load (const gchar *path);

/* Runs a program, which must succeed, and gives what it printed. */
const gchar *run_program (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The command for one of GStreamer's tools. */
const gchar *gst_program (const gchar *name);

/* The offset of @needle, or -1. */
gssize find_bytes (GBytes *haystack, GBytes *needle);

TCase *add_case (Suite *suite, const gchar *name);

/* These take any expression, and evaluate it once. */
#define assert_contains(haystack, needle) \
  compare_text (__FILE__, __LINE__, haystack, needle, FALSE)
#define assert_text(actual, expected) \
  compare_text (__FILE__, __LINE__, actual, expected, TRUE)
void compare_text (const gchar *file, gint line, const gchar *actual,
    const gchar *expected, gboolean whole);

/* boxes.c */

/* Big-endian fields: 1, 2 and 4 take an int, 8 a gint64, c four characters, s a
 * string with its zero, b a GBytes or NULL, z a count of zero bytes. */
GBytes *pack (const gchar *fields, ...);
#define box(type, ...) boxed (type, pack (__VA_ARGS__))
GBytes *boxed (const gchar *type, GBytes *body);

guint64 number_at (GBytes *bytes, gsize offset, guint size);

/* The first box of @type anywhere in @bytes, header included. */
GBytes *find_box (GBytes *bytes, const gchar *type);

GBytes *ispe (guint width, guint height);
GBytes *clap (gint x, gint y, gint width, gint height, gint picture_width,
    gint picture_height);
GBytes *nclx (
    guint primaries, guint transfer, guint matrix, gboolean full_range);
#define ALPHA_URN "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"

/* planes.c */

/* Every channel at full size, whatever its subsampling. */
typedef struct
{
  gint width;
  gint height;
  guint depth;
  guint channels; /* 1, 3 or 4 */
  guint16 *samples;
} Planes;

static inline guint16 *
sample_at (const Planes *planes, guint channel, gint x, gint y)
{
  return &planes->samples[((gsize) y * (gsize) planes->width + (gsize) x) * 4 +
      channel];
}

/* Where each channel lies in a pixel that GStreamer has unpacked. */
const guint *unpacked_order (const GstVideoInfo *info);

Planes *planes_new (gint width, gint height, guint depth, guint channels);

/* @pixel_format is FFmpeg's name, and sets depth and subsampling. */
Planes *planes_noise (
    gint width, gint height, const gchar *pixel_format, guint32 seed);
Planes *planes_flat (gint width, gint height, guint depth, guint first,
    guint second, guint third);
GBytes *planes_to_raw (const Planes *planes, const gchar *pixel_format);
Planes *planes_of_sample (GstSample *sample, guint depth);
Planes *planes_crop (
    const Planes *planes, gint x, gint y, gint width, gint height);
Planes *planes_turn (const Planes *planes, guint quarters);
Planes *planes_mirror (const Planes *planes, guint axis);
void planes_paste (Planes *canvas, const Planes *planes, gint x, gint y);
Planes *planes_with_alpha (const Planes *colour, const Planes *alpha);
void assert_planes_match (
    const Planes *actual, const Planes *expected, guint tolerance);
void assert_shows (GstSample *sample, const Planes *expected, guint tolerance);

/* encode.c */

typedef struct
{
  GBytes *data;
  gint dts; /* in frames */
  gint pts;
  gboolean sync;
} Frame;

typedef struct
{
  const gchar *type;
  GBytes *config; /* a whole box, or NULL */
  gint width;
  gint height;
  guint count;
  Frame *frames;
} Coded;

/* By FFmpeg, losslessly but for JPEG. @codec is the item type. */
Coded *encode (const gchar *codec, const gchar *pixel_format,
    Planes *const *pictures, guint count, const gchar *options);
Coded *encode_one (
    const gchar *codec, const gchar *pixel_format, Planes *picture);

/* Frames that frame_number() tells apart, with a sync sample every @group and
 * reordering between. */
Coded *encode_numbered (const gchar *codec, const gchar *pixel_format,
    gint width, gint height, guint first, guint count, guint group);
Planes *planes_numbered (gint width, gint height, guint number);
gint frame_number (GstSample *sample);

/* One AV1 unit whose two spatial layers are the two pictures. Operating point 1
 * has only the first. */
Coded *encode_layers (Planes *base, Planes *enhanced, gsize *base_size);

/* stills.c */

typedef enum
{
  IN_MDAT,
  IN_IDAT,
  IN_HOST, /* inside the item of its first 'iloc' reference */
} Storage;

typedef struct
{
  guint32 id;
  const gchar *type;
  const gchar *content_type;
  const gchar *encoding;
  gboolean hidden;
  guint protection;
  guint data_reference;
  GBytes *data;
  Storage storage;
  guint extents; /* stored last first */
  gsize host_offset;
  GPtrArray *properties;
  guint32 essential; /* a bit for each */
} Item;

typedef struct
{
  const gchar *brands;
  const gchar *handler;
  guint32 next_id;
  guint32 primary;
  guint iloc_version;
  guint field_size; /* of offsets and lengths */
  gboolean base_offset;
  gboolean wide_ids;
  gboolean wide_indices;
  gboolean meta_last;
  GPtrArray *items;
  GBytes *references;
  GBytes *groups;
  GBytes *more_boxes;
} Still;

Still *still_new (void);

/* The latest item added is not the primary one unless it is the first. */
Item *add_item (Still *still, const gchar *type, GBytes *data);
Item *add_coded (Still *still, const Coded *coded, guint frame);
Item *add_property (Item *item, GBytes *property, gboolean essential);
void add_references (Still *still, const gchar *type, const Item *from,
    Item *const *to, guint count);
void add_reference (
    Still *still, const gchar *type, const Item *from, Item *to);
void add_group (
    Still *still, const gchar *type, const Item *first, const Item *second);
Item *add_alpha (Still *still, Item *colour, Item *alpha);
Item *add_grid (Still *still, Item *const *tiles, guint columns, guint rows,
    guint width, guint height);
Item *add_identity (Still *still, Item *input);
Item *make_primary (Still *still, Item *item);
GBytes *still_bytes (const Still *still);
const gchar *still_save (const Still *still);

/* A file of one HEVC picture of noise. */
Still *still_of_noise (gint width, gint height, Planes **picture);

/* The same of 64 by 48, under a chain of @count identity items. */
Still *still_of_identities (guint count);

/* movies.c */

#define TICKS_PER_FRAME 100
#define FRAME_TIME (100 * GST_MSECOND)

typedef struct
{
  const gchar *handler;
  const Coded *coded;
  const Coded *second; /* follows under a second sample entry */
  GBytes *entry_boxes;
  GBytes *references;
  GBytes *edits; /* entries of 'elst', from edit() */
  gboolean repeats;
  guint32 duration; /* 0: that of the media */
  gint matrix[4]; /* all 0: the identity */
  guint alternate_group;
  guint32 hidden; /* a bit for each sample */
  gboolean disabled;
  GBytes *entry; /* a whole sample entry, for a track that is not visual */
  GBytes *tables; /* more boxes for 'stbl' */
  gint ticks; /* of each sample; 0: TICKS_PER_FRAME */
} Track;

/* Sync samples with these bytes, up to a NULL. */
Coded *samples_of (GBytes *first, ...) G_GNUC_NULL_TERMINATED;

typedef enum
{
  HEADERS_FIRST,
  HEADERS_LAST,
  TRACK_BY_TRACK,
} Layout;

/* The timescales are 1000, and the first frame shown has the media time 0. */
GBytes *edit (gint duration, gint media_time, gint rate);
GBytes *movie_bytes (const Track *tracks, guint count, Layout layout);
const gchar *movie_save (const Track *tracks, guint count);

/* pipelines.c */

typedef struct
{
  GstElement *pipeline;
  GPtrArray *samples; /* of the appsink named out */
  const gchar *error;
  GString *warnings;
  guint missing_plugins;
  GPtrArray *messages;
  GMutex lock;
} Run;

/* Parses a pipeline, and leaves it in the NULL state. */
Run *prepare (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* Plays until the end, an error or @awaited. */
Run *play_until (Run *run, GstMessageType awaited);
Run *finish (Run *run);
void preroll (Run *run);
void stop (Run *run);
void allow_linking_during_state_changes (void);
GstElement *element (const Run *run, const gchar *name);

#define OUT "appsink name=out sync=false"
#define play(...) finish (prepare (__VA_ARGS__))

/* The description of a source that gives the file through a pipe. */
const gchar *piped (const gchar *path);

/* Through decodebin. */
Run *decode (const gchar *path);

/* The samples of a run that had no error and no warning. */
GPtrArray *clean_samples (const Run *run);
GstSample *only_sample (const Run *run);

GBytes *bytes_of_sample (GstSample *sample);
const gchar *caps_field (GstSample *sample, const gchar *field);
GstClockTime running_time (GstSample *sample);

/* Such as "3@0 4@100": each frame's number and running time in milliseconds. */
const gchar *list_frames (const Run *run);

/* The names of the pads that heifdemux gives with @properties. */
const gchar *list_pads (const gchar *path, const gchar *properties);

/* Pushes @bytes into the appsrc named in, by so many at a time. */
void feed (Run *run, GBytes *bytes, gsize chunk);
void assert_same_frames (const Run *actual, const Run *expected);

/* writing.c */

/* Smooth G, B, R and alpha, which lossy coding keeps within a few steps. No
 * turn or mirror of it looks the same. */
Planes *planes_smooth (gint width, gint height, guint channels);
Planes *planes_of_png (const gchar *path);

/* The description of a source of these frames, ten a second, in GStreamer's
 * @format. */
const gchar *raw_frames (
    Planes *const *frames, guint count, const gchar *format);
const gchar *raw_frame (Planes *frame, const gchar *format);

/* The same, coded without loss, every frame a key frame. */
const gchar *hevc_frames (Planes *const *frames, guint count);
const gchar *hevc_frame (Planes *frame);

/* Frames that frame_number() tells apart. */
const gchar *numbered_frames (guint count, gint width, gint height);

/* Ends the pipeline in a filesink, runs it, and gives the path. It must have no
 * error or warning. */
const gchar *written (const gchar *name, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Links each pad of select=all to its namesake on the muxer. */
const gchar *copy_every_pad (const gchar *path);

/* The picture of a still, as RGBA. */
GstSample *shown (const gchar *path);

/* ink.c */

#define GRAY "videotestsrc pattern=solid-color foreground-color=0xff808080"
#define FRAME "video/x-raw,width=320,height=240,framerate=10/1"

typedef struct
{
  gint left;
  gint top;
  gint right;
  gint bottom;
  guint pixels;
} Ink;

/* What differs from that gray, in an RGB frame. */
Ink ink_of (GstSample *sample);
const gchar *bounds_of (Ink ink);

/* The description of a source of annotations. */
const gchar *from_json (const gchar *json);

/* With double quotes for single ones. */
const gchar *quoted (const gchar *json);

/* The samples of a run that had no error. */
const gchar *joined_text (const Run *run);

/* What heifjsonenc makes of every pad whose name begins with @kind. */
const gchar *json_of (
    const gchar *path, const gchar *kind, const gchar *properties);

/* The frames that @player shows, as RGBA. */
Run *play_in (const gchar *player, const gchar *path, const gchar *properties);

/* released.c */

/* The paths of the files in RELEASED_FOLDER, of every release. */
const GPtrArray *released_files (void);
