"""Each way of writing an import closes a circle that check_layers.py must find."""

import tempfile
import unittest
from pathlib import Path
from unittest.mock import patch

from check_layers import Crate

LAYERED = {
    "lib.rs": "mod low; mod high; pub use high::{Roof, inner::Beam as Rafter}; fn helper() {}",
    "low.rs": "pub struct Floor;",
    "high/mod.rs": "mod inner; mod outer; mod nail; mod plank; use crate::low::Floor;"
    "pub use outer::Tile; pub struct Roof;",
    "high/nail.rs": "",
    "high/plank.rs": "use super::nail::Nail;",
    "high/inner/mod.rs": "mod joist; mod stud;",
    "high/inner/joist.rs": "use crate::high::plank::Plank;",
    "high/inner/stud.rs": "",
    "high/outer/mod.rs": "use super::inner::Beam;",
}


def faults(file, code, *by_file):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in LAYERED.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n{code}" if name == file else text)
        return "\n".join(Crate(Path(folder), [Path(folder, f) for f in by_file]).faults())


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


class ByFile(unittest.TestCase):
    def test_layered_files_pass(self):
        for folder in ("high", "."):
            for code in [
                "use super::joist::Joist;",
                "struct A; mod own { use super::A; }",
                "pub(in crate::high) struct A;",
            ]:
                with self.subTest(folder=folder, code=code):
                    self.assertEqual(faults("high/inner/stud.rs", code, folder), "")

    def test_circles_are_found_only_where_asked(self):
        for file, code in [
            ("high/nail.rs", "use super::plank::Plank;"),
            ("high/nail.rs", "fn f() { crate::high::plank::saw() }"),
            ("high/nail.rs", "use super::inner::stud::Stud;"),  # between files and a folder
            ("high/nail.rs", "use super::Roof;"),
            ("high/nail.rs", "use super::Floor;"),
            ("high/inner/stud.rs", "use super::Beam;"),
            ("high/inner/stud.rs", "use crate::high::Roof;"),
        ]:
            with self.subTest(code):
                self.assertEqual(faults(file, code), "")
                for folder in ("high", "."):
                    self.assertIn(f"{file} uses", faults(file, code, folder))
                    self.assertIn("circle", faults(file, code, folder))

    def test_only_an_export_may_name_what_lies_above(self):
        def with_attic(in_high, in_low=""):
            files = {
                "lib.rs": "mod low; mod high; mod attic { use crate::high::Roof; }",
                "low.rs": in_low,
                "high/mod.rs": in_high,
            }
            with patch.dict(LAYERED, files):
                return faults("lib.rs", "", "high")

        export = "pub use crate::attic::Trunk;"
        self.assertEqual(with_attic(export), "")
        self.assertIn("circle", with_attic("pub(crate) use crate::attic::Trunk;"))
        self.assertIn("circle", with_attic(f"{export} fn f() {{ Trunk::new() }}"))
        through_low = with_attic(f"{export} use crate::low::Floor;", "use crate::high::Trunk;")
        self.assertRegex(through_low, "(?s)circle.*lib.rs uses crate::high::Roof")
