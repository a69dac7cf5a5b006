//! Numbers and names as a reader sees them.

use super::statistics::median;

/// Enough decimals to show two digits of the typical excess over 1; from three to five.
pub fn ratio_decimals(ratios: impl Iterator<Item = f64>) -> usize {
    let excesses: Vec<f64> = ratios.map(|ratio| ratio - 1.0).filter(|&e| e > 1e-9).collect();
    median(&excesses).map_or(3, |excess| (1.0 - excess.log10().floor()).clamp(3.0, 5.0) as usize)
}

/// Three significant digits, or two below a tenth of a second, where timing is noisier.
pub fn seconds(value: f64) -> String {
    if value <= 0.0 {
        return "0".to_owned();
    }
    let digits = if value < 0.1 { 2 } else { 3 };
    // Round first: 9.996 has the magnitude of 10.0.
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let decimals = (digits as f64 - 1.0 - rounded.log10().floor()).clamp(0.0, 7.0);
    format!("{value:.*}", decimals as usize)
}

/// An objective: seven significant digits or all whole ones, without zeros at the end.
pub fn amount(value: f64) -> String {
    let rounded = if value < 1e7 { format!("{value:.6e}").parse().ok() } else { None };
    rounded.unwrap_or(value.round()).to_string()
}

/// Any other figure: four significant digits or all whole ones, without zeros at the end.
pub fn significant(value: f64) -> String {
    let rounded = if value.abs() < 1e4 { format!("{value:.3e}").parse().ok() } else { None };
    match rounded.unwrap_or(value.round()) {
        rounded if rounded == 0.0 || (1e-6..1e15).contains(&rounded.abs()) => rounded.to_string(),
        _ => format!("{value:.3e}"),
    }
}

/// `1 run`, `2 runs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
