//! Prints a race's ratios, a column for each class, and then the file on which we do worst.

use crate::race::{Heat, Judged, Race, Score, by_class, geometric_mean};

/// Our speed over the peer's, our bytes over its bytes, and a note.
type Cell = Option<(f64, f64, String)>;

fn ratios(ours: Score, peer: Score, note: String) -> Cell {
    Some((peer.seconds / ours.seconds, ours.bytes / peer.bytes, note))
}

/// The file with the lowest speed, and how many are over 1% slower than the peer or have no cell.
fn worst(heats: &[Heat<'_>], cell: impl Fn(&[Score]) -> Cell) -> String {
    let speeds: Vec<_> =
        heats.iter().filter_map(|(file, scores)| Some((cell(scores)?.0, file))).collect();
    let Some((least, file)) = speeds.iter().min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return String::new();
    };
    let slower = speeds.iter().filter(|(speed, _)| *speed < 0.99).count();
    let larger = match heats.len() - speeds.len() {
        0 => String::new(),
        count => format!(", {count} larger at every effort"),
    };
    format!("  worst {least:.2}x {}, {slower} of {} slower{larger}", file.name, heats.len())
}

fn print_row(race: &Race, label: &str, heats: &[Heat<'_>], cell: impl Fn(&[Score]) -> Cell) {
    let mut cells: Vec<Cell> = by_class(heats).iter().map(|(_, scores)| cell(scores)).collect();
    let mean = cells.iter().map(Option::as_ref).collect::<Option<Vec<_>>>().map(|all| {
        let speed = geometric_mean(all.iter().map(|cell| cell.0));
        (speed, geometric_mean(all.iter().map(|cell| cell.1)), String::new())
    });
    cells.push(mean);
    let text = |cell: &Cell| match cell {
        None => "all larger".into(),
        Some((speed, _, note)) if race.judged == Judged::BySpeed || !note.is_empty() => {
            format!("{speed:.2}x{note}")
        }
        Some((speed, size, _)) => format!("{speed:.2}x {size:.3}"),
    };
    println!(
        "{label:34}{}{}",
        cells.iter().map(|cell| format!("{:>14}", text(cell))).collect::<String>(),
        worst(heats, cell)
    );
}

pub fn print(race: &Race, heats: &[Heat<'_>]) {
    if heats.is_empty() {
        return println!("\n{}: SKIPPED, as the corpus has no file for it", race.name);
    }
    let sizes = if race.judged == Judged::BySpeed { "" } else { ", and our bytes over its bytes" };
    println!("\n{}: our speed over the peer's{sizes}", race.name);
    let names = by_class(heats).into_iter().map(|class| class.0).chain(["mean"]);
    println!("{:34}{}", "", names.map(|name| format!("{name:>14}")).collect::<String>());
    let count = race.ours.len();
    for (peer, peer_name) in (count..).zip(race.peers) {
        for (ours, name) in race.ours.iter().enumerate() {
            let cell = |scores: &[Score]| ratios(scores[ours], scores[peer], String::new());
            print_row(race, &format!("{name} / {peer_name}"), heats, cell);
        }
        if race.judged == Judged::AtNoMoreBytes {
            print_row(race, "  at no more bytes (effort)", heats, |scores| {
                let small_enough =
                    (0..count).filter(|&ours| scores[ours].bytes <= scores[peer].bytes);
                let best = small_enough
                    .min_by(|&a, &b| scores[a].seconds.total_cmp(&scores[b].seconds))?;
                ratios(scores[best], scores[peer], format!(" ({})", best + 1))
            });
        }
    }
    if race.judged == Judged::BySpeed && race.peers.len() > 1 {
        print_row(race, &format!("{} / the fastest", race.ours[0]), heats, |scores| {
            let fastest = scores[count..].iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds))?;
            ratios(scores[0], *fastest, String::new())
        });
    }
}
