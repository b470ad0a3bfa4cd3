//! `tgn check` with files: looks at their headers, and reads no row.

use std::sync::Arc;

use super::{Options, parameters};
use crate::base::fault::{Fault, Outcome};
use crate::base::report::Reporter;
use crate::plan::bind::read_files;
use crate::plan::blame::{self, Header};
use crate::plan::program::Program;

/// Reports wrong settings, and every column that the program takes from its input but the files lack.
/// The result is the exit status.
pub fn check_columns(program: &Program, options: &Options) -> u8 {
    let reporter = Arc::new(Reporter::new(program.source.clone()).strict(options.is_strict));
    options.warnings.iter().for_each(|warning| reporter.show(warning));
    let mut faults = find_faults(program, options, &reporter).unwrap_or_else(|fault| vec![fault]);
    if faults.is_empty() {
        faults.extend(reporter.check_warnings().err());
    }
    faults.iter().for_each(|fault| reporter.show(fault));
    faults.first().map_or(0, Fault::status)
}

fn find_faults(program: &Program, options: &Options, reporter: &Arc<Reporter>) -> Outcome<Vec<Fault>> {
    parameters::resolve(&program.parameters, options)?;
    if options.files.is_empty() {
        return Ok(Vec::new());
    }
    let wanted = &program.wanted[0];
    let table = read_files(&options.files, &options.read, wanted, reporter)?;
    let (schema, header) = (table.schema.clone(), Header::of(0, &table));
    Ok(wanted
        .faults_in(&schema)
        .into_iter()
        .map(|fault| blame::unknown_column(fault, program, &[&header]))
        .collect())
}
