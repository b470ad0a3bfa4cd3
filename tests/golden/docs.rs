//! Keeps the README and the docs true.
//!
//! A fenced program followed by an `output` block must print exactly that. One that follows a link to a program
//! and a colon must be that file's text. Links must lead to files, and `shell.rs` runs the commands.

use std::path::Path;
use std::{fs, io};

use libtest_mimic::{Failed, Trial};

use crate::discover::{PROGRAM_EXTENSIONS, files_under, has_extension};
use crate::process::{self, Invocation, tested_tgn, windows_tgn};
use crate::{Settings, run, shell, transcript};

/// The file of `examples/` that a program in the docs gets on standard input.
const INPUT: &str = "trades.csv";

/// A program in a page, and what the page says that it prints.
struct Sample {
    line: usize,
    extension: String,
    program: String,
    output: String,
}

/// A fenced block of a page.
pub struct Block<'page> {
    pub line: usize,
    pub language: &'page str,
    pub text: String,
    /// The last line of text before it.
    introduction: &'page str,
}

pub fn trials(root: &Path, settings: Settings) -> io::Result<Vec<Trial>> {
    let mut pages = files_under(&root.join("docs"))?;
    pages.retain(|path| has_extension(path, &["md"]));
    pages.push(root.join("README.md"));

    let mut trials = Vec::new();
    for page in pages {
        let name = page.strip_prefix(root).unwrap_or(&page).display().to_string();
        let text = fs::read_to_string(&page)?;
        let blocks = fenced_blocks(&text);
        for sample in samples(&blocks) {
            let examples = root.join("examples");
            trials.push(Trial::test(format!("{name}:{}", sample.line), move || sample.check(&examples)));
        }
        let (mut steps, root) = (shell::steps(&blocks), root.to_owned());
        if settings.jit_only {
            shell::stop_before_linking(&mut steps);
        }
        if !steps.is_empty() && windows_tgn().is_none() {
            trials.push(Trial::test(format!("{name}:commands"), move || shell::check(&steps, &root)));
        }
        trials.push(Trial::test(format!("{name}:links"), move || check_links(&page, &text)));
    }
    Ok(trials)
}

fn check_links(page: &Path, text: &str) -> Result<(), Failed> {
    let folder = page.parent().ok_or("a page needs a folder")?;
    let prose = text.split("```").step_by(2);
    if let Some(broken) = prose.flat_map(linked_files).find(|file| !folder.join(file).exists()) {
        return Err(format!("there is no {broken}").into());
    }
    for block in fenced_blocks(text).iter().filter(|block| block.introduction.ends_with("):")) {
        let quoted = linked_files(block.introduction).last();
        if let Some(file) = quoted.filter(|file| has_extension(Path::new(file), &[block.language])) {
            transcript::compare(("the page", &block.text), (file, &fs::read_to_string(folder.join(file))?))?;
        }
    }
    Ok(())
}

fn linked_files(text: &str) -> impl Iterator<Item = &str> {
    let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
    targets.filter(|target| !target.contains("://"))
}

fn samples(blocks: &[Block]) -> Vec<Sample> {
    blocks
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
    fn check(&self, examples: &Path) -> Result<(), Failed> {
        let folder = tempfile::tempdir()?;
        let name = format!("sample.{}", self.extension);
        let source = folder.path().join(&name);
        fs::write(&source, &self.program)?;
        let mut files = run::data_files(examples)?;
        files.push(source);

        let invocation = Invocation { stdin: Some(INPUT.to_owned()), ..Invocation::default() };
        let actual =
            transcript::render(&process::observe(tested_tgn(), &invocation.after(&["jit", &name]), &files)?);
        transcript::compare(
            ("the page", &transcript::marked('>', self.output.as_bytes())),
            ("actual", &actual),
        )
    }
}

fn fenced_blocks(page: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut introduction) = (Vec::new(), "");
    let mut lines = page.lines().zip(1..);
    while let Some((opening, line)) = lines.next() {
        if let Some(language) = opening.strip_prefix("```") {
            let body = lines.by_ref().map(|(text, _)| text).take_while(|&text| text != "```");
            let text = body.flat_map(|text| [text, "\n"]).collect();
            blocks.push(Block { line, language, text, introduction: std::mem::take(&mut introduction) });
        } else if !opening.is_empty() {
            introduction = opening;
        }
    }
    blocks
}
