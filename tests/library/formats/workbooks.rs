//! Sheets of `.xlsx` and `.ods` workbooks, built here from their XML.

use std::io::{Cursor, Write};

use super::{assert_refused, costs, instance, read, read_as, read_with};

const MACHINES: &str = "cpu=2,gpu=1";

fn archive(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Sheets `Notes` and `Jobs`. Style 1 is `h:mm:ss`, and style 2 is `0.0 GB`.
fn xlsx(notes: &str, jobs: &str) -> Vec<u8> {
    xlsx_with(notes, jobs, Extras::default())
}

/// The XML after the rows of each sheet, after the list of sheets, and of the shared strings.
#[derive(Default)]
struct Extras<'a> {
    sheet: &'a str,
    workbook: &'a str,
    strings: &'a str,
}

fn xlsx_with(notes: &str, jobs: &str, extras: Extras) -> Vec<u8> {
    let sheet =
        |rows| format!("<worksheet><sheetData>{rows}</sheetData>{}</worksheet>", extras.sheet);
    let relation = |id, kind, target| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="{id}" Type="{kind}" Target="{target}"/>"#)
    };
    let sheets = relation("a", "worksheet", "worksheets/a.xml")
        + &relation("b", "worksheet", "worksheets/b.xml");
    archive(&[
        (
            "_rels/.rels",
            &format!(
                "<Relationships>{}</Relationships>",
                relation("w", "officeDocument", "xl/workbook.xml")
            ),
        ),
        ("xl/_rels/workbook.xml.rels", &format!("<Relationships>{sheets}</Relationships>")),
        (
            "xl/workbook.xml",
            &format!(
                r#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="Notes" r:id="a"/><sheet name="Jobs" r:id="b"/></sheets>{}</workbook>"#,
                extras.workbook
            ),
        ),
        ("xl/sharedStrings.xml", &format!("<sst>{}</sst>", extras.strings)),
        (
            "xl/styles.xml",
            r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0 GB"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="21"/><xf numFmtId="164"/></cellXfs></styleSheet>"#,
        ),
        ("xl/worksheets/a.xml", &sheet(notes)),
        ("xl/worksheets/b.xml", &sheet(jobs)),
    ])
}

fn word(at: &str, text: &str) -> String {
    format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#)
}

/// A table that starts in B2, with `last` as the cost of its last job on a CPU.
fn xlsx_rows(last: &str) -> String {
    let header = word("B2", "job") + &word("C2", "cpu") + &word("D2", "gpu");
    let first = word("B3", "a,\"b")
        + r#"<c r="C3" s="1"><v>0.008680555555555556</v></c><c r="D3"><f>1+0.125</f><v>1.125</v></c>"#;
    format!(
        r#"<row r="2">{header}</row><row r="3">{first}</row><row r="5">{}{last}</row>"#,
        word("B5", "c")
    )
}

fn ods(rows: &str) -> Vec<u8> {
    let table = format!(r#"<table:table table:name="Jobs">{rows}</table:table>"#);
    archive(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>"),
        ("content.xml", &format!("<office:document-content>{table}</office:document-content>")),
    ])
}

fn ods_row(repeats: usize, cells: &str) -> String {
    format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
}

fn ods_word(repeats: usize, text: &str) -> String {
    format!(
        r#"<table:table-cell table:number-columns-repeated="{repeats}" office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
    )
}

#[test]
fn xlsx_has_numbers_text_times_and_formulas() {
    let workbook = xlsx("", &xlsx_rows(&word("C5", "0,5")));
    let read = instance(&workbook, MACHINES);
    assert_eq!((costs(&read).as_str(), read.job_name(0)), ("750|1.125; 0.5|-", Some("a,\"b")));

    let error = r#"<c r="C5" t="e"><v>#DIV/0!</v></c>"#;
    assert_refused(xlsx("", &xlsx_rows(error)), MACHINES, &["line 5", "#DIV/0!"]);
    let never_computed = r#"<c r="C5"><f>C3*2</f><v></v></c>"#;
    assert_refused(
        xlsx("", &xlsx_rows(never_computed)),
        MACHINES,
        &["row 5, column 3", "no stored value"],
    );
}

#[test]
fn a_format_changes_no_number() {
    let day = 86_400.0;
    for (style, stored, expected) in [
        (2, 12.0, "12"),
        (1, 0.00025 / day, "0.00025"),
        (1, 1.000_25 / day, "1.00025"),
        (1, (45_000.5 + 750.0 / day) - 45_000.5, "750"),
    ] {
        let rows = xlsx_rows(&format!(r#"<c r="C5" s="{style}"><v>{stored}</v></c>"#));
        assert_eq!(costs(&instance(xlsx("", &rows), MACHINES)), format!("750|1.125; {expected}|-"));
    }
}

#[test]
fn a_footnote_and_a_formula_among_notes_get_the_mend_that_works() {
    let footnote = xlsx("", &sheet("job,cpu,gpu\na,8,2\nMeasured in May"));
    assert_refused(footnote, MACHINES, &["line 3", "delete it if it is no job"]);
    let formula = r#"<c r="D2"><f>A2</f><v></v></c></row>"#;
    let rows = sheet("job,cpu,gpu,note")
        + &sheet("\na,8,2").replace("<v>2</v></c></row>", &format!("<v>2</v></c>{formula}"));
    assert_refused(xlsx("", &rows), MACHINES, &["add --ignore note"]);
    let loaded = read_as(xlsx("", &rows), "--machines cpu=2,gpu=1 --ignore note").unwrap();
    assert_eq!(costs(&loaded.instance), "8|2");
}

#[test]
fn a_sheet_is_chosen_by_name_or_said() {
    let rows = xlsx_rows(&word("C5", "4"));
    let warnings = read(xlsx("", &rows), MACHINES).unwrap().warnings.concat();
    assert!(warnings.contains("of 2 sheets, \"Jobs\" was read"), "{warnings}");
    let workbook = xlsx(&format!(r#"<row r="1">{}</row>"#, word("A1", "Read me")), &rows);
    assert_refused(&workbook, MACHINES, &["\"Notes\" was read; --sheet chooses another"]);
    let sheet = |file: &[u8], name: &str| {
        read_with(file, MACHINES, |options| options.sheet = Some(name.into()))
    };
    assert_eq!(sheet(&workbook, "jobs").unwrap().instance.jobs(), 2);
    assert!(sheet(&workbook, "Job").unwrap_err().to_string().contains("did you mean \"Jobs\""));
    assert!(sheet(b"job,cpu,gpu\n", "Jobs").unwrap_err().to_string().contains("no workbook"));
}

#[test]
fn ods_repeats_rows_and_pads_for_free() {
    let header = ["job", "cpu", "gpu"].map(|name| ods_word(1, name)).concat();
    let padding = r#"<table:table-cell table:number-columns-repeated="16000"/>"#;
    let job = ods_word(1, "x")
        + r#"<table:table-cell office:value-type="time" office:time-value="PT00H12M30S"/>"#
        + r#"<table:table-cell office:value-type="float" office:value="2.5"/>"#
        + padding;
    let workbook =
        ods(&[ods_row(1, &header), ods_row(2, &job), ods_row(1_000_000, padding)].concat());
    assert_eq!(costs(&instance(workbook, MACHINES)), "750|2.5; 750|2.5");
}

#[test]
fn a_workbook_that_unpacks_beyond_the_limit_is_refused() {
    let repeated = ods(&ods_row(1000, &ods_word(16_000, &"x".repeat(1000))));
    assert_refused(repeated, MACHINES, &["unpacked", "limit of 2 GiB"]);
    let mut declared = xlsx("", "");
    let entry = declared.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    declared[entry + 24..entry + 28].copy_from_slice(&3_000_000_000u32.to_le_bytes());
    assert_refused(declared, MACHINES, &["unpacked", "limit of 2 GiB"]);
    assert_refused(archive(&[("jobs.csv", "job,cpu,gpu\n")]), MACHINES, &["unpack the file"]);
}

#[test]
fn a_damaged_workbook_is_refused_or_read_but_never_panics() {
    let rows = xlsx_rows(&word("C5", "4"));
    for at in (0..rows.len()).step_by(7) {
        for piece in ["9999999", "<"] {
            let damaged = xlsx("", &format!("{}{piece}{}", &rows[..at], &rows[at + 1..]));
            match read(damaged, MACHINES) {
                Ok(loaded) => assert!(loaded.instance.jobs() <= 2),
                Err(error) => assert!(error.to_string().starts_with("file")),
            }
        }
    }
}

/// Rows from the first on, with commas between their cells. `=5` is a formula that has stored 5.
fn sheet(text: &str) -> String {
    let row = |(line, row): (&str, usize)| {
        let cell =
            |(cell, column): (&str, char)| match (cell.strip_prefix('='), cell.parse::<f64>()) {
                (Some(stored), _) => {
                    format!(r#"<c r="{column}{row}"><f>A1</f><v>{stored}</v></c>"#)
                }
                (_, Ok(number)) => format!(r#"<c r="{column}{row}"><v>{number}</v></c>"#),
                _ => word(&format!("{column}{row}"), cell),
            };
        format!(
            r#"<row r="{row}">{}</row>"#,
            line.split(',').zip('A'..).map(cell).collect::<String>()
        )
    };
    text.lines().zip(1..).map(row).collect()
}

#[test]
fn a_formula_that_was_never_computed_is_no_zero() {
    let workbook = r#"<calcPr fullCalcOnLoad="1"/>"#;
    let uncomputed = |text| xlsx_with("", &sheet(text), Extras { workbook, ..Extras::default() });
    let zero = "job,cpu,gpu\na,8,=0";
    assert_refused(uncomputed(zero), MACHINES, &["row 2, column 3", "recalculate"]);
    assert_refused(uncomputed("job,time,memory\na,8,=0"), "2", &["row 2, column 3"]);
    assert_refused(uncomputed("job,cpu,gpu\n=0,8,1"), MACHINES, &["row 2, column 1"]);
    assert_eq!(costs(&instance(xlsx("", &sheet(zero)), MACHINES)), "8|0");
    let unused = read_as(uncomputed(zero), "--machines cpu=1 --ignore gpu").unwrap();
    assert_eq!(costs(&unused.instance), "8");
    let stored = read(uncomputed("job,cpu,gpu\na,8,=2"), MACHINES).unwrap();
    assert_eq!(costs(&stored.instance), "8|2");
    assert!(stored.warnings.concat().contains("asks to be recalculated"));

    let header = ods_row(1, &["job", "cpu", "gpu"].map(|name| ods_word(1, name)).concat());
    let with = |formula| ods(&(header.clone() + &ods_row(1, &(ods_word(2, "8") + formula))));
    let never = r#"<table:table-cell table:formula="of:=[.B2]/8"/>"#;
    assert_refused(with(never), MACHINES, &["row 2, column 3", "no stored value"]);
    let empty_text = r#"<table:table-cell table:formula="of:=T(1)"><text:p/></table:table-cell>"#;
    assert_eq!(costs(&instance(with(empty_text), MACHINES)), "8|-");
}

#[test]
fn a_merged_cell_has_its_value_in_every_job_and_type() {
    for (text, ranges, expected) in [
        ("job,cpu,gpu\na,1,9\nb,2\nc,3", "C2:C3", "1|9; 2|9; 3|-"),
        ("job,cpu,gpu\na,1\nb,2,3", "B2:C2", "1|1; 2|3"),
        ("job,type,time\na,cpu,1\n,gpu,2", "A2:A3", "1|2"),
        (",cpu,,gpu\n,time,mem,time,mem\n\na,1,2,3,4", "B1:C1 D1:E1", "1 2|3 4"),
        // pandas lets each merge reach into the next.
        ("job,type,time\na,cpu,1\n,gpu,2\nb,cpu,3\n,gpu,4", "A2:A5 A4:A7", "1|2; 3|4"),
        // Titles, tall rows and wide columns are only layout.
        ("2024\njob,cpu,gpu\na,1,2", "A1:C1", "1|2"),
        ("job,cpu,gpu\na,1,2\n\nb,3,4", "A2:A3 B2:B3 C2:C3", "1|2; 3|4"),
        ("job,cpu,,gpu\na,1,,2", "B1:C1 B2:C2", "1|2"),
        ("job,cpu,gpu\na,1,2", "C2:XFD1048576 C9:A1", "1|2"),
    ] {
        let ranges = ranges.split(' ').map(|range| format!(r#"<mergeCell ref="{range}"/>"#));
        let merged = format!("<mergeCells>{}</mergeCells>", ranges.collect::<String>());
        let workbook = xlsx_with("", &sheet(text), Extras { sheet: &merged, ..Extras::default() });
        assert_eq!(costs(&instance(workbook, MACHINES)), expected, "{text}");
    }

    let tall = r#"<table:table-cell table:number-rows-spanned="2" office:value-type="float" office:value="9"/>"#;
    let rows = [
        ["job", "cpu", "gpu"].map(|name| ods_word(1, name)).concat(),
        ods_word(2, "1") + tall,
        ods_word(2, "2") + "<table:covered-table-cell/>",
        ods_word(2, "3"),
    ];
    let loaded = read(ods(&rows.map(|cells| ods_row(1, &cells)).concat()), MACHINES).unwrap();
    assert_eq!(costs(&loaded.instance), "1|9; 2|9; 3|-");
    assert!(loaded.warnings.concat().contains("merged cells"));
}

#[test]
fn a_column_of_times_beside_memory_is_a_dimension() {
    let job = word("A2", "a") + r#"<c r="B2" s="1"><v>0.125</v></c><c r="C2"><v>4</v></c>"#;
    let rows = sheet("job,time,memory") + &format!(r#"<row r="2">{job}</row>"#);
    assert_eq!(costs(&instance(xlsx("", &rows), "2")), "10800 4");
}

#[test]
fn a_shared_name_is_refused_before_it_is_copied_beyond_the_limit() {
    let strings = format!("<si><t>{}</t></si>", "x".repeat(1 << 20));
    let row = |row| format!(r#"<row r="{row}"><c r="A{row}" t="s"><v>0</v></c></row>"#);
    let rows: String = (1..3000).map(row).collect();
    let workbook = xlsx_with("", &rows, Extras { strings: &strings, ..Extras::default() });
    assert_refused(workbook, MACHINES, &["limit of 2 GiB"]);
}
