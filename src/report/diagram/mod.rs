//! The drawing as SVG.
