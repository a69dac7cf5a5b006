"""Each way of writing an import closes a circle that check_layers.py must find."""

import tempfile
import unittest
from pathlib import Path

from check_layers import Crate

LAYERED = {
    "lib.rs": "mod low; mod high; pub use high::{Roof, inner::Beam as Rafter}; fn helper() {}",
    "low.rs": "pub struct Floor;",
    "high/mod.rs": "mod inner; mod outer; use crate::low::Floor; pub use outer::Tile;",
    "high/inner/mod.rs": "",
    "high/outer/mod.rs": "use super::inner::Beam;",
}


def faults(file, code):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in LAYERED.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n{code}" if name == file else text)
        return "\n".join(Crate(Path(folder)).faults())


class Layers(unittest.TestCase):
    def test_circles_are_found(self):
        for file, code in [
            ("low.rs", "use crate::high::Roof;"),
            ("low.rs", "use super::high;"),
            ("low.rs", "use crate::{low::{self}, high::{self as up},};"),
            ("low.rs", "use crate::Roof;"),
            ("low.rs", "use crate::Rafter;"),
            ("low.rs", "fn f() { crate::helper() }"),
            ("low.rs", "use crate as root; fn f() -> root::high::Roof {}"),
            ("low.rs", "fn f<'a>(_: &'a u8) { g('\"', crate::high::Roof::<u8>::new(), '\"') }"),
            ("low.rs", "mod nested { use super::super::high::Roof; }"),
            ("low.rs", "#[cfg(test)] mod tests; use crate::Roof;"),
            ("high/inner/mod.rs", "use crate::high::outer::Tile;"),
            ("high/inner/mod.rs", "use super::Tile;"),
        ]:
            with self.subTest(code):
                self.assertRegex(faults(file, code), f"(?s)circle.*{file} uses")

    def test_a_glob_cannot_hide_one(self):
        self.assertIn("name the items", faults("low.rs", "use crate::*;"))

    def test_tests_comments_and_strings_import_nothing(self):
        for code in [
            "#[cfg(test)] mod tests { fn f() {} use crate::high::Roof; }",
            "/// See [`crate::Roof`].\n/* crate::high */",
            'const A: [&str; 2] = ["\\" crate::high", r#"" crate::high"#];',
            "use std::{fmt, high}; mod nested { use super::Floor; }",
        ]:
            with self.subTest(code):
                self.assertEqual(faults("low.rs", code), "")
