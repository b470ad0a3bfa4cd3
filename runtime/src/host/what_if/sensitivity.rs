//! `--sensitivity`: moves each parameter alone, and ranks them by how far a result moves.

use std::ops::Range;

use super::model::{Answer, Model, printed};
use crate::base::fault::{Fault, Outcome, Severity};
use crate::column::Column;
use crate::io::output::{ChartKind, ChartSpec, Format, spelled_for_people};
use crate::native::prints::Captured;
use crate::plan::program::{Constant, Domain, ParameterKind};
use crate::value::{Datum, decimal};

/// A parameter's low and high values, and the result at each.
struct Swing {
    parameter: usize,
    ends: [f64; 2],
    results: [f64; 2],
}

impl Swing {
    fn size(&self) -> f64 {
        decimal::add(self.results[1], -self.results[0]).abs()
    }
}

/// Gives the table of swings, largest first. `format` is that of the output, if a tornado chart may go there.
pub fn run(model: &Model, column: &str, format: Option<Format>) -> Outcome<Answer> {
    let moved = Vec::from_iter((0..model.base.len()).filter_map(|index| Some((index, ends(model, index)?))));
    if moved.is_empty() {
        return Err(Fault::usage(
            "--sensitivity needs a parameter that is a number, and the program has none to move",
        ));
    }
    let (usual, mut swings) = (model.results(&[], &[column])?[0], Vec::new());
    let work = |model: &Model, some: Range<usize>| {
        let swing = |&(parameter, ends): &(usize, [f64; 2])| {
            let [low, high] = ends.map(|end| model.results(&[(parameter, Constant::Number(end))], &[column]));
            Ok(Swing { parameter, ends, results: [low?[0], high?[0]] })
        };
        moved[some].iter().map(swing).collect::<Outcome<Vec<_>>>()
    };
    model.for_each(moved.len(), None, work, |some| {
        swings.extend(some);
        Ok(())
    })?;
    swings.sort_by(|a, b| b.size().total_cmp(&a.size()));

    let name = |swing: &Swing| model.parameter(swing.parameter).name.as_str();
    for stuck in swings.iter().filter(|swing| swing.ends[0] == swing.ends[1]).map(name) {
        let note =
            Fault::new(Severity::Note, format!("10% does not move `{stuck}`, so its swing says nothing"));
        model.runner.reporter().show_once(
            &format!("stuck {stuck}"),
            &note.hint(format!("give it a range, as in `${stuck} = 0 in -1..1`")),
        );
    }
    let misses_a_turn = |swing: &&Swing| {
        swing.results.iter().all(|&end| end < usual) || swing.results.iter().all(|&end| end > usual)
    };
    let turning =
        Vec::from_iter(swings.iter().filter(misses_a_turn).map(|swing| format!("`{}`", name(swing))));
    if !turning.is_empty() {
        let text = format!(
            "`{column}` turns between the ends of {}, so the swing understates the effect",
            turning.join(" and of ")
        );
        let note = Fault::new(Severity::Note, text).hint("--sweep shows the whole curve");
        model.runner.reporter().show_once("swing with a turn", &note);
    }
    let names = || {
        ("parameter", Column::from_data(swings.iter().map(|swing| Datum::from_text(name(swing).as_bytes()))))
    };
    let of_each = |figure: &dyn Fn(&Swing) -> f64| Column::from_numbers(swings.iter().map(figure).collect());
    let table = printed(vec![
        names(),
        ("low", of_each(&|swing| swing.ends[0])),
        ("high", of_each(&|swing| swing.ends[1])),
        ("at_low", of_each(&|swing| swing.results[0])),
        ("at_high", of_each(&|swing| swing.results[1])),
        ("swing", of_each(&Swing::size)),
    ]);
    let change = |end: usize| of_each(&|swing| decimal::add(swing.results[end], -usual));
    let mut tornado = printed(vec![names(), ("low", change(0)), ("high", change(1))]);
    tornado.look.name = Some(format!(
        "Change in {column} from {}, with each parameter low and high",
        spelled_for_people(usual, None)
    ));
    tornado.look.chart = Some(ChartSpec {
        is_tornado: true,
        ..ChartSpec::new(ChartKind::Bar, [vec![0], vec![1, 2], Vec::new(), Vec::new()])
    });
    let tables = match format {
        Some(Format::Svg | Format::Chart) => vec![tornado],
        Some(Format::Html) => vec![table, tornado],
        _ => vec![table],
    };
    Ok(Answer { solved: Vec::new(), printed: Captured { tables, ..Captured::default() } })
}

/// The ends of a number parameter's range, or else a tenth each way. One that the scenario sets stays put.
fn ends(model: &Model, index: usize) -> Option<[f64; 2]> {
    let (parameter, &Constant::Number(value)) = (model.parameter(index), &model.base[index]) else {
        return None;
    };
    let mut all = match &parameter.domain {
        _ if parameter.kind == ParameterKind::Truth || model.varied.contains(&index) => return None,
        Some(Domain::Range { low, high, .. }) => vec![*low, *high],
        Some(Domain::Choices(choices)) => choices
            .iter()
            .filter_map(|choice| if let Constant::Number(number) = choice { Some(*number) } else { None })
            .collect(),
        None if parameter.kind == ParameterKind::Whole => {
            [0.9, 1.1].map(|share| f64::from((value * share).round() as i32)).to_vec()
        }
        None => [0.9, 1.1].map(|share| decimal::multiply(value, share)).to_vec(),
    };
    all.sort_by(f64::total_cmp);
    Some([*all.first()?, *all.last()?])
}
