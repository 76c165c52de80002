# The plugin's name, its folder and option, what it needs, and its sources.
optional_plugins = [
  ['heifrender', 'pango', ['pangocairo', 'pangofc', 'fontconfig', 'freetype2', 'libxml-2.0'], [
    'gstheifdrawregions.c',
    'gstheifdrawtext.c',
    'gstheiffigure.c',
    'gstheiffontset.c',
    'gstheifhtml.c',
    'gstheiflanguage.c',
    'gstheiflettering.c',
    'gstheiflook.c',
    'gstheifoutlet.c',
    'gstheifpainter.c',
    'gstheifredact.c',
    'gstheifrender.c',
    'gstheifrenderplugin.c',
    'gstheifrichtext.c',
    'gstheifsubtitleoverlay.c',
    'gstheifsync.c',
  ]],
  ['heifjson', 'json', ['json-glib-1.0'], [
    'gstheifinfo.c',
    'gstheifjsonenc.c',
    'gstheifjsonfields.c',
    'gstheifjsonparse.c',
    'gstheifjsonplugin.c',
    'gstheifjsonproperties.c',
    'gstheifjsonrecord.c',
    'gstheifjsonregion.c',
    'gstheifjsonreport.c',
    'gstheifjsonsplitter.c',
    'gstheifjsontext.c',
  ]],
  ['heifdav1d', 'dav1d', ['dav1d'], ['gstheifdav1ddec.c']],
  ['heifavcodec', 'avcodec', ['libavcodec', 'libavutil'], ['gstheifavcodecdec.c']],
]

built_features = []
foreach plugin : optional_plugins
  libraries = []
  complete = true
  foreach name : plugin[2]
    libraries += dependency(name, required: get_option(plugin[1]))
    complete = complete and libraries[-1].found()
  endforeach
  summary(plugin[0], complete, section: 'Optional plugins', bool_yn: true)
  if not complete
    continue
  endif

  sources = []
  foreach source : plugin[3]
    sources += plugin[1] / source
  endforeach
  built_features += plugin[1]
  plugins += shared_module('gst' + plugin[0], sources,
    dependencies: [stream_dep, picture_dep, libraries],
    install: true,
    install_dir: plugin_dir,
  )
endforeach
