//! Gives planned frames their colour tables: one global, and local ones where those are cheaper.
//!
//! A frame's codes are only as wide as its highest index needs. So the global table's order matters too,
//! and a frame with few colours may be better off with a small table of its own.

use foldhash::HashMap;

use super::draft::{Candidate, Draft, min_code_size};
use super::paint::{Indexed, code_size};
use crate::animation::readers::{needs_transparent_index, starts_as_gray_ramp};
use crate::animation::stored::Disposal;
use crate::base::parallel;
use crate::gif::extension::Control;
use crate::lossless::options::OptimizeOptions;
use crate::lossless::planner::Planned;
use crate::lzw::encoder::Encoder;
use crate::lzw::search::bits_of_stream;
use crate::pixel::palette::Palette;

type Color = [u8; 4];
type Places = HashMap<Color, usize>;

/// An entry that only fills a table up. Its alpha keeps it from being taken for a colour or for transparent.
const FILLER: Color = [0, 0, 0, 1];

/// Our choice of how many indices to treat as one where they are all the same.
const SPAN: usize = 32;

fn is_flat(span: &[u8]) -> bool {
    span.first_chunk() == Some(&[span[0]; SPAN])
}

/// A frame whose pixels are chosen, in indices of its own.
struct Chosen {
    frame: Planned<Indexed>,
    indices: Vec<u8>,
    codes: usize,
    /// The colours that they use, and whether they need a transparent index besides.
    colors: Vec<Color>,
    has_blank: bool,
}

impl Chosen {
    /// Takes the simple way with unchanged pixels that is smallest. `None` if the frame `needs_blank` for the
    /// readers' sake, and no way leaves room for it.
    fn new(
        frame: Planned<Indexed>,
        needs_blank: bool,
        encoder: &mut Encoder,
        options: &OptimizeOptions,
    ) -> Option<Self> {
        options.control.stop.check().ok()?;
        let indexed = &frame.painted;
        let choices = indexed.choices().filter(|_| !options.control.stop.is_due());
        let ways = [indexed.sparse.clone()]
            .into_iter()
            .chain(choices.into_iter().flat_map(|(own, mixed)| [mixed, own.into()]));
        let price = |indices: Vec<u8>| {
            let mut is_used = [false; 256];
            for span in indices.chunks(SPAN) {
                let distinct = if is_flat(span) { &span[..1] } else { span };
                distinct.iter().for_each(|&index| is_used[usize::from(index)] = true);
            }
            let (used, codes) = (
                is_used.iter().filter(|&&is_used| is_used).count(),
                encoder.count_codes(&indices, min_code_size(&indices)),
            );
            // A colour that only this frame wants may need a place in a table.
            (bits_of_stream(codes, code_size(used)) + 8 * used as u64, indices, codes, is_used)
        };
        let has_room = |is_used: &[bool; 256]| {
            let mut entries = indexed.colors.iter().zip(is_used);
            is_used.contains(&false) || entries.any(|(color, &is_used)| is_used && color[3] == 0)
        };
        let (_, indices, codes, is_used) = ways
            .map(price)
            .filter(|(.., is_used)| !needs_blank || has_room(is_used))
            .min_by_key(|&(bits, ..)| bits)?;
        let used = || {
            indexed
                .colors
                .iter()
                .zip(is_used)
                .filter(|&(_, is_used)| is_used)
                .map(|(&color, _)| color)
        };
        let mut colors: Vec<_> = used().filter(|color| color[3] > 0).collect();
        if starts_as_gray_ramp(&colors) {
            colors.swap(0, 1);
        }
        let has_blank = needs_blank || used().any(|color| color[3] == 0);
        Some(Self { frame, indices, codes, colors, has_blank })
    }

    fn entries(&self) -> usize {
        self.colors.len() + usize::from(self.has_blank)
    }

    fn bits_with_local_table(&self) -> u64 {
        bits_of_stream(self.codes, code_size(self.entries()))
            + 24 * self.entries().max(2).next_power_of_two() as u64
    }

    /// How much of the global table it needs, if that has its colours. Any index that it does not use
    /// can be the transparent one.
    fn reach(&self, places: &Places) -> Option<usize> {
        self.colors
            .iter()
            .try_fold(self.entries(), |reach, color| Some(reach.max(places.get(color)? + 1)))
    }

    /// Whether it is better off with a global table of `len` entries, and its bits either way.
    fn choice(&self, reach: Option<usize>, len: usize) -> (bool, u64) {
        match reach
            .filter(|&reach| reach <= len)
            .map(|reach| bits_of_stream(self.codes, code_size(reach)))
        {
            Some(bits) if bits <= self.bits_with_local_table() => (true, bits),
            _ => (false, self.bits_with_local_table()),
        }
    }

    fn into_draft(
        self,
        global: Option<&[Color]>,
        encoder: &mut Encoder,
        options: &OptimizeOptions,
    ) -> Draft<'static> {
        let (table, indexed) = (global.unwrap_or(&self.colors), &self.frame.painted);
        let places: Places = table.iter().copied().zip(0..).collect();
        let mut is_taken = [false; 257];
        self.colors.iter().for_each(|color| is_taken[places[color]] = true);
        let size = code_size(self.reach(&places).unwrap_or(256));
        let len =
            if global.is_some() { table.len() } else { self.entries().max(2).next_power_of_two() };
        let blank = is_taken
            .iter()
            .position(|&is_taken| !is_taken)
            .filter(|&blank| blank < len.min(1 << size))
            .map(|blank| blank as u8);
        // An unchanged pixel can have any colour that the table offers within the code size.
        let index_of = |color: &Color| {
            places
                .get(color)
                .filter(|&&place| place >> size == 0)
                .map(|&place| place as u8)
                .or(blank)
        };
        let mut map = [0; 256];
        map.iter_mut()
            .zip(&indexed.colors)
            .for_each(|(index, color)| *index = index_of(color).unwrap_or(0));
        let mapped = |indices: &[u8]| {
            let mut mapped = indices.to_vec();
            for span in mapped.chunks_mut(SPAN) {
                match is_flat(span) {
                    true => span.fill(map[usize::from(span[0])]),
                    false => span.iter_mut().for_each(|index| *index = map[usize::from(*index)]),
                }
            }
            mapped
        };

        let mut best = (mapped(&self.indices), self.has_blank);
        let mut plain_len = Draft::len_of(self.codes, size);
        if options.effort.level() > 7
            && blank.is_some()
            && let Some((own, mixed)) = indexed.choices()
        {
            let [own, sparse, mixed] = [own, &indexed.sparse, &mixed].map(mapped);
            let other: Vec<_> = (0..own.len()).map(|at| own[at] ^ sparse[at] ^ mixed[at]).collect();
            let preferences = [(&mixed, &other), (&sparse, &own), (&own, &sparse)];
            for (first, second) in preferences.iter().take_while(|_| !options.control.stop.is_due())
            {
                let indices = encoder.choose(first, second, size);
                let len = Draft::len_of(encoder.count_codes(&indices, size), size);
                if len < plain_len {
                    (best, plain_len) = ((indices, true), len);
                }
            }
        }
        let centiseconds = (self.frame.delay.as_duration().as_millis() / 10) as u16;
        let entries = self.colors.iter().copied().chain([[0, 0, 0, 255]]).take(self.entries());
        Draft {
            rect: self.frame.rect,
            control: Control {
                centiseconds,
                disposal: self.frame.disposal,
                transparent: blank.filter(|_| best.1),
                ..Control::default()
            },
            local: global.is_none().then(|| Palette::of(entries)),
            min_code_size: min_code_size(&best.0),
            indices: best.0.into(),
            plain_len,
            original: None,
            source: self.frame.source,
        }
    }
}

/// All the colours, those that matter most first. The least wanted are taken away a few at a time, and a
/// frame that has lost one stops wanting the others.
fn by_importance(frames: &[Chosen]) -> Vec<Color> {
    let mut left: Vec<Color> = frames.iter().flat_map(|frame| &frame.colors).copied().collect();
    left.sort_unstable();
    left.dedup();
    let (mut wanting, mut order): (Vec<_>, _) = (frames.iter().collect(), Vec::new());
    while !left.is_empty() {
        let mut weights: HashMap<Color, u64> = HashMap::default();
        for frame in &wanting {
            // Beyond 256 a frame's table is at stake, and within them, the width of its codes as well.
            let stake = match left.len() {
                257.. => frame.entries().next_power_of_two(),
                len if frame.entries() <= len.next_power_of_two() / 2 => {
                    frame.codes.min(24 * frame.entries())
                }
                _ => 0,
            };
            frame
                .colors
                .iter()
                .for_each(|&color| *weights.entry(color).or_default() += 1 + stake as u64);
        }
        left.sort_by_cached_key(|color| std::cmp::Reverse(weights.get(color).copied()));
        let boundary = left.len().next_power_of_two() / 2;
        let taken = left.split_off((left.len() - left.len().div_ceil(8)).max(boundary));
        let lost: Places = taken.iter().copied().zip(0..).collect();
        wanting.retain(|frame| !frame.colors.iter().any(|color| lost.contains_key(color)));
        order.extend(taken.into_iter().rev());
    }
    order.reverse();
    order
}

/// The index of `color` in `table`, to which it is added if there is room. No frame draws with a new entry.
fn place_background(table: &mut Vec<Color>, color: [u8; 3]) -> Option<u8> {
    let place = table.iter().position(|entry| entry[..3] == color).unwrap_or(table.len());
    let index = u8::try_from(place).ok()?;
    if place == table.len() {
        table.push([color[0], color[1], color[2], FILLER[3]]);
    }
    Some(index)
}

/// `None` if a frame has no room for the transparent index that readers need.
pub(super) fn settle(
    planned: Vec<Planned<Indexed>>,
    background: Option<[u8; 3]>,
    encoders: &mut [Encoder],
    options: &OptimizeOptions,
) -> Option<Candidate<'static>> {
    // A first frame with transparent pixels has its index in any case.
    let is_ever_transparent = planned.iter().any(|frame| frame.disposal == Disposal::Clear);
    let choose = |encoder: &mut Encoder, frame: Planned<Indexed>| {
        let needs_blank =
            needs_transparent_index(frame.source == 0, frame.disposal, is_ever_transparent);
        Chosen::new(frame, needs_blank, encoder, options)
    };
    let frames = parallel::map(encoders, planned.into_iter(), choose);
    let frames: Vec<_> = frames.into_iter().collect::<Option<_>>()?;
    let mut global = by_importance(&frames);
    if starts_as_gray_ramp(&global) {
        global.swap(0, 1);
    }
    global.truncate(256);
    let places: Places = global.iter().copied().zip(0..).collect();
    let reaches: Vec<_> = frames.iter().map(|frame| frame.reach(&places)).collect();
    let bits = |&len: &usize| {
        24 * len as u64
            + frames
                .iter()
                .zip(&reaches)
                .map(|(frame, &reach)| frame.choice(reach, len).1)
                .sum::<u64>()
    };
    // A few viewers cannot do without a global table, so there always is one.
    let len = (1..=8).map(|bits| 1 << bits).min_by_key(bits).unwrap_or(256);
    global.truncate(len);
    let background = background.and_then(|color| place_background(&mut global, color));
    global.resize(len.max(global.len()), FILLER);
    let draft = |encoder: &mut Encoder, (frame, reach): (Chosen, _)| {
        let is_global = frame.choice(reach, len).0;
        frame.into_draft(is_global.then_some(&global), encoder, options)
    };
    let frames = parallel::map(encoders, frames.into_iter().zip(reaches), draft);
    Some(Candidate::new(Some(Palette::of(global)), background, frames))
}
