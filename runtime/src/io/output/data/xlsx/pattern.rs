//! Turns a column's pattern into an Excel cell format.

pub const ISO_DATE: &str = "yyyy\\-mm\\-dd";
pub const ISO_TIME: &str = r"yyyy\-mm\-dd\ hh:mm:ss";
pub const ISO_TIME_WITH_FRACTION: &str = r"yyyy\-mm\-dd\ hh:mm:ss.000";

/// Excel tells minutes from months only by the hour before them or the second after.
const DATE_FIELDS: [(&str, &str); 27] = [
    ("%H:%M", "hh:mm"),
    ("%-H:%M", "h:mm"),
    ("%I:%M", "hh:mm"),
    ("%-I:%M", "h:mm"),
    ("%M:%S", "mm:ss"),
    ("%H", "hh"),
    ("%-H", "h"),
    ("%S", "ss"),
    ("%T", "hh:mm:ss"),
    ("%R", "hh:mm"),
    ("%p", "AM/PM"),
    ("%.3f", ".000"),
    ("%Y", "yyyy"),
    ("%y", "yy"),
    ("%m", "mm"),
    ("%-m", "m"),
    ("%b", "mmm"),
    ("%h", "mmm"),
    ("%B", "mmmm"),
    ("%d", "dd"),
    ("%-d", "d"),
    ("%e", "d"),
    ("%a", "ddd"),
    ("%A", "dddd"),
    ("%F", ISO_DATE),
    ("%D", "mm\\/dd\\/yy"),
    ("%%", "\\%"),
];

/// Gives `None` if the pattern has a field that Excel lacks, such as the week.
pub fn for_dates(mut pattern: &str) -> Option<String> {
    // Excel shows twelve hours exactly when it shows AM or PM.
    if pattern.contains("%p") != (pattern.contains("%I") || pattern.contains("%-I")) {
        return None;
    }
    let mut format = String::new();
    while let Some(next) = pattern.chars().next() {
        if next == '%' {
            let (field, code) = DATE_FIELDS.iter().find(|(field, _)| pattern.starts_with(field))?;
            format.push_str(code);
            pattern = &pattern[field.len()..];
        } else {
            format.extend(['\\', next]);
            pattern = &pattern[next.len_utf8()..];
        }
    }
    Some(format)
}

/// The notation is already Excel's, except that Excel would take the `s` of a bare `Rs.` for seconds.
pub fn for_numbers(pattern: &str) -> String {
    let (mut format, mut rest) = (String::new(), pattern.chars().peekable());
    let (mut is_quoted, mut in_places) = (false, false);
    while let Some(next) = rest.next() {
        is_quoted ^= next == '"';
        in_places = !is_quoted
            && match next {
                '0' | '#' => true,
                '.' => in_places || matches!(rest.peek(), Some('0' | '#')),
                ',' => in_places,
                _ => false,
            };
        if is_quoted || in_places || "\"%;$()-+ ".contains(next) {
            format.push(next);
        } else {
            format.push('\\');
            format.extend(if next == '\\' { rest.next() } else { Some(next) });
        }
    }
    format
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_literal_parts_of_a_number_pattern_are_escaped() {
        for same in ["$#,##0.00;($#,##0.00)", "0.0%", r#"0,, "m.""#, r"0\*"] {
            assert_eq!(for_numbers(same), same);
        }
        assert_eq!(for_numbers("Rs. #,##0"), r"\R\s\. #,##0");
    }

    #[test]
    fn date_fields_become_codes() {
        assert_eq!(for_dates("%-d %b %Y").unwrap(), r"d\ mmm\ yyyy");
        assert_eq!(for_dates("%Y-W%V"), None);
        assert_eq!(for_dates("%-I:%M %p").unwrap(), r"h:mm\ AM/PM");
        assert_eq!(for_dates("%I:%M"), None);
    }
}
