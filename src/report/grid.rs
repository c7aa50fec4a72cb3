//! The table that textbooks print: a line for each file, and a column for each method.

use pixwring::compare::{CompareOptions, Comparison, Row};

use super::csv::{as_text, record};
use super::words::{count, escape};
use crate::compare::Family;

/// The bytes of several files under a few methods, as `pixwring compare --grid` prints them.
///
/// ```
/// use pixwring::Input;
/// use pixwring::compare::{CompareOptions, compare};
/// use pixwring::report::Grid;
///
/// let options = CompareOptions::default().with_grid(true);
/// let mut grid = Grid::new(&options);
/// grid.add("art", &compare(Input::from_path("fixtures/art.png"), &Default::default(), &options)?);
/// assert_eq!(grid.to_csv()[0], "file,png,gif,arithmetic,arithmetic+left");
/// assert!(grid.to_markdown()[2].starts_with("| art |"));
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grid {
    pub(crate) columns: Vec<String>,
    files: Vec<Line>,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) name: String,
    pub(crate) cells: Vec<Option<Cell>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub(crate) bytes: u64,
    pub(crate) is_lossy: bool,
    /// An entropy is not.
    pub(crate) is_file: bool,
    family: Family,
}

impl Line {
    fn smallest(&self, is_among: impl Fn(&Cell) -> bool) -> Option<u64> {
        let exact = self.cells.iter().flatten().filter(|cell| cell.is_file && !cell.is_lossy);
        exact.filter(|cell| is_among(cell)).map(|cell| cell.bytes).min()
    }

    /// The bytes of the smallest exact file.
    pub(crate) fn best(&self) -> Option<u64> {
        self.smallest(|_| true)
    }

    /// Each cell's number, with `mark` after it if it is lossy.
    pub(crate) fn texts(&self, mark: &str) -> impl Iterator<Item = String> {
        let text =
            move |cell: Cell| format!("{}{}", cell.bytes, if cell.is_lossy { mark } else { "" });
        self.cells.iter().map(move |cell| cell.map(text).unwrap_or_default())
    }
}

impl Default for Grid {
    fn default() -> Self {
        Self::new(&CompareOptions::default())
    }
}

impl Grid {
    /// An empty one, with the columns that these `options` call for.
    pub fn new(options: &CompareOptions) -> Self {
        Self {
            columns: options.columns().iter().map(ToString::to_string).collect(),
            files: Vec::new(),
        }
    }

    /// Adds a line for the file called `name`. A column for which it has no row stays empty.
    pub fn add(&mut self, name: &str, found: &Comparison) {
        let cell = |column: &String| {
            let among = |rows: &[Row], is_file| {
                let row = rows.iter().find(|row| row.name == *column)?;
                Some(Cell {
                    bytes: row.bytes,
                    is_lossy: row.error.is_some(),
                    is_file,
                    family: row.family,
                })
            };
            among(&found.rows, true).or(among(&found.entropies, false))
        };
        self.files
            .push(Line { name: escape(name), cells: self.columns.iter().map(cell).collect() });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The files, and after several their total. A column that lacks any of them has none.
    pub(crate) fn lines(&self) -> Vec<Line> {
        let sum = |a: Option<Cell>, b: Option<Cell>| {
            Some(Cell { bytes: a?.bytes + b?.bytes, is_lossy: a?.is_lossy || b?.is_lossy, ..a? })
        };
        let total =
            |column: usize| self.files.iter().map(|line| line.cells[column]).reduce(sum).flatten();
        let total =
            Line { name: "(total)".into(), cells: (0..self.columns.len()).map(total).collect() };
        self.files.iter().cloned().chain((self.files.len() > 1).then_some(total)).collect()
    }

    /// The columns in which some file is lossy.
    pub(crate) fn lossy_columns(&self) -> Vec<&str> {
        let is_lossy = |column: usize| {
            self.files.iter().any(|line| line.cells[column].is_some_and(|cell| cell.is_lossy))
        };
        (0..self.columns.len())
            .filter(|&column| is_lossy(column))
            .map(|column| &self.columns[column][..])
            .collect()
    }

    /// The sentences under the table. `mark` is what a lossy cell has after it.
    pub(crate) fn notes(&self, mark: &str) -> Vec<String> {
        let mut notes = vec!["Sizes are in bytes.".to_owned()];
        if !self.lossy_columns().is_empty() {
            notes[0] += &format!(" A size with {mark} is of a lossy file.");
        }
        for (column, name) in self.columns.iter().enumerate() {
            let beats_png = |line: &Line| {
                let own = line.cells[column].filter(|cell| cell.family == Family::Rival)?;
                Some(
                    !own.is_lossy
                        && own.bytes < line.smallest(|cell| cell.family == Family::Png)?,
                )
            };
            let outcomes: Vec<bool> = self.files.iter().filter_map(beats_png).collect();
            let wins = outcomes.iter().filter(|&&has_won| has_won).count();
            if wins > 0 {
                notes.push(format!(
                    "{name} is smaller than PNG for {wins} of {}.",
                    count(outcomes.len() as u64, "file")
                ));
            }
        }
        notes
    }

    /// The lines of a spreadsheet: a heading, and then the files. A cell has only its number, even if the file is lossy.
    pub fn to_csv(&self) -> Vec<String> {
        let heading = record(["file".into()].into_iter().chain(self.columns.clone()));
        let line = |line: &Line| record([as_text(&line.name)].into_iter().chain(line.texts("")));
        [heading].into_iter().chain(self.files.iter().map(line)).collect()
    }

    /// The lines of a Markdown table with a total, and of the notes under it. No name becomes markup.
    pub fn to_markdown(&self) -> Vec<String> {
        let row =
            |first: String, cells: Vec<String>| format!("| {first} | {} |", cells.join(" | "));
        let mut lines = vec![
            row("file".into(), self.columns.clone()),
            row("---".into(), vec!["---:".into(); self.columns.len()]),
        ];
        lines.extend(
            self.lines()
                .iter()
                .map(|line| row(as_markdown(&line.name), line.texts("\\*").collect())),
        );
        lines.push(String::new());
        lines.extend(self.notes("\\*"));
        lines
    }
}

/// Markdown gives a meaning to most punctuation, and GitHub makes links of what looks like an address.
fn as_markdown(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        let is_link = letter == '.' && text.to_ascii_lowercase().ends_with("www");
        if is_link || (letter.is_ascii_punctuation() && !"./-,+='\"()%".contains(letter)) {
            text.push('\\');
        }
        text.push(letter);
    }
    text
}
