//! The drawing and its gestures.
