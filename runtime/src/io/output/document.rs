//! The formats for people, in which a run's text, tables and charts make one document.

use super::chart::labels::escaped;
use super::chart::model::Chart;
use super::chart::spec::ChartSpec;
use super::chart::{plain_svg, svg, terminal};
use super::data::xlsx;
use super::text::colour::{BOLD, Screen};
use super::text::{display, html, latex, markdown, table};
use super::whole_table::WholeTable;
use super::{Destination, Format, Prose};
use crate::base::fault::{Fault, Outcome};

/// What a run has written so far in a format for people.
pub struct Document {
    format: Format,
    /// How many tables and passages have been written.
    blocks: usize,
    has_picture: bool,
    /// The first that the program gave.
    title: Option<String>,
    /// The body of a report's page. It waits for the end, since its title may come at any time.
    page: Option<String>,
    /// The sheets so far, in the `xlsx` format.
    book: Option<xlsx::Book>,
}

impl Document {
    /// A page is styled as a report if `is_report`, or if the first thing in it calls for that.
    pub fn new(format: Format, is_report: bool) -> Self {
        let (page, book) = (
            (format == Format::Html && is_report).then(String::new),
            (format == Format::Xlsx).then(xlsx::Book::default),
        );
        Self { format, blocks: 0, has_picture: false, title: None, page, book }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks == 0
    }

    pub fn prose(&mut self, kind: Prose, text: &str, to: &mut Destination) -> Outcome {
        let lines = Vec::from_iter(text.lines().map(escaped));
        if text.trim().is_empty() {
            return Ok(());
        } else if kind == Prose::Title && self.title.is_none() {
            self.title = Some(lines.join(" "));
        }
        let text = match self.format {
            Format::Xlsx => {
                self.blocks += 1;
                return self.book.iter_mut().try_for_each(|book| book.add_prose(kind, text));
            }
            Format::Svg => return Ok(()),
            Format::Html => html::prose(kind, &lines),
            Format::Markdown => markdown::prose(kind, &lines),
            Format::Latex => latex::prose(kind, &lines),
            _ => plain_prose(kind, &lines, to.screen()),
        };
        self.begin_block(true, to)?;
        self.write(&text, to)
    }

    /// Writes a table, or its charts. Gives a note if some of the table was left out.
    pub fn table(&mut self, table: &WholeTable, to: &mut Destination) -> Outcome<Option<Fault>> {
        let (look, screen) = (&table.layout.look, to.screen());
        let spec = match self.format {
            Format::Svg | Format::Chart => {
                ChartSpec::asked(table).or_else(|| ChartSpec::of_scenarios(table, self.format == Format::Svg))
            }
            Format::Html | Format::Xlsx => ChartSpec::asked(table),
            Format::Table if to.is_terminal => ChartSpec::asked(table),
            _ => None,
        };
        let panels = spec.clone().map_or(Vec::new(), ChartSpec::panels);
        let mut charts = panels.iter().map(|panel| Chart::new(table, panel)).collect::<Outcome<Vec<_>>>()?;
        let (name, rows) =
            (look.name.as_deref().map_or(String::new(), escaped), look.with_totals(table.rows));
        let shown = table.with_totals(&rows);
        if let Some(book) = &mut self.book {
            self.blocks += 1;
            return book.add(&shown, spec.as_ref().zip(charts.pop())).map(|()| None);
        }
        self.begin_block(!look.is_plain(), to)?;
        let (format, is_report) = (self.format, self.page.is_some());
        let title = if name.is_empty() { self.title.clone().unwrap_or_default() } else { name.clone() };
        self.has_picture = true;
        let write = &mut |text: &str| self.write(text, to);
        if matches!(format, Format::Table | Format::Chart) && !name.is_empty() {
            write(&(screen.styled(BOLD, &name) + "\n"))?;
        }
        match (format, spec) {
            (Format::Svg, None) => plain_svg::write(table, write),
            (Format::Svg, Some(_)) => {
                charts.iter_mut().for_each(|chart| chart.fit(svg::COLUMNS));
                write(&svg::picture(&charts, &title))
            }
            (Format::Html, Some(_)) => {
                charts.into_iter().try_for_each(|chart| html::write_chart(chart, &name, write))
            }
            (_, Some(_)) => charts.iter_mut().enumerate().try_for_each(|(place, chart)| {
                write(if place > 0 { "\n" } else { "" })?;
                terminal::write(chart, screen, write)
            }),
            (Format::Chart, None) => {
                terminal::bars::write(table, Screen { has_colour: false, ..screen }, write)
            }
            (Format::Table, None) => return table::write(&shown, screen, &mut |bytes| to.write(bytes)),
            _ if table.width() == 0 => Ok(()),
            (Format::Html, None) if is_report => {
                html::write_figure(&shown, &html::View::whole(&shown), &name, write)
            }
            (Format::Html, None) => html::write(&shown, &html::View::whole(&shown), write),
            (Format::Latex, None) => latex::write(&shown, &name, write),
            (_, None) => markdown::write(&shown, &name, write),
        }
        .map(|()| None)
    }

    pub fn finish(mut self, to: &mut Destination) -> Outcome {
        if let Some(book) = self.book.take() {
            return to.write(&book.into_bytes(self.title.as_deref())?);
        }
        let parts = match (self.format, self.page) {
            (Format::Html, Some(body)) => {
                vec![html::report_start(self.title.as_deref()), body, html::PAGE_END.to_owned()]
            }
            (Format::Html, None) if self.blocks == 0 => {
                vec![html::PAGE_START.to_owned(), html::PAGE_END.to_owned()]
            }
            (Format::Html, None) => vec![html::PAGE_END.to_owned()],
            (Format::Svg, _) if !self.has_picture => vec![plain_svg::BLANK.to_owned()],
            _ => Vec::new(),
        };
        parts.iter().try_for_each(|part| to.write(part.as_bytes()))
    }

    fn begin_block(&mut self, is_of_report: bool, to: &mut Destination) -> Outcome {
        self.blocks += 1;
        if self.format == Format::Html && self.blocks == 1 && is_of_report {
            self.page.get_or_insert_default();
        }
        match self.format {
            _ if self.blocks > 1 => self.write("\n", to),
            Format::Html if self.page.is_none() => self.write(html::PAGE_START, to),
            _ => Ok(()),
        }
    }

    fn write(&mut self, text: &str, to: &mut Destination) -> Outcome {
        let Some(page) = &mut self.page else { return to.write(text.as_bytes()) };
        page.push_str(text);
        Ok(())
    }
}

/// A title and a heading are underlined.
fn plain_prose(kind: Prose, lines: &[String], screen: Screen) -> String {
    let (text, width) =
        (lines.join("\n"), lines.iter().map(|line| display::width(line.as_bytes())).max().unwrap_or(0));
    let rule = |mark: &str| mark.repeat(width.min(screen.window.unwrap_or(width)));
    match kind {
        Prose::Title => format!("{}\n{}\n", screen.styled(BOLD, &text), rule("=")),
        Prose::Heading => format!("{}\n{}\n", screen.styled(BOLD, &text), rule("-")),
        Prose::Paragraph => text + "\n",
    }
}
