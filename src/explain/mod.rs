//! Replay, reasons and theory: what lies behind a run's numbers.
