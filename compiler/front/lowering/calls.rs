//! Matches a call's arguments with a function's parameters.

use tgn_runtime::base::fault::{Fault, Outcome, Span, counted};
use tgn_runtime::base::names::{self, Name};

/// A function's name and parameters, which a call's arguments are matched with.
pub struct Signature<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    /// The parameters after this many may be left out.
    pub required: usize,
}

impl Signature<'_> {
    /// For each parameter, the index of its argument. `labels` has each argument's name, if it has one.
    pub fn bind(&self, labels: &[Option<&Name>], span: Span) -> Outcome<Vec<Option<usize>>> {
        let mut bound = vec![None; self.parameters.len()];
        for (argument, label) in
            labels.iter().enumerate().filter_map(|(index, label)| Some((index, (*label)?)))
        {
            let parameter =
                self.parameters.iter().position(|&known| known == label.text).ok_or_else(|| {
                    Fault::error(format!("`{}` has no parameter `{}`", self.name, label.text))
                        .at(label.span)
                        .hint(names::suggestion(&label.text, self.parameters.iter().copied(), "parameters"))
                })?;
            if bound[parameter].replace(argument).is_some() {
                return Err(Fault::error(format!("`{}` is given twice", label.text)).at(label.span));
            }
        }
        if labels.len() > bound.len() || labels.len() < self.required {
            return Err(self.wrong_count(labels.len(), span));
        }
        let unnamed = (0..labels.len()).filter(|&argument| labels[argument].is_none());
        bound
            .iter_mut()
            .filter(|slot| slot.is_none())
            .zip(unnamed)
            .for_each(|(slot, argument)| *slot = Some(argument));
        match bound[..self.required].iter().position(Option::is_none) {
            Some(missing) => {
                Err(self
                    .with_usage(format!("`{}` needs its `{}`", self.name, self.parameters[missing]), span))
            }
            None => Ok(bound),
        }
    }

    pub fn wrong_count(&self, given: usize, span: Span) -> Fault {
        let most = counted(self.parameters.len(), "argument");
        let takes = if self.required == self.parameters.len() {
            most
        } else {
            format!("{} to {most}", self.required)
        };
        self.with_usage(format!("`{}` takes {takes}, but got {given}", self.name), span)
    }

    fn with_usage(&self, message: String, span: Span) -> Fault {
        Fault::error(message).at(span).hint(format!(
            "call it as `{}({})`",
            self.name,
            self.parameters.join(", ")
        ))
    }
}

/// The error for a call to a function that does not exist.
pub fn unknown_function<'a>(name: &Name, known: impl IntoIterator<Item = &'a str>) -> Fault {
    let fault = Fault::error(format!("there is no function `{}`", name.text)).at(name.span);
    match names::nearest(&name.text, known) {
        Some(near) => fault.hint(format!("did you mean `{near}`?")),
        None => fault,
    }
}
