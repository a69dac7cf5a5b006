//! Instances and solutions in files.
//!
//! ```
//! use fewtypes::formats::{ReadOptions, parse_instance};
//!
//! let json = br#"{"types": [{"name": "cpu", "machines": 2}], "jobs": [{"cost": [[1.25]]}]}"#;
//! let instance = parse_instance(json, "demo.json", &ReadOptions::default())?.instance;
//! assert_eq!((instance.cost(0, 0), instance.decimals()), (Some(&[125][..]), 2));
//! # Ok::<(), fewtypes::formats::ReadError>(())
//! ```

pub(crate) mod assignment;
mod bottleneck;
mod builder;
pub(crate) mod by_type;
pub(crate) mod capacity;
pub(crate) mod catalogue;
mod cluster;
pub(crate) mod csv;
mod duration;
pub(crate) mod error;
mod field;
pub(crate) mod file;
mod hosts;
mod input;
mod input_format;
pub(crate) mod json;
pub(crate) mod loaded;
mod lp_file;
pub(crate) mod machines;
mod options;
mod own_units;
pub(crate) mod previous;
mod price_list;
pub(crate) mod spreadsheet;
pub(crate) mod table;
pub(crate) mod text;
mod units;
mod workbook;

pub use assignment::write_assignment;
pub use bottleneck::bottleneck;
pub use builder::DecimalBuilder;
pub use by_type::{Prices, Speeds};
pub use capacity::{Amount, Capacity};
pub(crate) use catalogue::Catalogue;
pub use error::{ParseError, ReadError};
pub use file::read_file;
pub use hosts::Hosts;
pub use input::{parse_hosts, parse_instance, parse_plan, parse_price_list, read_instance};
pub use input_format::InputFormat;
pub(crate) use json::planning;
pub use json::solution::{Solution, read_solution};
pub(crate) use json::write::{field, write_solution_keys};
pub use json::write::{write_instance, write_solution};
pub use loaded::Loaded;
pub(crate) use loaded::proved;
pub use lp_file::write_lp;
pub use machines::Machines;
pub use options::ReadOptions;
pub use previous::{Move, Plan};
pub use price_list::PriceList;
pub use spreadsheet::{escape_cell, unescape_cell};
pub use text::{Decoded, decode_text};

// Only their public names: nothing in this folder uses the checkers.
pub use crate::verify::{Claims, Verified, VerifyError, verify, verify_until};
