//! Gives a program's parameters the values that the command line asks for.

use super::Options;
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::names;
use crate::base::os::files;
use crate::plan::program::{Constant, Parameter, ParameterKind};
use crate::value::DecimalMark;
use crate::value::long::Long;
use crate::value::number::{self, Reading};

/// Every parameter's value: its default, unless `--set` or `-args` names it.
pub fn resolve(parameters: &[Parameter], options: &Options) -> Outcome<Vec<Constant>> {
    let mut values: Vec<Constant> = parameters.iter().map(|parameter| parameter.default.clone()).collect();
    for assignment in options.assignments.iter().flat_map(|list| split_assignments(list)) {
        let (index, text) = read_assignment(parameters, assignment)?;
        values[index] = parse(&parameters[index], &text)?;
    }
    for word in options.files.iter().filter_map(|file| file.to_str().filter(|_| !files::exists(file))) {
        if word.split_once('=').is_some_and(|(name, _)| find(parameters, name).is_ok()) {
            return Err(Fault::usage(format!("there is no file `{word}`"))
                .hint(format!("to set the parameter, write `--set {word}`")));
        }
    }
    for setting in &options.settings {
        let (name, text) = split(setting, "--set", "--set rate=0.05")?;
        let index = find(parameters, name)?;
        values[index] = parse(&parameters[index], text)?;
    }
    Ok(values)
}

/// Splits `$a:=1.5,$b:="x, y"` at the commas outside quotes.
fn split_assignments(list: &str) -> impl Iterator<Item = &str> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let separates = move |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ',' && !is_quoted
    };
    list.split(separates).filter(|assignment| !assignment.trim().is_empty())
}

/// In double quotes a shell eats `$a` and leaves `:=1.5`, which is clear if there is one parameter.
fn read_assignment(parameters: &[Parameter], assignment: &str) -> Outcome<(usize, String)> {
    let example = "write it in single quotes, like `-args '$rate:=1.5,$name:=\"x\"'`";
    let refuse = |problem: &str| {
        Fault::usage(format!("{} after -args {problem}", quoted(assignment.as_bytes()))).hint(example)
    };
    let (name, value) = assignment.split_once(":=").ok_or_else(|| refuse("has no `:=`"))?;
    let index = match name.trim() {
        "" if parameters.len() == 1 => 0,
        "" => return Err(refuse("names no parameter; in double quotes, the shell removes a `$name`")),
        name => find(parameters, name)?,
    };
    let unquoted = value.trim().strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    if unquoted.is_none() && value.trim().starts_with('"') {
        return Err(refuse("has a string that is never closed"));
    }
    let unescape = |part: &str| part.replace("\\\"", "\"").replace("\\n", "\n").replace("\\t", "\t");
    let unescaped = unquoted.map(|text| text.split("\\\\").map(unescape).collect::<Vec<_>>().join("\\"));
    Ok((index, unescaped.unwrap_or_else(|| value.trim().to_owned())))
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

pub fn parse_number(parameter: &Parameter, text: &str) -> Outcome<f64> {
    match parse(parameter, text)? {
        Constant::Number(number) => Ok(number),
        Constant::Long(digits) => Err(Fault::usage(format!("{digits} has too many digits for a range"))
            .hint("list such numbers one by one, with commas between them")),
        _ => Err(Fault::usage(format!("the parameter `{}` is not a number", parameter.name))),
    }
}

/// A step need not lie in the parameter's range.
pub fn parse_step(parameter: &Parameter, text: &str) -> Outcome<f64> {
    parse_number(&Parameter { domain: None, ..parameter.clone() }, text)
}

/// Reads `text` as a value that the parameter can have.
pub fn parse(parameter: &Parameter, text: &str) -> Outcome<Constant> {
    check(parameter, parse_typed(parameter, text)?)
}

/// The text that [`parse`] reads as this value.
pub fn spell(parameter: &Parameter, value: &Constant) -> String {
    match value {
        Constant::Number(truth) if parameter.kind == ParameterKind::Truth => (*truth != 0.0).to_string(),
        Constant::Number(number) => {
            let mut text = Vec::new();
            number::print(*number, number::Digits::Exact, &mut text);
            String::from_utf8_lossy(&text).into_owned()
        }
        Constant::Text(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Refuses a value that is outside the parameter's range, or is none of its choices.
pub fn check(parameter: &Parameter, value: Constant) -> Outcome<Constant> {
    match parameter.domain.as_ref().filter(|domain| !domain.contains(&value)) {
        Some(domain) => Err(Fault::usage(format!(
            "the parameter `{}` must be in {domain}, but got {value}",
            parameter.name
        ))
        .hint("the program sets that limit, where it declares the parameter")),
        None => Ok(value),
    }
}

/// Reads `text` as a value of the same type as the parameter's default.
fn parse_typed(parameter: &Parameter, text: &str) -> Outcome<Constant> {
    let wrong = |needed: &str| {
        let (name, text) = (&parameter.name, quoted(text.as_bytes()));
        Fault::usage(format!("the parameter `{name}` takes {needed}, but got {text}"))
    };
    match (parameter.kind, number::read(text.trim().as_bytes(), DecimalMark::Point)) {
        (ParameterKind::Text, _) => Ok(Constant::Text(text.to_owned())),
        (ParameterKind::Exact, Reading::Number(_))
            if let Some(long) = Long::read(text.as_bytes(), DecimalMark::Point) =>
        {
            Ok(Constant::Long(long.spelling().to_owned()))
        }
        (ParameterKind::Number, Reading::Number(_)) if let Some(long) = Long::read_unless_round(text) => {
            Err(too_long(&parameter.name, long.spelling()))
        }
        (ParameterKind::Number | ParameterKind::Exact, Reading::Number(number)) => {
            Ok(Constant::Number(number))
        }
        (ParameterKind::Number | ParameterKind::Exact, _) => Err(wrong("a number")),
        (ParameterKind::Whole, Reading::Number(number)) if f64::from(number as i32) == number => {
            Ok(Constant::Number(number))
        }
        (ParameterKind::Whole, _) => Err(wrong("a whole number of 32 bits")),
        (ParameterKind::Truth, _) => match text.trim().to_lowercase().as_str() {
            "true" => Ok(Constant::Number(1.0)),
            "false" => Ok(Constant::Number(0.0)),
            _ => Err(wrong("true or false")),
        },
    }
}

fn too_long(name: &str, digits: &str) -> Fault {
    Fault::usage(format!("the parameter `{name}` would round {digits}, which has too many digits"))
        .hint(format!("for an id, make the parameter's default a string; in a .tg program it may also be as long: `${name} = {digits}`"))
}
