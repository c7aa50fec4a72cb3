//! Orders a palette.
//!
//! Unfiltered rows compress alike in any order, but for `tRNS`, which is short if the see-through
//! colours come first. Filtered rows hold differences between indices, so there the colours that touch
//! in the image should be close in the palette.

use std::cmp::Reverse;

use crate::base::effort::Effort;
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;

/// Our choice: of a larger image, only some rows are counted.
const MAX_PIXELS: usize = 1 << 18;

/// How often each colour occurs, and how often each two touch.
struct Contacts {
    counts: Vec<u64>,
    pairs: Vec<Vec<i64>>,
}

impl Contacts {
    fn of(colors: &[[u8; 4]], image: ImageView<'_>) -> Self {
        let (mut known, width) = (Colors::of(colors), image.width() as usize);
        let (mut counts, mut pairs, mut rgba) =
            (vec![0; colors.len()], vec![vec![0; colors.len()]; colors.len()], vec![0; 4 * width]);
        let mut indices = |y: u32| -> Vec<usize> {
            convert_row(
                image.row(y),
                image.format(),
                None,
                &mut rgba,
                PixelFormat::Rgba8,
                Alpha::Straight,
            );
            rgba.as_chunks()
                .0
                .iter()
                .map(|&color| known.index_or_add(color).map_or(0, usize::from))
                .collect()
        };
        for y in (0..image.height()).step_by(image.bounds().area().div_ceil(MAX_PIXELS)) {
            let (above, row) = (indices(y.saturating_sub(1)), indices(y));
            row.iter().for_each(|&index| counts[index] += 1);
            for (&a, &b) in
                row.iter().zip(&row[1..]).chain(row.iter().zip(&above)).filter(|(a, b)| a != b)
            {
                pairs[a][b] += 1;
                pairs[b][a] += 1;
            }
        }
        Self { counts, pairs }
    }

    /// Puts `color` where it adds least to the sum, over all pairs, of their contacts times their distance.
    /// Beside each placed colour is its balance: its contacts with those after it, less those before.
    fn insert(&self, order: &mut Vec<(usize, i64)>, color: usize) {
        let own = &self.pairs[color];
        let mut pull: i64 =
            order.iter().zip(1..).map(|(other, distance)| own[other.0] * distance).sum();
        let (mut ahead, mut behind) = (order.iter().map(|other| own[other.0]).sum::<i64>(), 0);
        // Every pair that spans the place is pushed one further apart.
        let (mut spanning, mut best) = (0, (pull, 0, ahead));
        for (place, &(passed, balance)) in order.iter().enumerate() {
            (spanning, ahead) = (spanning + balance, ahead - own[passed]);
            (pull, behind) = (pull + behind - ahead, behind + own[passed]);
            best = best.min((pull + spanning, place + 1, ahead - behind));
        }
        self.rebalance(order, color, best.1, 1);
        order.insert(best.1, (color, best.2));
    }

    /// For `color` arriving at `place`, or with a `sign` of -1, for its having left.
    fn rebalance(&self, order: &mut [(usize, i64)], color: usize, place: usize, sign: i64) {
        for (own_place, (other, balance)) in order.iter_mut().enumerate() {
            *balance += self.pairs[color][*other] * if own_place < place { sign } else { -sign };
        }
    }

    /// Starts from the commonest colour, and adds next whichever touches those placed most. Then each pass
    /// takes every colour out and puts it back where it is now best.
    fn by_contact(&self, passes: usize) -> Vec<usize> {
        let (mut order, mut left): (_, Vec<_>) = (Vec::new(), (0..self.counts.len()).collect());
        let mut ties = vec![0; left.len()];
        while let Some(place) =
            (0..left.len()).max_by_key(|&place| (ties[left[place]], self.counts[left[place]]))
        {
            let color = left.remove(place);
            self.insert(&mut order, color);
            ties.iter_mut().zip(&self.pairs[color]).for_each(|(tie, contacts)| *tie += contacts);
        }
        for color in (0..self.counts.len()).cycle().take(passes * self.counts.len()) {
            let place = order.iter().position(|entry| entry.0 == color).unwrap_or(0);
            order.remove(place);
            self.rebalance(&mut order, color, place, -1);
            self.insert(&mut order, color);
        }
        order.into_iter().map(|entry| entry.0).collect()
    }
}

/// The orders worth trying. They depend on the colours and the image, and not on the order given.
pub(super) fn orders(colors: &[[u8; 4]], image: ImageView<'_>, effort: Effort) -> Vec<Palette> {
    let mut colors = colors.to_vec();
    let luma = |[red, green, blue, _]: [u8; 4]| {
        299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)
    };
    colors.sort_by_key(|&color| (color[3], luma(color), color));
    let by_light: Vec<_> = (0..colors.len()).collect();
    let mut orders = vec![by_light.clone()];
    if effort.level() >= 5 && colors.len() > 1 {
        let contacts = Contacts::of(&colors, image);
        // Codeword lengths that only ever rise make the shortest header. And the byte that says that a row
        // is unfiltered is 0, so it joins the runs of the colour with that index.
        let mut by_count = by_light;
        by_count.sort_by_key(|&color| (colors[color][3] == 255, Reverse(contacts.counts[color])));
        let commonest = (0..colors.len()).max_by_key(|&color| contacts.counts[color]).unwrap_or(0);
        let by_contact = contacts.by_contact(if effort < Effort::OPTIMIZING { 1 } else { 3 });
        // Differences wrap around, so turning the order costs nothing.
        let mut turned = by_contact.clone();
        turned.rotate_left(by_contact.iter().position(|&color| color == commonest).unwrap_or(0));
        let mut see_through_first = by_contact;
        see_through_first.sort_by_key(|&color| colors[color][3] == 255);
        orders.extend([by_count, turned, see_through_first]);
    }
    let mut palettes: Vec<Palette> = Vec::new();
    for palette in
        orders.into_iter().map(|order| Palette::of(order.into_iter().map(|color| colors[color])))
    {
        palettes.extend((!palettes.contains(&palette)).then_some(palette));
    }
    palettes
}
