//! SimGrid's units. A bare number is in flop/s, bytes per second or seconds.

use crate::formats::error::{Fault, quoted};
use crate::formats::jobs;
use crate::formats::xml::Element;
use crate::math::powi;
use crate::model::quantity::{Bandwidth, Seconds, Speed};

fn prefix(text: &str) -> Option<f64> {
    let power = |names: &[&str]| names.iter().position(|name| *name == text).map(|power| power as i32);
    let decimal = power(&["", "k", "M", "G", "T", "P", "E", "Z", "Y"])
        .or(power(&["", "kilo", "mega", "giga", "tera", "peta", "exa"]));
    decimal
        .or(power(&["", "K"]))
        .map(|it| powi(1e3, it))
        .or(power(&["", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei"]).map(|it| powi(1024.0, it)))
}

/// Of a list of values, as for the power states of a host, the first is taken.
fn amount(element: &Element, key: &str, unit: impl Fn(&str) -> Option<f64>) -> Result<f64, Fault> {
    let text = element.text(key)?.split(',').next().unwrap_or_default().trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let size = if number.len() == text.len() { Some(1.0) } else { unit(&text[number.len()..]) };
    let size = size
        .ok_or_else(|| element.fault(format!("\"{key}\": {} has a unit that SimGrid does not know", quoted(text))))?;
    let number = jobs::number(number, &format!("\"{key}\":")).map_err(|cause| element.fault(cause))?;
    if number < 0.0 { Err(element.fault(format!("\"{key}\" is negative: {text}"))) } else { Ok(number * size) }
}

pub(super) fn speed(element: &Element) -> Result<Speed, Fault> {
    let key = if element.get("power").is_some() { "power" } else { "speed" };
    amount(element, key, |unit| prefix(unit.strip_suffix("flops").or(unit.strip_suffix('f'))?)).map(Speed)
}

pub(super) fn bandwidth(element: &Element, key: &str) -> Result<Bandwidth, Fault> {
    let unit =
        |unit: &str| unit.strip_suffix("Bps").map_or_else(|| Some(prefix(unit.strip_suffix("bps")?)? / 8.0), prefix);
    amount(element, key, unit).map(Bandwidth)
}

/// 0 if the attribute is absent.
pub(super) fn time(element: &Element, key: &str) -> Result<Seconds, Fault> {
    const UNITS: [(&str, f64); 9] = [
        ("ps", 1e-12),
        ("ns", 1e-9),
        ("us", 1e-6),
        ("ms", 1e-3),
        ("s", 1.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("d", 86400.0),
        ("w", 604800.0),
    ];
    let time =
        element.get(key).map(|_| amount(element, key, |unit| UNITS.iter().find(|it| it.0 == unit).map(|it| it.1)));
    // Rounded to the digits that a file can hold, so that "50us" is written back as 50 µs.
    Ok(Seconds(time.transpose()?.map_or(0.0, |time| format!("{time:.14e}").parse().unwrap_or(time))))
}
