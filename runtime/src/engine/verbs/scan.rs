//! Files as the source of a plan.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::fault::Outcome;
use crate::base::report::Reporter;
use crate::column::Schema;
use crate::engine::drive::drive;
use crate::engine::{Consumer, Context, Flow, Node, Verb, Want};
use crate::io::input::{Input, ReadOptions, Spellings};
use crate::plan::program::Wanted;

/// Opens files as one table. The `wanted` columns help to find each one's header.
pub fn read_files(
    paths: &[PathBuf],
    options: &ReadOptions,
    wanted: &Wanted,
    reporter: &Arc<Reporter>,
    spellings: &Spellings,
) -> Outcome<Arc<Node>> {
    let wanted: Vec<String> =
        wanted.columns.iter().chain(wanted.records.iter().flatten()).map(|name| name.text.clone()).collect();
    let open = |path: &PathBuf| {
        let input = Input::open(path, options, &wanted, reporter)?;
        spellings.note(input.decimal(), options.dates);
        Ok(Node::new(Schema::of_file(input.names()), &[], Scan(input)))
    };
    Ok(super::append::concatenate(paths.iter().map(open).collect::<Outcome<_>>()?))
}

struct Scan(Input);

impl Verb for Scan {
    fn produce(&self, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
        let needed: Vec<bool> = need.iter().map(|&want| want != Want::No).collect();
        drive(context, &*self.0.scan(&needed, !context.is_last_use)?, consumer)
    }
}
