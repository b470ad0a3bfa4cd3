//! A file as the source of a plan.

use crate::base::fault::Outcome;
use crate::engine::drive::drive;
use crate::engine::{Consumer, Context, Flow};
use crate::io::input::Input;
use crate::plan::Want;

pub fn produce(file: &Input, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
    let needed: Vec<bool> = need.iter().map(|&want| want != Want::No).collect();
    drive(context, &*file.scan(&needed, !context.is_last_use)?, Some(&file.log), consumer)
}
