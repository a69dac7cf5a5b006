//! Tests of the binary, as its users run it.

mod commands;
mod compare;
mod config;
mod families;
mod grids;
mod outside;
mod resume;
mod size;
mod slurm;
mod solve;
mod stored;
mod support;
mod sweep;
mod traces;
mod tuning;
mod versions;
mod worst;
