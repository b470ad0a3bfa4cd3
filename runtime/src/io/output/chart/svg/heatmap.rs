//! A heatmap: a row for each series, a column for each slot, and a shade for each value.

use super::canvas::{Canvas, FAINT, Footing, LETTER, LINE, MIDDLE, length};
use super::marks::title;
use crate::io::output::chart::labels::spelled;
use crate::io::output::chart::model::Chart;
use crate::io::output::chart::scale::Scale;
use crate::io::output::chart::thinning::Grid;
use crate::io::output::chart::{numeric, palette};

const MOST_TITLES: usize = 2500;

pub fn draw(chart: &Chart, canvas: &mut Canvas) {
    let (bounds, pattern) = (numeric::bounds(chart.points().map(|point| point.value)), chart.pattern());
    let fill = |value: f64| {
        let (colour, strength) = palette::shade(value, bounds);
        format!("fill=\"#{colour:06x}\" fill-opacity=\"{:.2}\"", 0.1 + 0.9 * strength)
    };
    let mut values = Scale::of_values(chart, 6, None).marks();
    values.retain(|mark| (bounds.0..=bounds.1).contains(mark));
    if values.len() < 3 {
        values = vec![bounds.0, bounds.1];
    } else if bounds.0 < 0.0 && values[0] >= 0.0 {
        values.insert(0, bounds.0);
    }
    let mut samples = Vec::from_iter(values.into_iter().map(|value| (spelled(value, pattern), fill(value))));
    samples.dedup_by(|a, b| a.0 == b.0);
    canvas.legend(&chart.value_title, &samples);
    canvas.line_of_text(&chart.series_title, 0.0, FAINT);

    let (slots, rows) = (chart.along.places.len(), chart.series.len());
    let height = (rows as f64 * 28.0).min((rows as f64 * LINE).clamp(340.0, 900.0));
    let names = Scale::labelling(
        rows,
        (rows as f64 * 14.0 / height).ceil() as usize,
        &|row| chart.series[row].name.clone(),
        canvas.letters() / 4,
    );
    let footing = |width: f64| Footing::of_bands(slots, &chart.along.label, width, chart.along.is_ordered);
    let (area, footing) = canvas.area(names.widest_drawn() * LETTER + 9.0, height, footing);
    let grid = Grid::new(chart, if rows > 30 { 80 } else { 160 }, if slots > 20 { 60 } else { 200 });
    let (width, height) = (area.width / grid.width as f64, area.height / grid.height as f64);
    let gap = if width.min(height) > 10.0 { 1.5 } else { 0.0 };
    let has_figures = height >= 15.0
        && grid
            .cells
            .iter()
            .flatten()
            .all(|(_, point)| length(&spelled(point.value, pattern)) + 4.0 <= width);
    canvas.put(format_args!("<g shape-rendering=\"crispEdges\">\n"));
    for (place, &(row, point)) in
        grid.cells.iter().enumerate().filter_map(|(place, cell)| Some((place, cell.as_ref()?)))
    {
        let (x, y) = (
            area.left + width * (place % grid.width) as f64,
            area.top + height * (place / grid.width) as f64,
        );
        let title = if grid.cells.len() <= MOST_TITLES {
            title(chart, &chart.series[row], &point)
        } else {
            String::new()
        };
        let size = format_args!("width=\"{:.2}\" height=\"{:.2}\"", width - gap, height - gap);
        canvas.put(format_args!(
            "<rect x=\"{x:.2}\" y=\"{y:.2}\" {size} {}>{title}</rect>\n",
            fill(point.value)
        ));
        if has_figures {
            let ink = if palette::shade(point.value, bounds).1 > 0.75 { " fill=\"#fff\"" } else { "" };
            let attributes = [MIDDLE, ink, " pointer-events=\"none\""].concat();
            canvas.text(
                &spelled(point.value, pattern),
                (x + (width - gap) / 2.0, y + height / 2.0 + 3.5),
                &attributes,
            );
        }
    }
    canvas.put(format_args!("</g>\n"));
    canvas.side_labels(&names, area, true);
    canvas.foot_labels(&footing, area, &chart.along.title);
}
