//! `--maximize` and `--minimize`: finds the best run that meets some constraints.
//!
//! An answer is certain if the model is linear, or has so few points that all were tried. Any other comes with a note.

mod linear;
mod problem;
mod search;

use self::linear::Verdict;
use self::problem::{Problem, Trial, best};
use super::model::{Answer, Model};
use super::variables::Variable;
use super::{read_number, spelled_number};
use crate::base::fault::{Fault, Outcome, Severity, quoted};
use crate::column::Schema;
use crate::plan::program::Parameter;

/// An optimisation as the command line asks for it.
pub struct Optimisation {
    objective: String,
    maximises: bool,
    pub variables: Vec<Variable>,
    constraints: Vec<Constraint>,
}

/// One `--such-that`.
struct Constraint {
    column: String,
    relation: Relation,
    limit: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

const RELATIONS: [(&str, Relation); 4] =
    [("<=", Relation::AtMost), (">=", Relation::AtLeast), ("==", Relation::Equal), ("=", Relation::Equal)];

impl Optimisation {
    pub fn read(
        known: &[Parameter],
        (objective, maximises): &(String, bool),
        by: &[String],
        constraints: &[String],
    ) -> Outcome<Self> {
        let variables = by.iter().map(|text| Variable::read(known, text, true)).collect::<Outcome<_>>()?;
        let constraints = constraints.iter().map(|text| read_constraint(text)).collect::<Outcome<_>>()?;
        Ok(Self { objective: objective.clone(), maximises: *maximises, variables, constraints })
    }

    pub fn solve(&self, model: &Model) -> Outcome<Answer> {
        // A column that is not there is a mistake of the command line's.
        if let Err(mut fault) = model.results(&[], &self.columns())
            && fault.0.span.is_none()
            && Schema::unknown_name(&fault).is_some()
        {
            fault.0.severity = Severity::Usage;
            return Err(fault);
        }
        let problem = Problem::new(model, self)?;
        let bending = &model.runner.program().bending_parameters;
        let may_bend = self.variables.iter().any(|variable| bending.contains(&variable.parameter));
        let (found, is_certain) = match linear::solve(&problem)? {
            Some(_) if may_bend && let Some(trial) = search::exhaust(&problem)? => (trial, true),
            Some(Verdict::Solved(trial, _)) if may_bend => {
                (best([Trial { violation: 0.0, ..trial }, search::search(&problem)?]), false)
            }
            Some(Verdict::Infeasible(trial)) if may_bend => (best([trial, search::search(&problem)?]), false),
            Some(Verdict::Solved(trial, is_proved)) => (Trial { violation: 0.0, ..trial }, is_proved),
            Some(Verdict::Infeasible(trial)) => (trial, true),
            Some(Verdict::Unbounded(index)) => return Err(self.unbounded(model, index)),
            None if let Some(trial) = search::exhaust(&problem)? => (trial, true),
            None => (search::search(&problem)?, false),
        };
        let (results, settings) = (found.results.clone()?, problem.settings(&found.point));
        let has_run_off = |&index: &usize| {
            let (variable, start) = (&problem.variables[index], problem.start[index]);
            !problem.has_range(index)
                && !((variable.low + start) / 2.0..=(variable.high + start) / 2.0)
                    .contains(&found.point[index])
        };
        if found.violation > 0.0 {
            return Err(model.blame(self.infeasible(&results, is_certain), &settings));
        } else if let Some(index) = (0..settings.len()).find(has_run_off).filter(|_| !is_certain) {
            return Err(self.unbounded(model, index));
        } else if !is_certain {
            let note =
                Fault::new(Severity::Note, "this is the best run that was found, but a better one may exist");
            let hint = "only a linear model, or one with few combinations, can be solved for certain; narrower ranges help the search";
            model.runner.reporter().show_once("uncertain optimum", &note.hint(hint));
        }
        self.warn_if_flat(&problem, &found)?;
        model.answer(settings)
    }

    fn warn_if_flat(&self, problem: &Problem, found: &Trial) -> Outcome {
        let others = problem.try_all(&problem.scattered(40, 6, |share| share))?;
        let costs =
            Vec::from_iter(others.iter().filter(|trial| trial.results.is_ok()).map(|trial| trial.cost));
        if !costs.is_empty() && costs.iter().all(|&cost| cost == found.cost) {
            let warning = Fault::warning(format!("`{}` was the same wherever it was probed", self.objective));
            problem.model.runner.reporter().show_once(
                "flat objective",
                &warning.hint("check that it depends on the parameters after --by"),
            );
        }
        Ok(())
    }

    /// The objective's column, and then each constraint's.
    fn columns(&self) -> Vec<&str> {
        [&self.objective]
            .into_iter()
            .chain(self.constraints.iter().map(|constraint| &constraint.column))
            .map(String::as_str)
            .collect()
    }

    /// What makes the objective a cost.
    fn sign(&self) -> f64 {
        if self.maximises { -1.0 } else { 1.0 }
    }

    fn infeasible(&self, results: &[f64], is_certain: bool) -> Fault {
        let misses = self.constraints.iter().zip(&results[1..]);
        let (worst, value) = misses
            .max_by(|a, b| a.0.violation(*a.1).total_cmp(&b.0.violation(*b.1)))
            .expect("some constraint was missed");
        let (sign, _) =
            RELATIONS.iter().rfind(|(_, relation)| *relation == worst.relation).expect("each has a sign");
        let (column, limit, value) = (&worst.column, spelled_number(worst.limit), spelled_number(*value));
        let verdict = if is_certain { "no run meets" } else { "no run was found that meets" };
        Fault::error(format!("{verdict} all the constraints: furthest off is `{column}{sign}{limit}`, where the nearest run has {value}"))
            .hint("loosen it, or widen the ranges after --by")
    }

    fn unbounded(&self, model: &Model, index: usize) -> Fault {
        let (name, way) = (
            &model.parameter(self.variables[index].parameter).name,
            if self.maximises { "rises" } else { "falls" },
        );
        let fault = Fault::error(format!(
            "the model is unbounded: `{}` still {way} as far out as `{name}` was tried",
            self.objective
        ));
        model.blame(
            fault.hint(format!(
                "give it a range, as in `--by {name}=0..100`, or add a constraint with --such-that"
            )),
            &[],
        )
    }
}

fn read_constraint(text: &str) -> Outcome<Constraint> {
    let parts = RELATIONS.iter().find_map(|&(sign, relation)| {
        text.rsplit_once(sign).map(|(column, limit)| (column.trim(), relation, read_number(limit)))
    });
    match parts {
        Some((column, relation, Some(limit))) if !column.is_empty() && !column.ends_with(['!', '<', '>', '=']) => {
            Ok(Constraint { column: column.to_owned(), relation, limit })
        }
        _ => Err(Fault::usage(format!("--such-that needs a column, then <=, >= or =, then a number, but got {}", quoted(text.as_bytes())))
            .hint("write it in quotes, like `--such-that 'hours<=40'`; to compare two columns, make their difference a column")),
    }
}
