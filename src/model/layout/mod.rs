//! Placing icons on the canvas.
