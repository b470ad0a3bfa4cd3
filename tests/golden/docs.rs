//! Keeps the docs true: a fenced program followed by an `output` block must print exactly that.

use std::fs;
use std::path::Path;

use libtest_mimic::Failed;

use crate::discover::PROGRAM_EXTENSIONS;
use crate::process::{self, Invocation, TGN};
use crate::{run, transcript};

/// The file of `examples/` that a program in the docs gets on standard input.
const INPUT: &str = "trades.csv";

pub struct Sample {
    pub line: usize,
    extension: String,
    program: String,
    output: String,
}

struct Block<'page> {
    line: usize,
    language: &'page str,
    text: String,
}

pub fn samples(page: &str) -> Vec<Sample> {
    fenced_blocks(page)
        .windows(2)
        .filter(|pair| PROGRAM_EXTENSIONS.contains(&pair[0].language) && pair[1].language == "output")
        .map(|pair| Sample {
            line: pair[0].line,
            extension: pair[0].language.to_owned(),
            program: pair[0].text.clone(),
            output: pair[1].text.clone(),
        })
        .collect()
}

impl Sample {
    /// Runs the program among the data files of `examples`. It must succeed without a warning.
    pub fn check(&self, examples: &Path) -> Result<(), Failed> {
        let folder = tempfile::tempdir()?;
        let name = format!("sample.{}", self.extension);
        let source = folder.path().join(&name);
        fs::write(&source, &self.program)?;
        let mut files = run::data_files(examples)?;
        files.push(source);

        let invocation = Invocation { stdin: Some(INPUT.to_owned()), ..Invocation::default() };
        let actual = transcript::render(&process::observe(TGN, &invocation.after(&["jit", &name]), &files)?);
        transcript::compare(
            ("the page", &transcript::marked('>', self.output.as_bytes())),
            ("actual", &actual),
        )
    }
}

fn fenced_blocks(page: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut lines = page.lines().zip(1..);
    while let Some((opening, line)) = lines.next() {
        if let Some(language) = opening.strip_prefix("```") {
            let body = lines.by_ref().map(|(text, _)| text).take_while(|&text| text != "```");
            blocks.push(Block { line, language, text: body.flat_map(|text| [text, "\n"]).collect() });
        }
    }
    blocks
}
