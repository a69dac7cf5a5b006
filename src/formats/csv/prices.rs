//! A price list as a table: a row for each type.

use rustc_hash::FxHashMap;

use super::aligned;
use super::header::{self, Header};
use super::names::{has_no_costs, is_count_column, is_listed, is_type_column, is_unnamed};
use super::numbers::{Cell, Numbers, is_null};
use super::rows::{Row, Rows, starts_like_number};
use super::summary::skipped_total;
use crate::formats::error::{Fault, listed, quoted};
use crate::formats::machines::fold;
use crate::formats::price_list::{PriceList, Resource};
use crate::formats::spreadsheet::unescape_cell;
use crate::formats::units::Unit;
use crate::model::decimal::Decimal;
use crate::model::limits::MAX_TYPES;

const EXAMPLE: &str = "as in type,price,cpu,memory";
/// The lists are folded.
const OTHER_TYPE: &str = "name instance instancename model flavor flavour sku";
const OTHER_COUNT: &str = "available stock atmost max maxcount limit quota";
const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];

/// The columns that are no resources.
struct Roles {
    kind: usize,
    price: usize,
    count: Option<usize>,
}

pub(in crate::formats) fn read(
    text: &str,
    separators: &[u8],
    label: &str,
) -> Result<PriceList, Fault> {
    let (text, separators) = aligned::separated(text, separators);
    let header = header::find(&text, separators, None)?;
    let (names, text) = (&header.names, header.body.text);
    let roles = Roles::new(names).map_err(|fault| header.place(fault))?;
    let has_role = |c: usize| c == roles.kind || c == roles.price || Some(c) == roles.count;
    let is_resource =
        |&c: &usize| !(has_role(c) || is_unnamed(&names[c]) || has_no_costs(names, c));
    let columns = Vec::from_iter((0..names.len()).filter(is_resource));
    let resource = |&column: &usize| Resource {
        name: unescape_cell(&names[column]).to_owned(),
        unit: header.unit(column).or(Unit::ending(&names[column])),
        amounts: Ok(Vec::new()),
        has_numbers: false,
    };
    let mut list = PriceList {
        warnings: header.warnings.clone(),
        label: label.to_owned(),
        types: Vec::new(),
        rows: FxHashMap::default(),
        listings: Vec::new(),
        resources: columns.iter().map(resource).collect(),
    };
    if fold(&names[roles.price]) != "price" {
        let name = quoted(&names[roles.price]);
        list.warnings.push(format!("the column {name} was read as the price of a machine"));
    }
    let with_numbers = [&columns[..], &[roles.price]].concat();
    let numbers = Numbers::new(header.body, &with_numbers);
    let (mut cells, mut rows) =
        (Cells { header: &header, numbers, currency: None }, Rows::new(header.body));
    while let Some(row) = rows.next_row() {
        if row.cell(0).starts_with('#') && !row.is_comment() {
            list.warnings.push(format!("the row {} was skipped as a comment", quoted(row.cell(0))));
            continue;
        } else if row.is_comment() || row.cells().eq(names.iter().map(String::as_str)) {
            continue;
        } else if let Some(warning) = skipped_total(row.cell(roles.kind)) {
            list.warnings.push(warning);
            continue;
        }
        let place = |fault: Fault| fault.on_line_at(text, row.offset);
        cells.add_type(&row, &roles, &mut list).map_err(place)?;
        for (resource, &column) in list.resources.iter_mut().zip(&columns) {
            resource.has_numbers |= starts_like_number(row.cell(column));
            let Ok(amounts) = &mut resource.amounts else { continue };
            match cells.number(row.cell(column), column, "write what a machine holds, or 0") {
                Ok(amount) => amounts.push(amount),
                Err(fault) => resource.amounts = Err(place(fault).of_file(label)),
            }
        }
    }
    if list.listings.iter().all(|(_, most)| *most == Some(0)) {
        let cause = "the table has a header but no types that can be had";
        return Err(Fault::new(format!("{cause}; add a row for each")));
    }
    Ok(list)
}

impl Roles {
    fn new(names: &[String]) -> Result<Roles, Fault> {
        let folded = Vec::from_iter(names.iter().map(|name| fold(name)));
        let is_repeated = |&c: &usize| !folded[c].is_empty() && folded[..c].contains(&folded[c]);
        if let Some(column) = (0..names.len()).find(is_repeated) {
            return Err(Fault::new(format!(
                "two columns are named {}; rename one",
                quoted(&names[column])
            )));
        }
        // The column of this very name, or else the only one that is named like it.
        let only = |role: &str, is_like: &dyn Fn(&str) -> bool| {
            let like = Vec::from_iter((0..names.len()).filter(|&c| is_like(&folded[c])));
            match (folded.iter().position(|name| name == role), &like[..]) {
                (None, [_, _, ..]) => {
                    let all = listed(like.iter().map(|&c| quoted(&names[c])));
                    Err(Fault::new(format!(
                        "each of {all} may be the {role}; name just that one {role}"
                    )))
                }
                (named, like) => Ok(named.or(like.first().copied())),
            }
        };
        let missing =
            |role: &str| Fault::new(format!("there is no column {role}; name one so, {EXAMPLE}"));
        let kind = only("type", &|name| is_type_column(name) || is_listed(OTHER_TYPE, name))?;
        // pandas and R give an index no heading.
        let kind = kind.or(names.first().filter(|name| is_unnamed(name)).map(|_| 0));
        let price = only("price", &|name| name.contains("price") || name.contains("cost"))?;
        Ok(Roles {
            kind: kind.ok_or_else(|| missing("type"))?,
            price: price.ok_or_else(|| missing("price"))?,
            count: only("count", &|name| is_count_column(name) || is_listed(OTHER_COUNT, name))?,
        })
    }
}

struct Cells<'a> {
    header: &'a Header<'a>,
    numbers: Numbers<'a>,
    /// The sign that the prices so far have had.
    currency: Option<char>,
}

impl Cells<'_> {
    fn add_type(&mut self, row: &Row, roles: &Roles, list: &mut PriceList) -> Result<(), Fault> {
        let (name, names) = (unescape_cell(row.cell(roles.kind)), &self.header.names);
        let refusal = match name {
            _ if row.has_open_quote => {
                Some("a quotation mark is never closed; close it, or drop it".into())
            }
            _ if row.cells().skip(names.len()).any(|cell| !cell.is_empty()) => Some(format!(
                "the row has {} cells, and the header {}; put quotes around a value that contains the separator",
                row.len(),
                names.len()
            )),
            "" => Some(format!(
                "there is no name under {}; give each type one",
                quoted(&names[roles.kind])
            )),
            _ if list.types.len() == MAX_TYPES => {
                Some(format!("the types exceed the limit of {MAX_TYPES}; drop some"))
            }
            _ if list.row_of(name).is_some() => {
                Some(format!("the type {} has a row already; rename or drop one", quoted(name)))
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |refusal| Err(Fault::new(refusal)))?;
        let price = self.price(row.cell(roles.price), roles.price)?;
        let most = roles.count.map_or(Ok(None), |column| self.count(row.cell(column), column))?;
        list.rows.insert(fold(name), list.types.len());
        list.types.push(name.to_owned());
        list.listings.push((Some(price), most));
        Ok(())
    }

    fn price(&mut self, cell: &str, column: usize) -> Result<Decimal, Fault> {
        let sign = cell.chars().find(|c| CURRENCIES.contains(c));
        if let Some((own, other)) = sign.zip(self.currency).filter(|(own, other)| own != other) {
            return Err(Fault::new(format!(
                "this price is in {own}, and an earlier one in {other}; convert all to one currency"
            )));
        }
        self.currency = sign.or(self.currency);
        self.number(
            cell.trim_matches(CURRENCIES).trim(),
            column,
            "write its price, or drop the row",
        )
    }

    fn count(&mut self, cell: &str, column: usize) -> Result<Option<usize>, Fault> {
        if cell.is_empty() || is_null(cell) || is_listed("na inf infinity ∞ unlimited", cell) {
            return Ok(None);
        }
        self.numbers.count(cell).map(Some).ok_or_else(|| {
            let mend = "write the most that can be had, or leave the cell empty for no limit";
            Fault::new(format!(
                "under {}, {} is no count; {mend}",
                quoted(&self.header.names[column]),
                quoted(cell)
            ))
        })
    }

    fn number(&mut self, cell: &str, column: usize, mend: &str) -> Result<Decimal, Fault> {
        let cause = match self.numbers.read(cell, self.header.unit(column)) {
            Ok(Cell::Cost(number) | Cell::Duration(number)) if !number.truncated => {
                return Ok(number);
            }
            Ok(Cell::Cost(_) | Cell::Duration(_)) => {
                format!("{} has more than 18 digits; round it", quoted(cell))
            }
            Err(cause) if !cause.contains("cannot run") => cause,
            _ if cell.is_empty() => format!("the cell is empty; {mend}"),
            _ => format!("{} is not a plain number of 0 or more; {mend}", quoted(cell)),
        };
        Err(Fault::new(format!("under {}, {cause}", quoted(&self.header.names[column]))))
    }
}
