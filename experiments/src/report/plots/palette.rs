//! The colours that belong to no series. The fills are Paul Tol's, made for colour-blind readers.

use plotters::style::RGBColor;

pub const INK: RGBColor = rgb(0x000000);
pub const NOTE: RGBColor = rgb(0x555555);
pub const GRID: RGBColor = rgb(0xe4e4e4);
pub const REST: RGBColor = rgb(0xcccccc);

/// For areas: phases and machine types.
pub const FILLS: [RGBColor; 10] = [
    rgb(0x332288),
    rgb(0x88ccee),
    rgb(0x117733),
    rgb(0xddcc77),
    rgb(0x882255),
    rgb(0x44aa99),
    rgb(0xcc6677),
    rgb(0x999933),
    rgb(0xaa4499),
    rgb(0xee7733),
];

pub const fn rgb(hex: u32) -> RGBColor {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}
