//! The classic coders and their container, and gzip.

use std::io::{Read, Write};

use pixwring::deflate::{self, Framing};
use pixwring::textbook::{self, CompressOptions, DecompressOptions, Method, Prediction, WhenFull};
use pixwring::{Effort, ErrorKind, Limits};
use proptest::prelude::*;

use crate::support::{Random, fixture, project, seeded, shared};

fn reading(method: Method) -> DecompressOptions {
    let options = DecompressOptions::default();
    if method == Method::Deflate { options.with_method(method) } else { options }
}

#[track_caller]
fn round_trip(data: &[u8], method: Method, options: &CompressOptions) -> Vec<u8> {
    let (file, mut back) = (textbook::compress(data, options).unwrap(), Vec::new());
    assert_eq!(
        textbook::decompress_stream(&file[..], &mut back, &reading(method)).unwrap(),
        method
    );
    assert!(back == data, "{options:?} changed {} bytes", data.len());
    file
}

fn size(data: &[u8], method: Method) -> usize {
    round_trip(data, method, &CompressOptions::new(method)).len()
}

#[test]
fn every_method_gives_back_nothing_one_byte_a_run_and_noise() {
    let (every_byte, noise): (Vec<u8>, _) = ((0..=255).collect(), Random(1).noise(70_001));
    for method in Method::all() {
        for data in [&[][..], &[0], &[255], &[7, 7], &every_byte] {
            size(data, method);
        }
        assert!(size(&noise, method) > noise.len(), "{method}");
        let run = size(&vec![b'x'; 300_000], method);
        assert!(
            run < 90_000 || [Method::Static, Method::Rice].contains(&method),
            "{method}: {run}"
        );
    }
}

#[test]
fn data_of_several_blocks_gives_the_same_file_on_any_number_of_threads() {
    let data = Random(2).texture((2 << 20) + 5);
    let prediction = Prediction::new("paeth".parse().unwrap(), 3, 999).unwrap();
    let options = CompressOptions::new(Method::Huffman).with_prediction(prediction);
    for data in [&data[..], &data[..1 << 20]] {
        let file = round_trip(data, Method::Huffman, &options);
        assert!(textbook::compress(data, &options.clone().with_threads(3)).unwrap() == file);
        assert!(
            textbook::decompress(&file, &DecompressOptions::default().with_threads(3)).unwrap()
                == data
        );
    }
}

#[test]
fn every_stored_file_still_opens() {
    let (mut methods, mut files) = (Vec::new(), 0);
    for entry in std::fs::read_dir(project().join("fixtures/container-1")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some((original, recipe)) = name.split_once('.') else { continue };
        let expected = match original {
            "long" => (0..2_200_000u32).map(|at| (at / 7000 * 3 + at % 2) as u8).collect(),
            _ => fixture(&format!("container-1/{original}")),
        };
        let (options, mut data) =
            (recipe.parse().map_or(DecompressOptions::default(), reading), Vec::new());
        methods.push(
            textbook::decompress_stream(
                &fixture(&format!("container-1/{name}"))[..],
                &mut data,
                &options,
            )
            .unwrap(),
        );
        assert!(data == expected, "{name}");
        files += 1;
    }
    assert!(files >= 31 && Method::all().all(|method| methods.contains(&method)));
}

#[test]
fn damage_is_an_error_or_harmless_wherever_there_is_a_checksum() {
    let data = &fixture("container-1/mixed")[180..330];
    for method in Method::all() {
        let options = CompressOptions::new(method);
        let file = round_trip(
            data,
            method,
            &if method == Method::Tunstall { options.with_max_bits(9) } else { options },
        );
        let has_checksum = ![Method::Compress, Method::Deflate].contains(&method);
        let limited = reading(method).with_limits(Limits::default().with_max_memory(20_000));
        for at in 0..file.len() {
            let cut = textbook::decompress(&file[..at], &limited);
            assert!(cut.is_err() || method == Method::Compress, "{method} cut at {at}");
            for flip in [1, 0x10, 0x80] {
                let mut damaged = file.clone();
                damaged[at] ^= flip;
                match textbook::decompress(&damaged, &limited) {
                    Ok(back) => assert!(back == data || !has_checksum, "{method} at {at}"),
                    Err(error) => assert!(
                        error.offset().is_some() || error.kind() == ErrorKind::Limit,
                        "{error}"
                    ),
                }
            }
        }
        let longer = textbook::decompress(&[&file[..], b"more"].concat(), &limited);
        assert!(longer.is_err() || method == Method::Compress, "{method}");
    }
}

#[test]
fn output_is_held_to_the_memory_limit() {
    let data = vec![0; 50_000];
    for method in Method::all() {
        let file = textbook::compress(&data, &CompressOptions::new(method)).unwrap();
        let within = |bytes| {
            textbook::decompress(
                &file,
                &reading(method).with_limits(Limits::default().with_max_memory(bytes)),
            )
        };
        assert!(
            within(50_000).is_ok() && within(49_999).unwrap_err().kind() == ErrorKind::Limit,
            "{method}"
        );
    }
}

#[test]
fn a_later_version_of_the_container_is_not_guessed_at() {
    let mut file = fixture("container-1/mixed.ppm");
    file[4] = 2;
    let error = textbook::decompress(&file, &DecompressOptions::default()).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("version 2"));
}

#[test]
fn two_levels_take_only_their_lengths_and_the_entropy_bounds_the_order_0_coders() {
    let stripes: Vec<u8> = (0..64_000).map(|at| if at / 64 % 2 == 0 { 0 } else { 255 }).collect();
    // 1000 runs, each of 13 bits.
    assert!((1625..1650).contains(&size(&stripes, Method::Rle)));
    let mut random = Random(3);
    let skewed: Vec<u8> =
        (0..100_000).map(|_| (random.below(1 << 12) | 1 << 12).trailing_zeros() as u8).collect();
    let entropy = textbook::entropy(&skewed) * skewed.len() as f64 / 8.0;
    assert!((24_800.0..25_200.0).contains(&entropy));
    for (method, waste) in [
        (Method::Arithmetic, 1.01),
        (Method::Huffman, 1.01),
        (Method::AdaptiveHuffman, 1.01),
        (Method::Rice, 1.07),
        (Method::Tunstall, 1.25),
    ] {
        let over = size(&skewed, method) as f64 / entropy;
        assert!((1.0..waste).contains(&over), "{method}: {over}");
    }
}

#[test]
fn the_calgary_files_take_no_more_than_the_published_bits() {
    let Some(folder) = shared("corpus/calgary") else { return };
    let methods = [Method::Compress, Method::Gzip, Method::Sequitur, Method::Ppm];
    for (name, published) in [
        ("bib", [3.35, 2.51, 2.48, 2.12]),
        ("book1", [3.46, 3.35, 2.82, 2.52]),
        ("geo", [6.08, 5.34, 4.74, 5.01]),
        ("obj2", [4.17, 2.63, 2.68, 2.77]),
        ("pic", [0.97, 0.82, 0.90, 0.98]),
        ("progc", [3.87, 2.68, 2.83, 2.49]),
    ] {
        let data = std::fs::read(folder.join(name)).unwrap();
        for (method, published) in methods.into_iter().zip(published) {
            let file =
                round_trip(&data, method, &CompressOptions::new(method).with_effort(Effort::MAX));
            let bits = 8.0 * file.len() as f64 / data.len() as f64;
            assert!(bits <= published, "{name} takes {bits} under {method}");
        }
    }
}

#[test]
fn gzip_members_and_header_fields_are_read_and_checked() {
    let member = |builder: flate2::GzBuilder, data: &[u8]| {
        let mut encoder = builder.write(Vec::new(), flate2::Compression::default());
        encoder.write_all(data).unwrap();
        encoder.finish().unwrap()
    };
    let (first, ours) =
        (Random(4).texture(300_000), deflate::compress(b"ours", Framing::Gzip, Effort::default()));
    let named = flate2::GzBuilder::new()
        .filename("name")
        .comment("comment")
        .extra([b'x', b'y', 1, 0, 0])
        .mtime(7);
    let mut summed = [&ours[..3], &[2], &ours[4..10]].concat();
    summed.extend((crc32fast::hash(&summed) as u16).to_le_bytes().iter().chain(&ours[10..]));
    let file = [
        &member(named, &first),
        &member(flate2::GzBuilder::new(), b""),
        &summed,
        &ours,
        &[0; 100][..],
    ]
    .concat();
    let inflate = |file: &[u8]| deflate::decompress(file, Framing::Gzip, &Limits::default());
    assert!(inflate(&file).unwrap() == [&first, &b"oursours"[..]].concat());
    summed[4] ^= 1;
    assert!(inflate(&summed).unwrap_err().to_string().contains("header does not match"));
    assert_eq!(
        inflate(&[&ours[..], b"\0junk"].concat()).unwrap_err().offset(),
        Some(ours.len() as u64 + 1)
    );

    let (long, mut back) = (Random(5).texture(2_500_000), Vec::new());
    flate2::read::GzDecoder::new(&deflate::compress(&long, Framing::Gzip, Effort::default())[..])
        .read_to_end(&mut back)
        .unwrap();
    assert!(back == long);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_data_survives_any_method_and_settings(
        data in prop_oneof![
            proptest::collection::vec(0..3u8, 0..1500),
            proptest::collection::vec(any::<u8>(), 0..300),
            (any::<u64>(), 0..6000usize).prop_map(|(seed, len)| Random(seed).texture(len)),
        ],
        [a, b, c] in any::<[u8; 3]>().prop_map(|numbers| numbers.map(u32::from)),
        predictor in proptest::option::of(proptest::sample::select(&["left", "sub", "up", "average", "paeth"][..])),
    ) {
        let when_full = if c % 2 == 0 { WhenFull::Keep } else { WhenFull::Clear };
        for method in Method::all() {
            let options = CompressOptions::new(method).with_effort(Effort::new(c as u8 % 9).unwrap());
            let options = match method {
                Method::Lz77 | Method::Lzss => options.with_search(1 + a).with_lookahead(1 + b % 20),
                Method::Lz78 => options.with_max_bits(1 + a % 9).with_when_full(when_full),
                Method::Lzw => options.with_max_bits(8 + a % 3).with_when_full(when_full),
                Method::Digram | Method::Tunstall => options.with_max_bits(8 + a % 3),
                Method::Compress => options.with_max_bits(9 + a % 3),
                Method::Static if a % 2 == 0 => options.with_dictionary(vec![[0, 1], [2, 2], [0, 1]]),
                Method::Ppm if a % 2 == 0 => options.with_order(b % 8),
                _ => options,
            };
            let prediction = predictor.filter(|_| !method.is_standard()).map(|name| Prediction::new(name.parse().unwrap(), 1 + a % 4, 1 + b).unwrap());
            round_trip(&data, method, &prediction.into_iter().fold(options, CompressOptions::with_prediction));
        }
    }
}
