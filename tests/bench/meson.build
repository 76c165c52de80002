bench_deps = [format_dep, gst_video_dep]
foreach name : ['gstreamer-app-1.0', 'libheif', 'libavif', 'libavcodec', 'libavutil']
  bench_deps += dependency(name, required: get_option('bench'))
  if not bench_deps[-1].found()
    subdir_done()
  endif
endforeach

executable('bench', 'limit.c', 'main.c', 'peers.c', 'pictures.c', 'streams.c', dependencies: bench_deps)
