//! Draws size against speed, for a race among efforts.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

use crate::race::{Class, Race, mean_scores};

const OURS: RGBColor = RGBColor(0x1f, 0x6f, 0xb4);
const PEERS: RGBColor = RGBColor(0xc8, 0x55, 0x1b);

/// Both axes are relative to the middle peer.
pub fn draw(race: &Race, classes: &[Class<'_>], path: &Path) -> Result<(), Box<dyn Error>> {
    let means = mean_scores(&classes.iter().map(|class| &class.1[..]).collect::<Vec<_>>());
    let middle = race.peers.len() / 2;
    let (base, base_name) = (means[race.ours.len() + middle], race.peers[middle]);
    let points: Vec<_> = means
        .iter()
        .map(|score| (base.seconds / score.seconds, score.bytes / base.bytes))
        .collect();
    let range = |of: fn(&(f64, f64)) -> f64, margin: f64| {
        points.iter().map(of).fold(f64::MAX, f64::min) / margin
            ..points.iter().map(of).fold(0.0, f64::max) * margin
    };

    let area = SVGBackend::new(path, (720, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let speeds = range(|point| point.0, 2.0);
    let doublings =
        (-8..8).map(|power| 2f64.powi(power)).filter(|speed| speeds.contains(speed)).collect();
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(60)
        .build_cartesian_2d(
            speeds.log_scale().with_key_points(doublings),
            range(|point| point.1, 1.05),
        )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 16))
        .x_label_formatter(&|speed| format!("{speed}x"))
        .x_desc(format!("Speed over {base_name} (right is faster)"))
        .y_desc(format!("Bytes over {base_name} (lower is smaller)"))
        .draw()?;
    let (ours, peers) = points.split_at(race.ours.len());
    // The efforts lie close together, so only the first is named in full.
    let mut efforts: Vec<_> =
        race.ours.iter().map(|name| name.trim_start_matches("effort ")).collect();
    efforts[0] = race.ours[0];
    for (points, names, color, offset) in
        [(ours, &efforts[..], OURS, (-4, 9)), (peers, race.peers, PEERS, (-50, -26))]
    {
        chart.draw_series(LineSeries::new(points.iter().copied(), color.stroke_width(2)))?;
        chart.draw_series(points.iter().zip(names).map(|(&point, &name)| {
            EmptyElement::at(point)
                + Circle::new((0, 0), 4, color.filled())
                + Text::new(name, offset, ("sans-serif", 16).into_font().color(&color))
        }))?;
    }
    Ok(area.present()?)
}
