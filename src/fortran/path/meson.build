kernel_sources += files(
  'arc_lengths.f90',
  'bulk.f90',
  'capsules.f90',
  'chain_set.f90',
  'chord_arcs.f90',
  'clipping.f90',
  'conics.f90',
  'crossings.f90',
  'decimals.f90',
  'ellipses.f90',
  'joints.f90',
  'nearest.f90',
  'outlines.f90',
  'packed_chains.f90',
  'path_data.f90',
  'pen.f90',
  'separation.f90',
  'spelling.f90',
)
binding_sources += files('../bindings/f2py/bulk.f90', '../bindings/f2py/drawing.f90', '../bindings/f2py/path.f90')

kernel_sources += files(
  'bends.f90',
  'dashes.f90',
  'offset_fit.f90',
  'offset_handles.f90',
  'plotter.f90',
  'raw_offset.f90',
  'raw_outline.f90',
  'sharp_tips.f90',
  'side_chains.f90',
  'slivers.f90',
  'spine.f90',
  'spine_pieces.f90',
  'strokes.f90',
)
binding_sources += files('../bindings/f2py/strokes.f90')

kernel_sources += files(
  'biarcs.f90',
  'features.f90',
  'few_curves.f90',
  'fillets.f90',
  'refits.f90',
  'region_refits.f90',
  'rulers.f90',
  'span_fits.f90',
  'spine_walk.f90',
)
binding_sources += files('../bindings/f2py/refits.f90')
