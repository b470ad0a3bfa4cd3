//! Gives a program's parameters the values that the command line asks for.

use crate::column::DecimalMark;
use crate::fault::{Fault, Outcome, quoted};
use crate::names;
use crate::number::{self, Reading};
use crate::program::{Constant, Parameter};

/// Every parameter's value: its default, unless one of the `name=value` settings names it.
pub fn resolve(parameters: &[Parameter], settings: &[String]) -> Outcome<Vec<Constant>> {
    let mut values: Vec<Constant> = parameters.iter().map(|parameter| parameter.default.clone()).collect();
    for setting in settings {
        let (name, text) = split(setting, "--set", "--set rate=0.05")?;
        let index = find(parameters, name)?;
        values[index] = parse(&parameters[index], text)?;
    }
    Ok(values)
}

pub fn split<'a>(setting: &'a str, option: &str, example: &str) -> Outcome<(&'a str, &'a str)> {
    setting.split_once('=').ok_or_else(|| {
        Fault::usage(format!("{option} needs a name and a value, but got {}", quoted(setting.as_bytes())))
            .hint(format!("write it like `{example}`"))
    })
}

pub fn find(parameters: &[Parameter], name: &str) -> Outcome<usize> {
    let name = name.trim().trim_start_matches('$');
    let known = parameters.iter().map(|parameter| parameter.name.as_str());
    known.clone().position(|known| known == name).ok_or_else(|| {
        Fault::usage(format!("the program has no parameter `{name}`")).hint(names::suggestion(
            name,
            known,
            "parameters",
        ))
    })
}

/// Reads `text` as a value of the same type as the parameter's default.
pub fn parse(parameter: &Parameter, text: &str) -> Outcome<Constant> {
    let wrong = |needed: &str| {
        let (name, text) = (&parameter.name, quoted(text.as_bytes()));
        Fault::usage(format!("the parameter `{name}` takes {needed}, but got {text}"))
    };
    match (&parameter.default, number::read(text.trim().as_bytes(), DecimalMark::Point)) {
        (Constant::Number(_), Reading::Number(number)) => Ok(Constant::Number(number)),
        (Constant::Number(_), _) => Err(wrong("a number")),
        _ => Ok(Constant::Text(text.to_owned())),
    }
}
