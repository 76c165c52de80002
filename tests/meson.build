subdir('bench')
subdir('fuzz')

test_deps = [gst_video_dep, gst_tag_dep, gst_base_dep, gst_pbutils_dep, math_dep]
foreach name : ['gstreamer-check-1.0', 'gstreamer-app-1.0', 'gio-2.0']
  test_deps += dependency(name, required: get_option('tests'))
  if not test_deps[-1].found()
    subdir_done()
  endif
endforeach

test_deps += declare_dependency(
  compile_args: '-DRELEASED_FOLDER="@0@"'.format(meson.current_source_dir() / 'released'),
)

support = static_library('support',
  'check/support/arena.c',
  'check/support/boxes.c',
  'check/support/encode.c',
  'check/support/ink.c',
  'check/support/movies.c',
  'check/support/pipelines.c',
  'check/support/planes.c',
  'check/support/released.c',
  'check/support/stills.c',
  'check/support/writing.c',
  dependencies: test_deps,
)

# The runtime of GCC 12 takes a block of thread-local storage that happens to start 16 bytes into
# a page for one of glibc 2.19, reads its bounds from the wrong place, and crashes in the leak check.
asan_options = 'intercept_tls_get_addr=0'

test_env = environment({
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst' + ':' + meson.project_build_root() / 'ext',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'CK_VERBOSITY': 'normal',
  'ASAN_OPTIONS': asan_options,
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
})

# GStreamer's own programs are not built with the sanitizer, and load plugins that are.
if get_option('b_sanitize').contains('address')
  runtime = run_command(meson.get_compiler('c').cmd_array(), '-print-file-name=libasan.so', check: true)
  test_env.set('LD_PRELOAD', runtime.stdout().strip())
endif

# Each suite, and the optional plugins that it needs.
suites = {
  'annotations': ['json'],
  'codecs': ['dav1d', 'avcodec'],
  'colour': [],
  'corpus': ['dav1d', 'avcodec'],
  'damage': ['pango', 'dav1d', 'avcodec'],
  'editing': ['json'],
  'encoding': ['json', 'dav1d', 'avcodec'],
  'fontcoding': [],
  'fonts': ['json', 'pango'],
  'items': [],
  'lifecycle': ['pango'],
  'limits': [],
  'metadata': ['json'],
  'muxing': ['avcodec'],
  'pictures': ['avcodec'],
  'players': [],
  'progressive': ['dav1d', 'avcodec'],
  'readers': ['dav1d'],
  'recording': ['dav1d'],
  'redaction': ['json', 'pango'],
  'refusals': [],
  'regions': ['json', 'avcodec'],
  'regiontracks': ['json', 'pango', 'avcodec'],
  'released': ['json', 'pango', 'dav1d', 'avcodec'],
  'rendering': ['json', 'pango'],
  'seeking': [],
  'sequences': ['dav1d', 'avcodec'],
  'streaming': [],
  'subtitles': ['json', 'pango'],
  'texts': ['json', 'pango'],
  'uncompressed': ['avcodec'],
}

foreach name, needs : suites
  possible = true
  foreach feature : needs
    possible = possible and feature in built_features
  endforeach
  env = test_env
  if name == 'streaming'
    # The suppression for libsoup needs whole stacks, which are slow to get.
    env.set('ASAN_OPTIONS', asan_options + ':fast_unwind_on_malloc=0:malloc_context_size=16')
  endif
  if name == 'lifecycle'
    env.set('GST_TRACERS', 'leaks')
  endif
  # These change or measure their process. The others also run with CK_FORK=no, which is quicker.
  if name in ['codecs', 'lifecycle', 'limits']
    env.set('CK_FORK', 'yes')
  endif
  if possible
    test(name,
      executable(name, 'check' / name + '.c', link_with: support, include_directories: includes,
        dependencies: [test_deps, name == 'fontcoding' ? format_dep : []]),
      env: env,
      depends: plugins,
      timeout: 900,
    )
  endif
endforeach

example = executable('regions-example', '../docs/examples/regions.c', dependencies: gst_video_dep)

# It runs programs that are not built with the sanitizer.
if built_features.length() == optional_plugins.length() and get_option('b_sanitize') == 'none'
  test('manual', find_program('manual.sh'), args: example, env: test_env, depends: plugins, timeout: 900)
endif
