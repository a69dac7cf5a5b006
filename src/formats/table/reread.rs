//! An input made a table again, to be read with other options.

use super::rows::Table;
use crate::formats::error::{Fault, ReadError};
use crate::formats::input_format::InputFormat;
use crate::formats::loaded::{Loaded, labelled};
use crate::formats::machines::Machines;
use crate::formats::options::ReadOptions;
use crate::model::decimal::Decimal;
use crate::model::exact::for_each_row;

impl Loaded {
    /// The same input with other options, but for those that choose a file's format, sheet and columns. A
    /// capacity divides the instance's costs as they are now.
    pub fn reread(&self, options: &ReadOptions) -> Result<Loaded, ReadError> {
        let table = Table::of(self, options.machines_for(InputFormat::Json).as_ref());
        labelled(table.and_then(|table| table.finish("it is", options)), "instance", options)
    }
}

impl Table {
    /// The table of what has been read before.
    fn of(loaded: &Loaded, given: Option<&Machines>) -> Result<Table, Fault> {
        let Loaded { instance, reading, .. } = loaded;
        let types = instance.types().iter().map(|kind| (kind.name.clone(), Some(kind.machines)));
        let mut table = Table::new(types.collect(), instance.dimensions(), given)?;
        (table.name, table.minimised) = (instance.name().map(str::to_owned), loaded.minimised);
        table.dimension_names = instance.dimension_names().map(<[String]>::to_vec);
        table.bound_discount = Decimal::from_ticks(instance.bound_discount(), instance.decimals());
        (table.units, table.deadline) = (reading.units.clone(), reading.deadline);
        (table.original, table.parts) = (reading.original.clone(), instance.parts().cloned());
        for_each_row(instance, |name, row, count| table.push(name, row, count))?;
        Ok(table)
    }
}
