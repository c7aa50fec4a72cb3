//! `pixwring compress` and `decompress`, among themselves and with `gzip` and `ncompress`.

use pixwring::textbook::Method;

use crate::support::{Random, fixture, program};
use crate::{Folder, Run};

#[test]
fn every_method_works_on_files_and_on_pipes() {
    let (folder, data) = (Folder::with(&["photo-64x48.rgb"]), fixture("photo-64x48.rgb"));
    for method in Method::all() {
        folder.run(&format!("compress photo-64x48.rgb -o packed --method {method}")).clean();
        let piped = folder.pipe(&data, &format!("compress - -o - --method {method}")).clean();
        let named = if method == Method::Deflate { "--method deflate" } else { "" };
        folder.run(&format!("decompress packed -o back {named}")).clean();
        assert!(piped == folder.read("packed") && folder.read("back") == data, "{method}");
        assert!(
            folder.pipe(&piped, &format!("decompress - -o - {named}")).clean() == data,
            "{method}"
        );
    }
}

#[test]
fn settings_are_recorded_so_that_decompress_needs_none() {
    let folder = Folder::with(&["photo-64x48.rgb"]);
    let mut sizes = Vec::new();
    for flags in [
        "rice",
        "rice --predict left",
        "rice --predict left --raw 64x48:rgb24",
        "rice --predict paeth --raw 64x48:rgb24",
        "lzw --max-bits 9 --when-full freeze",
        "lzw --max-bits 9 --when-full reset",
        "lz77 --search 31 --lookahead 4",
        "static --dictionary ab,\\,x",
        "ppm --order 0",
    ] {
        let file = folder.run(&format!("compress photo-64x48.rgb -o - --method {flags}")).clean();
        assert!(
            folder.pipe(&file, "decompress - -o -").clean() == fixture("photo-64x48.rgb"),
            "{flags}"
        );
        sizes.push(file.len());
    }
    assert!(sizes[3] < sizes[2] && sizes[2] < sizes[1] && sizes[4] != sizes[5], "{sizes:?}");
}

#[test]
fn a_refusal_says_why_and_leaves_the_output_as_it_was() {
    let folder = Folder::with(&["photo.png"]);
    folder.write("out", "before");
    folder.write("zeros", vec![0; 100_000]);
    for method in ["gzip", "lzw", "deflate"] {
        folder.run(&format!("compress zeros -o {method} --method {method}")).clean();
    }
    folder.write("cut", &folder.read("lzw")[..100]);
    for (arguments, status, words) in [
        ("compress zeros --method huffman --search 9", 2, "leave out --search"),
        ("compress zeros --method lzw --max-bits 30", 2, "from 8 to 24"),
        ("compress zeros --method gzip --predict left", 2, "no place to record"),
        ("compress zeros --method rice --predict up", 2, "--raw"),
        ("compress zeros --method static --dictionary abc", 2, "3 bytes"),
        ("compress zeros --method zip", 2, "choose from rle"),
        ("compress out --method gzip", 2, "replace the input"),
        ("compress absent --method gzip", 3, "absent"),
        ("decompress cut", 3, "cut: at byte 100"),
        ("decompress deflate", 3, "--method deflate"),
        ("decompress photo.png", 3, "pixwring convert"),
        ("decompress lzw --method ppm", 3, "with lzw, not ppm"),
        ("decompress gzip --max-memory 99999", 3, "--max-memory"),
        ("decompress lzw --max-memory 99999", 3, "--max-memory"),
    ] {
        folder.run(&format!("{arguments} -o out")).ends(status, &[words]);
        assert_eq!(
            (folder.read("out"), folder.names().len()),
            (b"before".into(), 7),
            "{arguments}"
        );
    }
}

/// Stretches with nothing in common, so that a full table goes stale.
fn changing(len: usize) -> Vec<u8> {
    let mut random = Random(6);
    (0..len).map(|at| (at / 250_000 * 40 + random.below(40)) as u8).collect()
}

#[test]
fn gzip_reads_what_we_write_and_we_read_what_it_writes() {
    let Some(gzip) = program("gzip") else { return };
    let (folder, data) = (Folder::new(), Random(7).texture(1_200_000));
    folder.write("named", &data);
    let theirs = |arguments: &str, input: &[u8]| {
        Run::of(&mut folder.command(&gzip, arguments), input).clean()
    };
    for flags in ["gzip --effort 0", "gzip", "gzip --effort 7", "compress"] {
        assert!(
            theirs("-dc", &folder.run(&format!("compress named -o - --method {flags}")).clean())
                == data,
            "{flags}"
        );
    }
    let members = [theirs("-9c named", &[]), theirs("-c", b""), theirs("-1c", b"more")].concat();
    assert!(folder.pipe(&members, "decompress - -o -").clean() == [&data, &b"more"[..]].concat());
}

#[test]
fn ncompress_reads_what_we_write_and_we_read_what_it_writes() {
    let Some(compress) = program("compress") else { return };
    let folder = Folder::new();
    let theirs = |arguments: &str, input: &[u8]| {
        Run::of(&mut folder.command(&compress, arguments), input).clean()
    };
    let ours =
        |arguments: &str, input: &[u8]| folder.pipe(input, &format!("{arguments} - -o -")).clean();
    let data = changing(1_250_000);
    // ncompress cannot read its own files of 9 bits, so those are tried one way only.
    for (bits, effort) in [(9, 4), (10, 9), (12, 4), (16, 4), (16, 6)] {
        let file =
            ours(&format!("compress --method compress --max-bits {bits} --effort {effort}"), &data);
        assert!(theirs("-dc", &file) == data && ours("decompress", &file) == data, "{bits} bits");
        assert!(
            bits == 9 || ours("decompress", &theirs(&format!("-c -f -b {bits}"), &data)) == data,
            "{bits} bits"
        );
    }
    // Both cleared their tables: one that never does is far larger.
    let frozen = ours("compress --method lzw --when-full freeze", &data).len();
    assert!(
        [ours("compress --method compress", &data), theirs("-c", &data)]
            .iter()
            .all(|file| file.len() < frozen * 2 / 3)
    );
    // A piece of the longest kind ends with a clear code, even if nothing follows.
    for data in [vec![], vec![1], vec![2; 16 << 20], vec![3; (16 << 20) + 1]] {
        assert!(theirs("-dc", &ours("compress --method compress", &data)) == data);
    }
}
