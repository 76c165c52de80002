if not get_option('fuzz')
  subdir_done()
endif

ext = meson.project_source_root() / 'ext'

# Each target, the sources of plugins that it calls, and their libraries.
fuzz_targets = {
  'container': [[], []],
  'fonts': [[], []],
  'json': [
    [
      ext / 'json/gstheifjsonfields.c', ext / 'json/gstheifjsonrecord.c', ext / 'json/gstheifjsonregion.c',
      ext / 'json/gstheifjsonsplitter.c', ext / 'json/gstheifjsontext.c',
    ],
    [stream_dep, dependency('json-glib-1.0')],
  ],
  'pipeline': [[], [dependency('gstreamer-app-1.0')]],
  'regions': [[], []],
  'text': [
    [ext / 'pango/gstheifhtml.c', ext / 'pango/gstheifrichtext.c'],
    [dependency('pango'), dependency('libxml-2.0')],
  ],
  'uncompressed': [[meson.project_source_root() / 'gst/elements/dec/gstheifunpack.c'], [picture_dep]],
}

foreach name, needs : fuzz_targets
  executable(name, 'fuzz.c', name + '.c', needs[0],
    include_directories: include_directories('../../ext'),
    dependencies: [format_dep, needs[1]],
    link_args: '-fsanitize=fuzzer',
    # The plugins take the sanitizers' functions from the program.
    export_dynamic: true,
  )
endforeach
