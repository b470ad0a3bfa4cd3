//! The model's table: rows of text, made at random and written as CSV.

use fastrand::Rng;

pub type Row = Vec<String>;

#[derive(Clone)]
pub struct Table {
    pub names: Vec<String>,
    pub rows: Vec<Row>,
}

const KEYS: &[&str] =
    &["ash", "ash", "elm", "elm", "Oak", "", "NA", "1", "1.0", "a key too long to be held inline"];
const NOTES: &[&str] = &["ash", "é", "", "7", "left, right", "a \"quoted\" word", "two\nlines", "007"];

impl Table {
    /// A column of keys, one of awkward text and two of numbers.
    pub fn random(random: &mut Rng, names: [&str; 4], most_rows: usize) -> Table {
        let count = if random.u8(..10) == 0 { random.usize(..2) } else { random.usize(2..=most_rows) };
        let row = |_| {
            let key = KEYS[random.usize(..KEYS.len())].to_owned();
            let note = match random.u8(..12) {
                0 => "longer than a small block ".repeat(5) + "is",
                _ => NOTES[random.usize(..NOTES.len())].to_owned(),
            };
            vec![key, note, random_number(random), random_number(random)]
        };
        Table { names: names.map(str::to_owned).into(), rows: (0..count).map(row).collect() }
    }

    pub fn to_csv(&self) -> String {
        let field = |cell: &String| match cell.contains([',', '"', '\n']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        let line = |row: &Row| {
            // A line of nothing but commas would not be read back as a row.
            let mark = if row.iter().all(String::is_empty) { "\"\"" } else { "" };
            format!("{mark}{}\n", row.iter().map(field).collect::<Vec<_>>().join(","))
        };
        std::iter::once(&self.names).chain(&self.rows).map(line).collect()
    }

    /// A column's name as a program writes it.
    pub fn name(&self, column: usize) -> String {
        let name = &self.names[column];
        if self.has_plain_name(column) { name.clone() } else { format!("`{name}`") }
    }

    pub fn has_plain_name(&self, column: usize) -> bool {
        let name = &self.names[column];
        name.starts_with(|first: char| first.is_ascii_lowercase()) && !name.contains(' ')
    }

    pub fn list(&self, columns: &[usize]) -> String {
        columns.iter().map(|&column| self.name(column)).collect::<Vec<_>>().join(", ")
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    pub fn columns_except(&self, left_out: &[usize]) -> Vec<usize> {
        (0..self.names.len()).filter(|column| !left_out.contains(column)).collect()
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().all(|row| is_missing(&row[column]) || number(&row[column]).is_some())
    }

    pub fn numeric_column(&self, random: &mut Rng) -> Option<usize> {
        // The `name` that `unpivot` makes is text even when there are no rows to show it.
        let suits = |&column: &usize| self.is_numeric(column) && !self.names[column].starts_with("name");
        random.choice((0..self.names.len()).filter(suits).collect::<Vec<_>>())
    }

    pub fn with_columns(&self, columns: &[usize]) -> Table {
        let rows = self.rows.iter().map(|row| pick(row, columns)).collect();
        Table { names: pick(&self.names, columns), rows }
    }

    pub fn with_rows(&self, rows: impl Iterator<Item = usize>) -> Table {
        Table { names: self.names.clone(), rows: rows.map(|row| self.rows[row].clone()).collect() }
    }

    /// The rows of each key, with keys in order of first appearance.
    pub fn groups(&self, keys: &[usize]) -> Vec<Vec<usize>> {
        let key = |row: usize| pick(&self.rows[row], keys);
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for row in 0..self.rows.len() {
            match groups.iter_mut().find(|group| key(group[0]) == key(row)) {
                Some(group) => group.push(row),
                None => groups.push(vec![row]),
            }
        }
        groups
    }

    pub fn numbers(&self, column: usize, rows: &[usize]) -> Vec<Option<f64>> {
        rows.iter().map(|&row| number(&self.rows[row][column])).collect()
    }

    /// Adds a name, with `_2` if it is taken. Gives nothing if that is taken too.
    pub fn add_name(&mut self, name: &str) -> Option<()> {
        let free =
            [name.to_owned(), format!("{name}_2")].into_iter().find(|name| self.find(name).is_none())?;
        self.names.push(free);
        Some(())
    }
}

/// Only halves and whole numbers, so that sums are exact in any order.
fn random_number(random: &mut Rng) -> String {
    match random.u8(..10) {
        0 => String::new(),
        1 => "NA".to_owned(),
        2 => format!("{}.50", random.u8(..9)),
        _ => random.i8(-4..12).to_string(),
    }
}

pub fn pick(row: &[String], columns: &[usize]) -> Row {
    columns.iter().map(|&column| row[column].clone()).collect()
}

pub fn is_missing(cell: &str) -> bool {
    cell.is_empty() || cell == "NA"
}

pub fn number(cell: &str) -> Option<f64> {
    cell.parse().ok()
}

pub fn cell(number: Option<f64>) -> String {
    // Adding zero turns -0 into 0.
    number.map_or(String::new(), |number| (number + 0.0).to_string())
}
