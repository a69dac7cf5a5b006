//! The part of Clp's C interface that we use. Only `simplex` calls it.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};

type Model = *mut c_void;

unsafe extern "C" {
    pub(super) fn Clp_newModel() -> Model;
    pub(super) fn Clp_deleteModel(model: Model);
    pub(super) fn Clp_setLogLevel(model: Model, level: c_int);
    pub(super) fn Clp_scaling(model: Model, mode: c_int);
    pub(super) fn Clp_setPerturbation(model: Model, value: c_int);
    pub(super) fn Clp_setMaximumIterations(model: Model, value: c_int);
    pub(super) fn Clp_numberIterations(model: Model) -> c_int;
    pub(super) fn Clp_setPrimalTolerance(model: Model, value: f64);
    pub(super) fn Clp_setDualTolerance(model: Model, value: f64);
    pub(super) fn Clp_addRows(
        model: Model,
        number: c_int,
        lower: *const f64,
        upper: *const f64,
        starts: *const c_int,
        columns: *const c_int,
        elements: *const f64,
    );
    pub(super) fn Clp_addColumns(
        model: Model,
        number: c_int,
        lower: *const f64,
        upper: *const f64,
        objective: *const f64,
        starts: *const c_int,
        rows: *const c_int,
        elements: *const f64,
    );
    pub(super) fn Clp_chgColumnUpper(model: Model, upper: *const f64);
    pub(super) fn Clp_copyinStatus(model: Model, status: *const u8);
    pub(super) fn Clp_primal(model: Model, values_pass: c_int) -> c_int;
    pub(super) fn Clp_dual(model: Model, values_pass: c_int) -> c_int;
    pub(super) fn Clp_status(model: Model) -> c_int;
    pub(super) fn Clp_objectiveValue(model: Model) -> f64;
    pub(super) fn Clp_getColSolution(model: Model) -> *const f64;
    pub(super) fn Clp_getRowPrice(model: Model) -> *const f64;
}
