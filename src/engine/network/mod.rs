//! Data in flight.
