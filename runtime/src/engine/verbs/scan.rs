//! A file as the source of a plan.

use crate::base::fault::Outcome;
use crate::engine::drive::{Worker, drive};
use crate::engine::{Consumer, Context, Flow};
use crate::io::input::Input;
use crate::plan::Want;

pub fn produce(file: &Input, context: Context, need: &[Want], consumer: &dyn Consumer) -> Outcome<Flow> {
    let needed: Vec<bool> = need.iter().map(|&want| want != Want::No).collect();
    let reopened = file.reopened()?;
    drive(
        context,
        &*reopened.as_ref().unwrap_or(file).scan(&needed, !context.is_last_use)?,
        Some(&file.log),
        &Watched { file, context, next: consumer },
    )
}

/// Passes a file's batches on, and warns, in file order, of doubtful spellings in them.
struct Watched<'a> {
    file: &'a Input,
    context: Context<'a>,
    next: &'a dyn Consumer,
}

impl Consumer for Watched<'_> {
    fn worker(&self, is_helper: bool) -> Worker<'_> {
        let mut next = self.next.worker(is_helper);
        Box::new(move |batch, turn| {
            for finding in self.file.inspect(&batch) {
                turn.commits.push(Box::new(move || {
                    if let Some((topic, warning)) = self.file.judge(finding) {
                        self.context.reporter().show_once(&topic, &warning);
                        self.file.log.show_once(&topic, &warning);
                    }
                    Ok(Flow::More)
                }));
            }
            next(batch, turn)
        })
    }
}
