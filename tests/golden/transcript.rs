//! The transcript format: commands, each followed by what it does.
//!
//! ```text
//! # A comment.
//! $ --format csv < trades.csv
//! > a line of standard output
//! ! a line of standard error
//! ? 1
//! = written.csv
//! > a line of that file
//! ```
//!
//! Results are never parsed. A transcript is written afresh from its comments and commands, and passes
//! if that gives the same text, so checking and updating cannot disagree.

use libtest_mimic::Failed;
use similar::TextDiff;

use crate::process::{Invocation, Observed};

/// Runs each command of `transcript`, and returns the transcript of what really happened.
pub fn replay(
    transcript: &str,
    mut run: impl FnMut(Invocation) -> Result<Observed, Failed>,
) -> Result<String, Failed> {
    let mut replayed = String::new();
    let mut commands = 0;
    let mut lines = transcript.lines();
    while let Some(line) = lines.next() {
        match line.chars().next() {
            None | Some('#') => replayed += &format!("{line}\n"),
            Some('$') => {
                let (command, words) = read_command(&line[1..], &mut lines)?;
                let observed = run(invocation(words)?)
                    .map_err(|failure| format!("${command}\n{}", failure.message().unwrap_or_default()))?;
                replayed += &format!("${command}\n{}", render(&observed));
                commands += 1;
            }
            Some('>' | '!' | '?' | '=' | '\\') => {}
            Some(_) => return Err(format!("this line of the transcript has no mark: {line}").into()),
        }
    }
    if commands == 0 { Err("the transcript has no command".into()) } else { Ok(replayed) }
}

/// Fails with the differences between two labelled texts, if there are any.
pub fn compare((old_label, old): (&str, &str), (new_label, new): (&str, &str)) -> Result<(), Failed> {
    if old == new {
        return Ok(());
    }
    Err(TextDiff::from_lines(old, new).unified_diff().header(old_label, new_label).to_string().into())
}

/// A command's text and words. As in a shell, it goes on over lines while a quote is open.
fn read_command(first: &str, rest: &mut std::str::Lines) -> Result<(String, Vec<String>), Failed> {
    let mut command = first.to_owned();
    loop {
        if let Some(words) = shlex::split(&command) {
            return Ok((command, words));
        }
        command.push('\n');
        command += rest.next().ok_or_else(|| format!("a quote is never closed in: ${first}"))?;
    }
}

/// Takes `| head -N`, then `< FILE`, off the end of a command.
fn invocation(mut words: Vec<String>) -> Result<Invocation, Failed> {
    let mut invocation = Invocation::default();
    if let [.., bar, command, count] = words.as_slice()
        && (bar == "|" && command == "head")
    {
        invocation.head = Some(count.trim_start_matches('-').parse()?);
        words.truncate(words.len() - 3);
    }
    if let [.., arrow, file] = words.as_slice()
        && arrow == "<"
    {
        invocation.stdin = Some(file.clone());
        words.truncate(words.len() - 2);
    }
    Ok(Invocation { arguments: words, ..invocation })
}

pub fn render(observed: &Observed) -> String {
    let mut text = marked('>', &observed.stdout) + &marked('!', &observed.stderr);
    if observed.status != 0 {
        text += &format!("? {}\n", observed.status);
    }
    for (name, content) in &observed.written {
        text += &format!("= {name}\n{}", marked('>', content));
    }
    text
}

/// Puts `mark` before each line of `content`.
pub fn marked(mark: char, content: &[u8]) -> String {
    let Ok(content) = str::from_utf8(content) else {
        return format!("{mark}\\ not text\n");
    };
    let mut text = String::new();
    for line in content.split_terminator('\n') {
        let gap = if line.is_empty() { "" } else { " " };
        text += &format!("{mark}{gap}{line}\n");
    }
    if !content.is_empty() && !content.ends_with('\n') {
        text += "\\ no line end\n";
    }
    text
}
