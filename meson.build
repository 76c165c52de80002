project('gst-heif', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.62',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  cc.get_supported_arguments(
    '-fvisibility=hidden',
    '-fno-strict-aliasing',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wvla',
  ),
  language: 'c',
)
# It takes a g_autoptr() lock for unused.
if cc.get_id() == 'clang'
  add_project_arguments('-Wno-unused-variable', language: 'c')
endif

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('HEIF_AUTHOR', 'The gst-heif project')
config.set_quoted('HEIF_ORIGIN', 'Unknown package origin')
brotli_deps = [
  dependency('libbrotlidec', required: get_option('brotli')),
  dependency('libbrotlienc', required: get_option('brotli')),
]
config.set('HAVE_BROTLI', brotli_deps[0].found() and brotli_deps[1].found())
config.set('_GNU_SOURCE', true)
config.set('HAVE_MEMFD_CREATE', cc.has_function('memfd_create'))
config.set('HAVE_MADV_HUGEPAGE', cc.has_header_symbol('sys/mman.h', 'MADV_HUGEPAGE', args: '-D_GNU_SOURCE'))
configure_file(output: 'config.h', configuration: config)

gst_version = '>= 1.22'
glib_dep = dependency('glib-2.0', version: '>= 2.68')
math_dep = cc.find_library('m', required: false)
gst_dep = dependency('gstreamer-1.0', version: gst_version)
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version)
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version)
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version)
gst_pbutils_dep = dependency('gstreamer-pbutils-1.0', version: gst_version)
gst_tag_dep = dependency('gstreamer-tag-1.0', version: gst_version)

includes = include_directories('.', 'gst')
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugins = []

subdir('gst')
subdir('ext')
alias_target('plugins', plugins)
subdir('tests')
