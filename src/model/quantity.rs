//! Numbers that know what they measure.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::units::Dimension;

/// A finite number of one dimension, held in its base unit.
pub(crate) trait Quantity: Copy + Default + PartialEq + 'static {
    const DIMENSION: Dimension;
    fn new(value: f64) -> Self;
    fn get(self) -> f64;
}

macro_rules! quantities {
    ($($(#[$doc:meta])* $name:ident: $dimension:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub(crate) struct $name(pub f64);

        impl Quantity for $name {
            const DIMENSION: Dimension = Dimension::$dimension;
            fn new(value: f64) -> Self {
                Self(value)
            }
            fn get(self) -> f64 {
                self.0
            }
        }

        /// Rounded, for reading.
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&Self::DIMENSION.rounded(self.0))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                write(self.0, Self::DIMENSION, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Reader(Self::DIMENSION)).map(Self)
            }
        }
    )*};
}

quantities! {
    /// A time or a duration.
    Seconds: Time,
    /// Computing, in flop.
    Work: Work,
    /// Flop per second, of one core.
    Speed: Speed,
    /// Data or disk space.
    Bytes: Data,
    /// Main memory, in bytes.
    Memory: Memory,
    /// Bytes per second.
    Bandwidth: Bandwidth,
    Watts: Power,
    Money: Money,
    /// From 0 to 1.
    Fraction: Fraction,
    /// A number without a unit.
    Number: Plain,
}

impl Memory {
    /// The gigabyte in which memory is priced.
    pub(crate) const GB: f64 = 1024.0 * 1024.0 * 1024.0;
}

impl Bytes {
    /// The gigabyte in which disk and transfers are priced.
    pub(crate) const GB: f64 = 1e9;
}

fn write<S: Serializer>(value: f64, dimension: Dimension, serializer: S) -> Result<S::Ok, S::Error> {
    if !dimension.is_plain() {
        serializer.serialize_str(&dimension.exact(value))
    } else if value.fract() == 0.0 && value.abs() < 1e15 {
        serializer.serialize_i64(value as i64)
    } else {
        serializer.serialize_f64(value)
    }
}

struct Reader(Dimension);

impl de::Visitor<'_> for Reader {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, example) = self.0.name_and_example();
        if self.0.is_plain() { f.write_str("a number") } else { write!(f, "{name} with its unit, like \"{example}\"") }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        self.0.parse(text).map_err(E::custom)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<f64, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_f32<E: de::Error>(self, value: f32) -> Result<f64, E> {
        self.visit_f64(value.into())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<f64, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<f64, E> {
        self.visit_str(&value.to_string())
    }
}

/// A position on the canvas: x grows to the right and y downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "(Number, Number)", into = "(Number, Number)")]
pub(crate) struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    /// How far from the origin a point can lie.
    pub(crate) const REACH: f32 = 1e7;

    pub(crate) fn new(x: f32, y: f32) -> Self {
        Self { x: x.clamp(-Self::REACH, Self::REACH), y: y.clamp(-Self::REACH, Self::REACH) }
    }
}

impl From<(Number, Number)> for Point {
    fn from((x, y): (Number, Number)) -> Self {
        Self::new(x.0 as f32, y.0 as f32)
    }
}

impl From<Point> for (Number, Number) {
    fn from(point: Point) -> Self {
        // Through the shortest decimal, so that 10.1 is not written as 10.100000381469727.
        let short = |value: f32| Number(value.to_string().parse().unwrap_or_default());
        (short(point.x), short(point.y))
    }
}

impl From<u8> for Number {
    fn from(number: u8) -> Self {
        Self(number.into())
    }
}

impl From<u8> for Fraction {
    fn from(number: u8) -> Self {
        Self(number.into())
    }
}
