//! Puts the pieces of a program on their lines, and indents those.

use tgn_runtime::io::output::display_width;

use super::Piece;
use super::spacing::Spacing;
use crate::front::syntax::token::Token;

const STEP: usize = 4;

#[derive(Default)]
struct Line<'s> {
    /// Missing on a line of comments, which goes by its neighbours.
    indent: Option<usize>,
    /// In the source.
    old_indent: usize,
    follows_blank: bool,
    code: String,
    /// The `//` comment after the code.
    remark: Option<&'s str>,
}

pub fn write(text: &str, pieces: &[Piece]) -> String {
    let line_end = if text.find('\n').is_some_and(|end| text[..end].ends_with('\r')) { "\r\n" } else { "\n" };
    let mut lines = gather(text, pieces);
    indent_comments(&mut lines);
    let mut written = String::new();
    for run in lines
        .chunk_by(|above, below| above.remark.is_some() && below.remark.is_some() && !below.follows_blank)
    {
        let codes = Vec::from_iter(run.iter().map(|line| " ".repeat(line.indent.unwrap_or(0)) + &line.code));
        let width = |code: &String| display_width(code.rsplit('\n').next().unwrap_or_default().as_bytes());
        let column = codes.iter().map(width).max().unwrap_or(0) + 1;
        for (line, code) in run.iter().zip(&codes) {
            written.extend([if line.follows_blank { line_end } else { "" }, code]);
            written.extend(line.remark.map(|remark| " ".repeat(column - width(code)) + remark));
            written.push_str(line_end);
        }
    }
    written
}

fn gather<'s>(text: &'s str, pieces: &[Piece<'s>]) -> Vec<Line<'s>> {
    let (mut lines, mut spacing, mut end) = (Vec::<Line>::new(), Spacing::default(), 0);
    // The indentation of the statement, and of each line that has left a bracket open.
    let (mut base, mut open, mut follows_comment) = (0, Vec::<usize>::new(), false);
    for piece in pieces {
        let (gap, own) = (&text[end..piece.span.start as usize], text[piece.span.range()].trim_end());
        let breaks = gap.replace("\r\n", "\n").matches(['\n', '\r']).count();
        if breaks > 0 || lines.is_empty() {
            let old_indent =
                gap.rsplit(['\n', '\r']).next().unwrap_or_default().replace('\t', &" ".repeat(STEP)).len();
            lines.push(Line {
                old_indent,
                follows_blank: breaks > 1 && !lines.is_empty(),
                ..Line::default()
            });
        }
        end = piece.span.end as usize;
        let line = lines.last_mut().expect("the first piece starts a line");
        if let Some(depth) = piece.depth {
            (base, spacing) = (depth * STEP, Spacing::default());
        }
        let wants_space =
            piece.tokens.as_ref().is_none_or(|tokens| spacing.wants_space(tokens, !gap.is_empty()))
                || follows_comment;
        follows_comment = piece.tokens.is_none();
        if own.starts_with("//") && !line.code.is_empty() {
            line.remark = Some(own);
            continue;
        }
        line.code.extend([if wants_space && !line.code.is_empty() { " " } else { "" }, own]);
        let Some([first, last]) = &piece.tokens else { continue };
        let opened = if matches!(first, Token::Symbol(")" | "]")) { open.pop() } else { None };
        // In brackets, a verb goes one step further in than the argument that it belongs to.
        let steps = usize::from(piece.depth.is_none())
            + usize::from(*first == Token::Symbol(".") && !open.is_empty());
        let continued = || open.last().unwrap_or(&base) + steps * STEP;
        let indent = *line.indent.get_or_insert_with(|| opened.unwrap_or_else(continued));
        if first == last && matches!(first, Token::Symbol("(" | "[")) {
            open.push(indent);
        }
    }
    lines
}

/// A comment goes with the code below it, unless it was indented further, like the block that ends above.
fn indent_comments(lines: &mut [Line]) {
    let (mut above, mut start) = (0, 0);
    for end in 0..=lines.len() {
        let below = match lines.get(end) {
            Some(line) => line.indent.map(|indent| (indent, line.old_indent)),
            None => Some((0, 0)),
        };
        let Some(below) = below else { continue };
        for comment in &mut lines[start..end] {
            let stays_above = above > below.0 && comment.old_indent > below.1;
            comment.indent = Some(if stays_above { above } else { below.0 });
        }
        (above, start) = (below.0, end + 1);
    }
}
