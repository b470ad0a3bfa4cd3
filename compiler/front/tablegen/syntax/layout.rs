//! Turns lines and indentation into tokens, and settles the few tokens whose meaning depends on their
//! neighbours. The grammar is then free of context.

use tgn_runtime::base::fault::{Fault, Outcome, Span};
use tgn_runtime::base::limits;

use crate::front::syntax::nesting::too_deep;
use crate::front::syntax::token::{Lexeme, Token};

/// Gives the tokens that the grammar sees, with `Newline`, `Indent` and `Dedent` where they count.
pub fn lay_out<'s>(source: &'s str, lexemes: Vec<Lexeme<'s>>) -> Outcome<Vec<Lexeme<'s>>> {
    let mut layout = Layout { source, done: Vec::new(), indents: vec![""], depth: 0 };
    let mut lexemes = lexemes.into_iter().peekable();
    while let Some(lexeme) = lexemes.next() {
        if layout.starts_statement(&lexeme) {
            layout.start_line(lexeme.span)?;
        }
        let next = lexemes.peek().filter(|next| !layout.breaks_line(lexeme.span.end, next.span.start));
        layout.push(lexeme, next.map(|next| &next.token));
    }
    let end = layout.end_line();
    (1..layout.indents.len()).for_each(|_| layout.done.push(Lexeme { token: Token::Dedent, span: end }));
    Ok(layout.done)
}

/// The tokens so far, and the blocks and brackets that are open.
struct Layout<'s> {
    source: &'s str,
    done: Vec<Lexeme<'s>>,
    /// The indentation of each open block.
    indents: Vec<&'s str>,
    /// How many brackets are open.
    depth: usize,
}

impl<'s> Layout<'s> {
    fn breaks_line(&self, from: u32, to: u32) -> bool {
        self.source[from as usize..to as usize].contains(['\n', '\r'])
    }

    /// A statement goes on inside brackets, after a comma or an operator, and before a dot.
    fn starts_statement(&self, lexeme: &Lexeme) -> bool {
        let Some(last) = self.done.last() else { return true };
        let invites_more = matches!(last.token, Token::Symbol(symbol) if !matches!(symbol, ")" | "]" | "++" | "--" | ":"))
            || last.token == Token::Keyword("in");
        self.depth == 0
            && !invites_more
            && lexeme.token != Token::Symbol(".")
            && self.breaks_line(last.span.end, lexeme.span.start)
    }

    fn end_line(&mut self) -> Span {
        let end = self.done.last().map(|last| Span { start: last.span.end, end: last.span.end });
        self.done.extend(end.map(|span| Lexeme { token: Token::Newline, span }));
        end.unwrap_or_default()
    }

    fn start_line(&mut self, span: Span) -> Outcome {
        let is_first = self.done.is_empty();
        self.end_line();
        let line = self.source[..span.start as usize].rsplit(['\n', '\r']).next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_start().len()];
        let current = *self.indents.last().expect("the top level is never closed");
        if is_first {
            self.indents[0] = indent;
        } else if indent.len() > current.len() && indent.starts_with(current) {
            self.indents.push(indent);
            self.done.push(Lexeme { token: Token::Indent, span });
        } else if let Some(level) = self.indents.iter().position(|&open| open == indent) {
            self.done.extend(self.indents.drain(level + 1..).map(|_| Lexeme { token: Token::Dedent, span }));
        } else if current.starts_with(indent) {
            return Err(Fault::error("this line's indentation matches no block above it")
                .at(span)
                .hint("line it up with its block"));
        } else {
            let fault =
                Fault::error("this line's indentation mixes tabs and spaces differently from the line above");
            return Err(fault.at(span).hint("indent a block with tabs only or with spaces only"));
        }
        if self.indents.len() > limits::NESTING + 1 { Err(too_deep(span)) } else { Ok(()) }
    }

    /// `next` is the token after this one, if it is on the same line.
    fn push(&mut self, Lexeme { token, span }: Lexeme<'s>, next: Option<&Token>) {
        let last = self.done.last().map(|last| &last.token);
        let starts_line = matches!(last, None | Some(Token::Newline | Token::Indent | Token::Dedent));
        let before_colon = next == Some(&Token::Symbol(":"));
        let is_label = before_colon && self.depth > 0 && !self.is_in_function_heading();
        let before_operand = matches!(
            next,
            Some(Token::Name(_) | Token::Number(_) | Token::Backticked(_) | Token::Symbol("("))
        );
        let token = match token {
            Token::Keyword(word) if last == Some(&Token::Symbol(".")) || is_label => Token::Name(word),
            Token::Keyword("if") if last == Some(&Token::Keyword("else")) => {
                self.done.pop();
                Token::Keyword("elseif")
            }
            Token::Name("global") if starts_line && matches!(next, Some(Token::Name(_))) => {
                Token::Keyword("global")
            }
            Token::Name("use") if starts_line && matches!(next, Some(Token::Text(_))) => {
                Token::Keyword("use")
            }
            // Anywhere but in `x not in xs`, `not` is a name like any other.
            Token::Name("not")
                if last.is_some_and(Token::ends_operand) && next == Some(&Token::Keyword("in")) =>
            {
                Token::Keyword("not")
            }
            // `a--b` subtracts a negative, and `--1` is 1.
            Token::Symbol("--")
                if before_operand
                    && (last.is_some_and(Token::ends_operand) || matches!(next, Some(Token::Number(_)))) =>
            {
                self.done.push(Lexeme { token: Token::Symbol("-"), span });
                Token::Symbol("-")
            }
            other => other,
        };
        match token {
            Token::Symbol("(" | "[") => self.depth += 1,
            Token::Symbol(")" | "]") => self.depth -= 1,
            _ => {}
        }
        self.done.push(Lexeme { token, span });
    }

    fn is_in_function_heading(&self) -> bool {
        let mut line = self.done.iter().rev().take_while(|lexeme| lexeme.token != Token::Newline);
        line.any(|lexeme| lexeme.token == Token::Keyword("func"))
    }
}
