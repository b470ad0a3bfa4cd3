//! Whether a space stands between two tokens on a line.

use crate::front::syntax::token::Token;

/// What the tokens of a statement so far say about the next.
#[derive(Default)]
pub struct Spacing<'s> {
    last: Option<Token<'s>>,
    /// Whether the last token was a sign that belongs to the next operand, or the colon before a range's step.
    is_prefix: bool,
    ends_operand: bool,
    /// Whether a number came before the last token.
    is_after_number: bool,
    brackets: usize,
    has_range: bool,
}

impl<'s> Spacing<'s> {
    /// Takes the next piece, by its first and last tokens. `had_space` is how the source has it.
    pub fn wants_space(&mut self, [first, last]: &[Token<'s>; 2], had_space: bool) -> bool {
        let is_step = *first == Token::Symbol(":") && self.has_range && self.brackets == 0;
        let wants_space = match (self.last.as_ref(), first) {
            (None, _) => false,
            // `a--b`, `a-- b` and `- -b` are different programs.
            (Some(Token::Symbol("++" | "--")), Token::Symbol(")" | "]" | ",")) => false,
            (Some(Token::Symbol("++" | "--")), _) | (_, Token::Symbol("++" | "--")) => had_space,
            (Some(Token::Symbol("-")), Token::Symbol("-")) => true,
            // Nor is `1 . 5` the number 1.5.
            (Some(Token::Number(_)), Token::Symbol(".")) => had_space,
            (Some(Token::Symbol(".")), Token::Number(_)) => had_space && self.is_after_number,
            (Some(Token::Symbol("(" | "[" | "." | "..")), _)
            | (_, Token::Symbol(")" | "]" | "," | "." | ".." | ":")) => false,
            (Some(Token::Name(_)), Token::Symbol("(")) => false,
            _ => !self.is_prefix,
        };
        self.is_prefix =
            is_step || (first == last && !self.ends_operand && matches!(first, Token::Symbol("-" | "!")));
        self.ends_operand =
            last.ends_operand() || (self.ends_operand && matches!(last, Token::Symbol("++" | "--")));
        self.has_range |= *first == Token::Symbol("..") && self.brackets == 0;
        match first {
            Token::Symbol("(" | "[") if first == last => self.brackets += 1,
            Token::Symbol(")" | "]") => self.brackets -= 1,
            _ => {}
        }
        self.is_after_number = matches!(self.last.replace(last.clone()), Some(Token::Number(_)));
        wants_space
    }
}
