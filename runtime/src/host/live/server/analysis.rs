//! The what-if analyses that the page offers, as the options that do them.

use serde::Deserialize;

use super::command_line;
use crate::base::fault::Outcome;
use crate::host::parameters;
use crate::plan::program::{Constant, Program};

#[derive(Deserialize)]
pub struct Analysis {
    #[serde(flatten)]
    pub kind: Kind,
    /// A column of the last table.
    pub result: String,
    /// The name of the row to take it from.
    pub row: Option<String>,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Kind {
    /// Over a list, over a range and its step, or else over the parameter's own choices.
    Sweep {
        parameter: String,
        list: Option<String>,
        range: Option<[String; 3]>,
    },
    Seek {
        parameter: String,
        target: String,
    },
    Tornado,
}

impl Analysis {
    pub fn words(&self, program: &Program) -> Outcome<Vec<String>> {
        let option = |name, value: &str| command_line::option(name, Some(value));
        let row = self.row.as_ref().map_or(Vec::new(), |row| option("row", row));
        Ok(match &self.kind {
            Kind::Sweep { parameter: name, range: Some(range), .. } => {
                // Each is read by itself, as the comma in `100,000` would split a sweep.
                let parameter = &program.parameters[parameters::find(&program.parameters, name)?];
                let plain = |text: &String| {
                    parameters::parse_step(parameter, text)
                        .map(|number| parameters::spell(parameter, &Constant::Number(number)))
                };
                let [low, high, step] = range.each_ref().map(plain);
                option("sweep", &format!("{name}={}..{}:{}", low?, high?, step?))
            }
            Kind::Sweep { parameter, list: Some(list), .. } => {
                option("sweep", &format!("{parameter}={list}"))
            }
            Kind::Sweep { parameter, .. } => option("sweep", parameter),
            Kind::Seek { parameter, target } => {
                [option("seek", &format!("{}={target}", self.result)), option("by", parameter), row].concat()
            }
            Kind::Tornado => [option("sensitivity", &self.result), row].concat(),
        })
    }
}
