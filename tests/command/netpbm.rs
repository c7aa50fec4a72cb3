//! Netpbm in and out, as programs and people write it.

use crate::Folder;
use crate::support::build::chunks;
use crate::support::{fixture, oracle};

/// The depth, colour type and pixels of the PNG that `file` becomes, from a pipe and from a file alike.
fn as_png(file: &[u8]) -> ([u8; 2], Vec<u8>) {
    let folder = Folder::new();
    folder.write("in", file);
    let png = folder.run("convert in --to png -o -").clean();
    assert!(folder.pipe(file, "convert - --to png -o -").clean() == png, "{}", file.escape_ascii());
    ([png[24], png[25]], oracle::png_pixels(&png))
}

#[test]
fn all_seven_variants_keep_their_channels_and_depth() {
    let pam = |depth, maxval, kind: &str, data: &[u8]| {
        [
            format!(
                "P7\n# note\nHEIGHT 1\nWIDTH 1\n\nMAXVAL {maxval}\nDEPTH {depth}\nTUPLTYPE \
                 {kind}\nENDHDR\n"
            )
            .as_bytes(),
            data,
        ]
        .concat()
    };
    for (file, layout, pixels) in [
        (b"P1\n3 1\n0 10".to_vec(), [1, 0], vec![255, 0, 255]),
        (b"P2 2 1 15 0 5".to_vec(), [4, 0], vec![0, 85]),
        (b"P2 2 1 100 50 100\n".to_vec(), [8, 0], vec![128, 255]),
        (b"P3 1 1 65535 1 258 65535".to_vec(), [16, 2], vec![0, 1, 1, 2, 255, 255]),
        (b"P4\n3 2\n\x5F\xA0".to_vec(), [1, 0], vec![255, 0, 255, 0, 255, 0]),
        (b"P5\n1 1\n1023\n\x02\0".to_vec(), [16, 0], vec![0x80, 0x20]),
        (b"P6\n1 1\n255\nabc".to_vec(), [8, 2], b"abc".to_vec()),
        (pam(1, 1, "BLACKANDWHITE", &[1]), [1, 0], vec![255]),
        (pam(2, 255, "GRAYSCALE_ALPHA", &[1, 2]), [8, 4], vec![1, 2]),
        (pam(4, 255, "RGB", b"abcd"), [8, 6], b"abcd".to_vec()),
    ] {
        assert_eq!(as_png(&file), (layout, pixels), "{}", file.escape_ascii());
    }
    assert_eq!(
        chunks(&Folder::new().pipe(b"P5 1 1 1023 \x02\0", "convert - --to png -o -").clean())[1],
        ("sBIT".into(), vec![10])
    );
}

#[test]
fn comments_tabs_and_crlf_never_shift_the_pixels() {
    for file in [
        &b"P5 # made by hand\n#\n2\t1# touching\n255\n\n "[..],
        b"P5\r\n2 1\r\n255\r\n\n ",
        b"P5\r\n# note\r\n2 1\r\n255\r\n\n ",
        b"P5 2 1 255\r\n\n ",
        b"P5 2 1 255 \n ",
        b"P5 2 1 255#note\n\n ",
        b"P7\r\nWIDTH 2\r\nHEIGHT\t1\r\nDEPTH 1\r\nMAXVAL 255\r\nENDHDR\r\n\n ",
        b"\xEF\xBB\xBFP2\r\n2 1\r\n255\r\n10 # first\r\n\t032\r\n\r\n",
    ] {
        assert_eq!(as_png(file).1, b"\n ", "{}", file.escape_ascii());
    }
    assert_eq!(as_png(b"P5 2 1 255\nab\n").1, b"ab");
    let folder = Folder::new();
    folder.write("in", b"P5\r2 1\r255\r\na");
    assert_eq!(folder.run("convert in --pixels same --to raw -o -").clean(), b"\na");
}

#[test]
fn what_could_be_shifted_or_is_malformed_is_refused_with_its_cause() {
    let folder = Folder::new();
    for (file, cause) in [
        (&b"P5 2 1 255\n\nab"[..], "exactly one white-space"),
        (b"P5 2 1 255 \na\n", "exactly one white-space"),
        (b"P5 2 1 255\n# note\nab", "comment"),
        (b"P5\r\n2 1\r\n255\r\na\r\nb", "binary mode"),
        (b"P5 2 2 255\nabc", "need 4 bytes"),
        (b"P5 1 1 100\ne", "above the maxval"),
        (b"P5 1 1 0\na", "maxval is 0"),
        (b"P5 0 1 255\n", "0 x 1"),
        (b"P5 2x1 255\nab", "'x'"),
        (b"P5 99999999999 1 255\n", "too large"),
        (b"P2 2 1 255 1.5 2", "'.'"),
        (b"P2 2 1 255 1", "last sample"),
        (b"P2 1 1 255 1 2", "more samples"),
        (b"P1 1 1 2", "above the maxval"),
        (b"P7\nWIDTH 1\nHEIGHT 1\nMAXVAL 255\nENDHDR\na", "no DEPTH"),
        (b"P7\nWIDTH 1\nWIDTH 2\n", "once each"),
        (b"P5 1 1 255\naP5 2 1 255\nab", "one size"),
    ] {
        folder.write("in.pgm", file);
        folder.run("convert in.pgm -o out.png").ends(3, &["in.pgm: at byte", cause]);
        folder.pipe(file, "convert - -o out.png").ends(3, &[cause]);
    }
    assert_eq!(folder.names(), ["in.pgm"]);
}

#[test]
fn each_output_type_has_the_plainest_header_and_warns_of_what_it_cannot_hold() {
    let folder = Folder::with(&["photo.png", "art.png", "deep.png"]);
    let ppm = folder.run("convert photo.png --to ppm -o -").clean();
    assert!(ppm == [b"P6\n64 48\n255\n".to_vec(), fixture("photo-64x48.rgb")].concat());
    assert!(
        folder.run("convert deep.png --to ppm -o -").clean().starts_with(b"P6\n64 48\n65535\n")
    );
    assert!(folder.run("convert art.png --to pam -o -").clean().starts_with(
        b"P7\nWIDTH 64\nHEIGHT 48\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
    ));
    for (file, output) in [(&b"P4\n3 2\n\x40\xA0"[..], "pbm"), (b"P5\n2 1\n3\n\x01\x03", "pgm")] {
        let png = folder.pipe(file, "convert - --to png -o -").clean();
        assert_eq!(folder.pipe(&png, &format!("convert - --to {output} -o -")).clean(), file);
    }
    for (arguments, word) in [
        ("art.png -o out.ppm", "alpha"),
        ("photo.png -o out.pgm", "grey"),
        ("photo.png -o out.pbm", "bits"),
    ] {
        folder.run(&format!("convert {arguments}")).ends(0, &["warning", word]);
    }
}

#[test]
fn images_that_follow_one_another_are_frames() {
    let (folder, stream) = (Folder::new(), b"P6\n1 1\n255\n\n\0\0P6\n1 1\n255\n\0\xFF\0");
    let gif = folder.pipe(stream, "convert - --to gif -o -").clean();
    assert_eq!(oracle::frames(&gif), [(vec![10, 0, 0, 255], 100), (vec![0, 255, 0, 255], 100)]);
    assert_eq!(folder.pipe(&gif, "convert - --to ppm -o -").clean(), stream);
    assert_eq!(
        oracle::frames(&folder.pipe(stream, "convert - --fps 20 --to png -o -").clean())[1],
        (vec![0, 255, 0, 255], 50)
    );
}
