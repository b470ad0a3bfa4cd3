//! A command line as a user would type it.

/// Joins words, in quotes where a shell needs them.
pub fn join<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    Vec::from_iter(words.into_iter().map(|word| quote(word, cfg!(windows)))).join(" ")
}

/// An option with its value. One word holds both if the value might be taken for an option.
pub fn option(name: &str, value: Option<&str>) -> Vec<String> {
    match value {
        Some(value) if value.starts_with('-') => vec![format!("--{name}={value}")],
        Some(value) => vec![format!("--{name}"), value.to_owned()],
        None => vec![format!("--{name}")],
    }
}

fn quote(word: &str, is_for_windows: bool) -> String {
    let marks = if is_for_windows { "-_.=:/+\\" } else { "-_.=:/+,%@" };
    if !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || marks.contains(letter)) {
        word.to_owned()
    } else if is_for_windows {
        format!("\"{}\"", word.replace('"', "\"\""))
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::quote;

    #[test]
    fn only_words_that_need_them_get_quotes() {
        let words = ["rate=0.5", "", "it's $1", "a\"b\\c"];
        assert_eq!(words.map(|word| quote(word, false)), ["rate=0.5", "''", r"'it'\''s $1'", r#"'a"b\c'"#]);
        assert_eq!(words.map(|word| quote(word, true)), ["rate=0.5", "\"\"", "\"it's $1\"", r#""a""b\c""#]);
    }
}
