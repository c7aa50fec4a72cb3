//! Views, images and conversions between pixel formats.

use pixwring::{Alpha, Effort, ErrorKind, Image, ImageView, Palette, PixelFormat::*};

use crate::png_peers::{FORMATS, random_image};
use crate::support::Random;

#[test]
fn constructors_refuse_what_cannot_be_an_image() {
    let palette = Palette::new(&[[0; 4]; 2]).unwrap();
    for error in [
        ImageView::new(2, 2, Rgb8, &[0; 13]).unwrap_err(),
        ImageView::new(0, 2, Rgb8, &[]).unwrap_err(),
        ImageView::new(u32::MAX, u32::MAX, Rgba16Be, &[]).unwrap_err(),
        ImageView::new(1, 1, Indexed8, &[0]).unwrap_err(),
        ImageView::strided(2, 2, Rgb8, &[0; 99], 5).unwrap_err(),
        ImageView::strided(2, 2, Rgb8, &[0; 13], 8).unwrap_err(),
        ImageView::indexed(1, 1, &[2], &palette).unwrap_err(),
        Image::from_u16(1, 1, Gray8, &[0]).unwrap_err(),
        Palette::new(&[]).unwrap_err(),
        Effort::new(10).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Argument);
    }
}

#[test]
fn the_padding_of_a_strided_view_is_no_part_of_the_image() {
    let view = ImageView::strided(2, 2, Gray8, &[1, 2, 99, 3, 4], 3).unwrap();
    let (png, gif) = (
        pixwring::png::encode(view, &Default::default()).unwrap(),
        pixwring::gif::encode(view, &Default::default()).unwrap(),
    );
    for file in [png, gif] {
        assert_eq!(
            pixwring::decode(&file).unwrap().view().convert(Gray8).unwrap().as_bytes(),
            [1, 2, 3, 4]
        );
    }
}

#[test]
fn sixteen_bits_are_big_endian_and_round_to_the_nearest_eight() {
    let image = Image::from_u16(4, 1, Gray16Be, &[0x0102, 128, 129, 0xFF00]).unwrap();
    assert_eq!(image.as_bytes()[..2], [1, 2]);
    assert_eq!(image.view().convert(Gray8).unwrap().as_bytes(), [1, 0, 1, 254]);
    let mut buffer = [0; 4];
    Image::from_u16(1, 1, GrayAlpha16Be, &[1000, 13107])
        .unwrap()
        .view()
        .convert_into(&mut buffer, GrayAlpha16Be, Alpha::Premultiplied)
        .unwrap();
    assert_eq!(buffer, [0, 200, 0x33, 0x33]);
}

#[test]
fn a_format_that_has_all_of_anothers_channels_and_bits_holds_it_exactly() {
    for (from, to) in
        FORMATS[..9].iter().flat_map(|&from| FORMATS[..9].iter().map(move |&to| (from, to)))
    {
        let is_wider = to.has_color() >= from.has_color()
            && to.has_alpha() >= from.has_alpha()
            && to.is_16_bit() >= from.is_16_bit();
        let image = random_image(301, 3, from, &mut Random(1));
        assert_eq!(
            image.view().convert(to).unwrap().view().convert(from).unwrap() == image,
            is_wider,
            "{from:?} through {to:?}"
        );
    }
}
