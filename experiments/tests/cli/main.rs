//! Tests of the binary, as its users run it.

mod commands;
mod config;
mod outside;
mod resume;
mod solve;
mod stored;
mod support;
mod sweep;
