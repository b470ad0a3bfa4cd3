//! A chart as Excel's own, beside its table.
//!
//! Where the table has a column for each series, the chart reads that, and so follows any edit. Otherwise the values are
//! laid out once more, to the right of the chart, as Excel needs them.

use rust_xlsxwriter::{
    Chart as NativeChart, ChartAxisLabelPosition, ChartFont, ChartFormat, ChartLegendPosition, ChartLine,
    ChartMarker, ChartMarkerType, ChartSolidFill, ChartType, ConditionalFormat2ColorScale,
    ConditionalFormat3ColorScale, ConditionalFormatType, Format, FormatAlign, Worksheet, XlsxError,
};

use super::{EPOCH, FIRST_SOUND_DAY, failure, pattern};
use crate::base::fault::{Fault, Outcome};
use crate::io::output::chart::model::{Chart, Measure, Point};
use crate::io::output::chart::spec::{ChartKind, ChartSpec};
use crate::io::output::chart::{labels, numeric, palette};
use crate::value::date;

const MOST_SERIES: usize = 255;
/// A longer table is thinned, as Excel is slow to draw it.
const MOST_POINTS: usize = 4000;
/// How many columns of the usual width the chart covers.
const COLUMNS_COVERED: u16 = 13;
/// In pixels.
const ROW_HEIGHT: u32 = 20;
const GREY: u32 = 0x56_61_73;

/// Where a table lies on its sheet.
pub struct Placed<'a> {
    pub top: u32,
    /// The first row under it.
    pub end: u32,
    pub width: u16,
    /// Its rows without the last total, if those lie together under a header.
    pub rows: Option<usize>,
    /// Whether a column's cells were all written as numbers or dates.
    pub is_typed: &'a dyn Fn(usize) -> bool,
}

/// The cells of one series: the row of its name, how many rows follow, and the columns of its slots and its values.
struct SeriesCells {
    top: u32,
    rows: usize,
    x: u16,
    y: u16,
}

/// Puts a chart to the right of its table.
pub fn add(
    sheet: &mut Worksheet,
    mut chart: Chart,
    spec: &ChartSpec<usize>,
    table: &Placed,
    title: &str,
) -> Outcome {
    if chart.points().next().is_none() {
        return Ok(());
    } else if chart.kind == ChartKind::Heatmap {
        return heatmap(sheet, &chart, table.top, table.width + 1).map_err(failure);
    } else if chart.series.len() > MOST_SERIES {
        let fault = Fault::error(format!(
            "this chart has {} series, and Excel's can have {MOST_SERIES}",
            chart.series.len()
        ));
        return Err(fault.hint("chart fewer, or write the report as `html`"));
    }
    let is_direct = table.rows.is_some_and(|rows| rows <= MOST_POINTS)
        && spec.series.is_empty()
        && spec.x.len() == 1
        && (chart.along.is_in_row_order
            || (chart.kind == ChartKind::Scatter && chart.along.measure != Measure::Categories))
        && spec
            .values
            .iter()
            .chain(spec.x.iter().filter(|_| chart.along.measure != Measure::Categories))
            .all(|&column| (table.is_typed)(column));
    let form = Form::of(&chart);
    let sources = if is_direct {
        spec.values
            .iter()
            .map(|&y| SeriesCells {
                top: table.top,
                rows: table.rows.unwrap_or(0),
                x: spec.x[0] as u16,
                y: y as u16,
            })
            .collect()
    } else {
        chart.fit(MOST_POINTS / 4);
        lay_out(sheet, &chart, form, table.top, table.width + 1 + COLUMNS_COVERED).map_err(failure)?
    };
    let native = native(&chart, form, &sheet.name(), &sources, title);
    // Only the table and its chart are printed.
    let bottom = table.end.max(table.top + height(&chart) / ROW_HEIGHT + 1);
    sheet.set_print_area(0, 0, bottom.min(1_048_575), table.width + COLUMNS_COVERED - 1).map_err(failure)?;
    sheet.insert_chart(table.top, table.width + 1, &native).map(drop).map_err(failure)
}

/// How Excel is told the places along the axis.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Labels,
    Dates,
    /// Each series has its own, as numbers.
    Pairs,
}

impl Form {
    fn of(chart: &Chart) -> Self {
        let has_repeats = chart
            .series
            .iter()
            .any(|series| series.points.windows(2).any(|pair| pair[0].slot == pair[1].slot));
        let is_sparse = chart.series.iter().any(|series| series.points.len() < chart.along.places.len());
        let are_days = chart.along.places.iter().all(|day| day.fract() == 0.0);
        match (chart.kind, chart.along.measure) {
            (_, Measure::Days) if chart.along.places[0] < FIRST_SOUND_DAY.into() => Form::Labels,
            (ChartKind::Scatter, _) => Form::Pairs,
            (ChartKind::Line, _) if has_repeats => Form::Pairs,
            (ChartKind::Area, Measure::Days) if are_days => Form::Dates,
            (ChartKind::Line, Measure::Days)
                if are_days && !is_sparse && chart.along.places.len() <= MOST_POINTS / 2 =>
            {
                Form::Dates
            }
            (ChartKind::Line, Measure::Numbers | Measure::Days) => Form::Pairs,
            _ => Form::Labels,
        }
    }
}

/// Writes a chart's values from column `left` on, and says where each series lies.
fn lay_out(
    sheet: &mut Worksheet,
    chart: &Chart,
    form: Form,
    top: u32,
    left: u16,
) -> Result<Vec<SeriesCells>, XlsxError> {
    let (heading, along) = (Format::new().set_bold().set_font_color(GREY), &chart.along);
    let of_places = Format::new().set_num_format(place_code(chart).unwrap_or_default());
    let mut shared =
        Vec::from_iter(chart.series.iter().flat_map(|series| &series.points).map(|point| point.slot));
    shared.sort_unstable();
    shared.dedup();
    let mut sources = Vec::new();
    for (index, series) in (0..).zip(&chart.series) {
        let (x, y) = if form == Form::Pairs {
            (left + 2 * index, left + 2 * index + 1)
        } else {
            (left, left + 1 + index)
        };
        let slots = if form == Form::Pairs {
            series.points.iter().map(|point| point.slot).collect()
        } else {
            shared.clone()
        };
        if form == Form::Pairs || index == 0 {
            sheet.write_string_with_format(top, x, &along.title, &heading)?.set_column_width(x, 18)?;
            for (row, &slot) in (top + 1..).zip(&slots) {
                match (form, along.measure) {
                    // A bin's name must not wrap.
                    (Form::Labels, Measure::Bins(_)) => {
                        sheet.write_string(row, x, (along.label)(slot).replace(' ', "\u{a0}"))?
                    }
                    (Form::Labels, _) => sheet.write_string(row, x, (along.label)(slot))?,
                    (_, Measure::Days) => sheet.write_number_with_format(
                        row,
                        x,
                        along.places[slot] + f64::from(EPOCH),
                        &of_places,
                    )?,
                    _ => sheet.write_number_with_format(row, x, along.places[slot], &of_places)?,
                };
            }
        }
        let name = if series.name.is_empty() { &chart.value_title } else { &series.name };
        sheet
            .write_string_with_format(top, y, name, &heading.clone().set_align(FormatAlign::Right))?
            .set_column_width(y, 14)?;
        let of_values =
            Format::new().set_num_format(series.pattern.map(pattern::for_numbers).unwrap_or_default());
        for (at, Point { slot, value, .. }) in
            series.points.iter().enumerate().filter(|(_, point)| !point.value.is_nan())
        {
            let row = if form == Form::Pairs { at } else { slots.partition_point(|other| other < slot) };
            sheet.write_number_with_format(top + 1 + row as u32, y, *value, &of_values)?;
        }
        sources.push(SeriesCells { top, rows: slots.len().max(1), x, y });
    }
    Ok(sources)
}

/// Excel's format for the places along the axis, if they need one.
fn place_code(chart: &Chart) -> Option<String> {
    let (along, own) = (&chart.along, chart.along.pattern);
    match along.measure {
        Measure::Days => {
            Some(own.filter(|own| date::is_pattern(own)).and_then(pattern::for_dates).unwrap_or_else(|| {
                let has_clock = along.places.iter().any(|day| day.fract() != 0.0);
                let are_months = along
                    .places
                    .iter()
                    .all(|&day| date::to_civil(day as i32).is_some_and(|civil| civil.day() == 1));
                if has_clock {
                    "d mmm hh:mm"
                } else if are_months {
                    "mmm yyyy"
                } else {
                    "d mmm yyyy"
                }
                .to_owned()
            }))
        }
        Measure::Numbers => own.filter(|own| !date::is_pattern(own)).map(pattern::for_numbers),
        _ => None,
    }
}

/// Excel's chart of these cells.
fn native(chart: &Chart, form: Form, sheet: &str, sources: &[SeriesCells], title: &str) -> NativeChart {
    let (along, slots) = (&chart.along, chart.along.places.len());
    let is_horizontal = has_horizontal_bars(chart);
    let mut native = NativeChart::new(match (chart.kind, form) {
        (ChartKind::Scatter, Form::Pairs) => ChartType::Scatter,
        (_, Form::Pairs) => ChartType::ScatterStraight,
        (ChartKind::Line | ChartKind::Scatter, _) => ChartType::Line,
        (ChartKind::Area, _) => ChartType::AreaStacked,
        (ChartKind::Stacked, _) if is_horizontal => ChartType::BarStacked,
        (ChartKind::Stacked, _) => ChartType::ColumnStacked,
        _ if is_horizontal => ChartType::Bar,
        _ => ChartType::Column,
    });
    for (index, &SeriesCells { top, rows, x, y }) in sources.iter().enumerate() {
        let (colour, cells) =
            (palette::colour(index), |column: u16| (sheet, top + 1, column, top + rows as u32, column));
        let series =
            native.add_series().set_name((sheet, top, y)).set_categories(cells(x)).set_values(cells(y));
        let mut solid = ChartFormat::new();
        solid.set_solid_fill(ChartSolidFill::new().set_color(colour)).set_no_border();
        let mut dot = ChartMarker::new();
        dot.set_type(ChartMarkerType::Circle).set_size(if rows > 500 { 3 } else { 5 }).set_format(&mut solid);
        match chart.kind {
            ChartKind::Scatter => series.set_marker(&dot).set_format(ChartFormat::new().set_no_line()),
            ChartKind::Line if rows <= 40 && (sources.len() <= 8 || rows == 1) => {
                series.set_marker(&dot).set_format(ChartLine::new().set_color(colour).set_width(2))
            }
            ChartKind::Line => series.set_format(ChartLine::new().set_color(colour).set_width(1.25)),
            kind => series.set_format(&mut solid).set_gap(if kind == ChartKind::Histogram { 5 } else { 50 }),
        };
    }
    let (mut faint, mut rule) = (ChartFont::new(), ChartLine::new());
    faint.set_color(GREY).unset_bold();
    rule.set_color(0xe0_e4_ea);
    match title {
        "" => native.title().set_hidden(),
        _ => native.title().set_name(&as_text(title)).set_font(ChartFont::new().set_size(13).set_bold()),
    };
    if chart.has_legend() {
        native.legend().set_position(ChartLegendPosition::Bottom)
    } else {
        native.legend().set_hidden()
    };

    // The crate's X axis is the level one, whichever way the bars lie.
    let x = if is_horizontal { native.y_axis().set_reverse() } else { native.x_axis() };
    x.set_name(&as_text(&along.title))
        .set_name_font(&faint)
        .set_major_gridlines(false)
        .set_label_position(ChartAxisLabelPosition::Low);
    place_code(chart)
        .filter(|_| form != Form::Labels)
        .into_iter()
        .for_each(|code| _ = x.set_num_format(code));
    match (form, along.measure) {
        (Form::Dates, _) => _ = x.set_date_axis(true),
        // To Excel these days are plain numbers, which it would mark at odd times.
        (Form::Pairs, Measure::Days) => {
            let [first, last] = [0, slots - 1].map(|slot| along.places[slot] + f64::from(EPOCH));
            let steps = [1, 5, 15, 60, 180, 360, 720].map(|minutes| f64::from(minutes) / 1440.0);
            let step = steps
                .into_iter()
                .find(|step| last - first <= 7.0 * step)
                .unwrap_or(((last - first) / 7.0).ceil());
            x.set_min((first / step + 1e-6).floor() * step)
                .set_max((last / step - 1e-6).ceil() * step)
                .set_major_unit(step);
        }
        (Form::Labels, Measure::Bins(_)) => _ = x.set_label_interval(slots.div_ceil(8) as u16),
        _ => {}
    }
    let y = if is_horizontal { native.x_axis() } else { native.y_axis() };
    y.set_major_gridlines(true).set_major_gridlines_line(&rule).set_format(ChartFormat::new().set_no_line());
    y.set_label_position(if is_horizontal {
        ChartAxisLabelPosition::High
    } else {
        ChartAxisLabelPosition::Low
    });
    chart.pattern().into_iter().for_each(|own| _ = y.set_num_format(pattern::for_numbers(own)));
    if !chart.value_title.is_empty() {
        y.set_name(&as_text(&chart.value_title)).set_name_font(&faint);
    }
    native.set_width(760).set_height(height(chart));
    native
}

/// Whether the bars run to the right, to leave room for their names.
fn has_horizontal_bars(chart: &Chart) -> bool {
    let (along, slots) = (&chart.along, chart.along.places.len());
    chart.kind.has_bands()
        && !along.is_ordered
        && slots <= 100
        && (0..slots).any(|slot| labels::width(&(along.label)(slot)) * slots > 90)
}

/// In pixels, with room for a long legend.
fn height(chart: &Chart) -> u32 {
    let bars = if has_horizontal_bars(chart) { chart.along.places.len() * 22 + 140 } else { 0 };
    bars.max(380) as u32 + (chart.series.len() / 7) as u32 * ROW_HEIGHT
}

/// The crate takes a title such as `Q1!A1` for a reference to a cell. A zero-width space at each end prevents that.
fn as_text(title: &str) -> String {
    let title = String::from_iter(
        title.chars().filter(|character| !matches!(character, '\u{fffe}' | '\u{ffff}')).take(250),
    );
    if title.contains('!') || title.starts_with('=') { format!("\u{200b}{title}\u{200b}") } else { title }
}

/// Excel has no such chart, so this is a block of cells with a colour scale.
fn heatmap(sheet: &mut Worksheet, chart: &Chart, top: u32, left: u16) -> Result<(), XlsxError> {
    let (bold, slots) = (Format::new().set_bold(), chart.along.places.len());
    let (bottom, right) =
        (top + chart.series.len() as u32, left.saturating_add(slots.try_into().unwrap_or(u16::MAX)));
    sheet.write_string_with_format(
        top,
        left,
        format!("{} \\ {}", chart.series_title, chart.along.title),
        &bold,
    )?;
    sheet.set_column_width(left, 20)?;
    for (column, label) in (left + 1..=right).zip((0..slots).map(&chart.along.label)) {
        sheet.set_column_width(column, (labels::width(&label) as f64 + 2.0).clamp(10.0, 24.0))?;
        sheet.write_string_with_format(top, column, label, &bold.clone().set_align(FormatAlign::Right))?;
    }
    let format = Format::new().set_num_format(chart.pattern().map(pattern::for_numbers).unwrap_or_default());
    for (row, series) in (top + 1..).zip(&chart.series) {
        sheet.write_string_with_format(row, left, &series.name, &bold)?;
        for point in series.filled() {
            sheet.write_number_with_format(row, left + 1 + point.slot as u16, point.value, &format)?;
        }
    }
    let (blue, orange, pale) = (0x6f_ae_dc, 0xf0_a0_68, 0xfa_fb_fd);
    match numeric::bounds(chart.points().map(|point| point.value)) {
        (..0.0, high) if high > 0.0 => {
            let scale = ConditionalFormat3ColorScale::new()
                .set_midpoint(ConditionalFormatType::Number, 0)
                .set_midpoint_color(pale);
            sheet.add_conditional_format(
                top + 1,
                left + 1,
                bottom,
                right,
                &scale.set_minimum_color(orange).set_maximum_color(blue),
            )
        }
        (low, _) => {
            let (least, greatest) = if low < 0.0 { (orange, pale) } else { (pale, blue) };
            let scale =
                ConditionalFormat2ColorScale::new().set_minimum_color(least).set_maximum_color(greatest);
            sheet.add_conditional_format(top + 1, left + 1, bottom, right, &scale)
        }
    }
    .map(drop)
}
