//! NumPy arrays in and out.

mod range;

use crate::Folder;
use crate::support::{self, show_valid};

/// A file of version 1 with this header.
fn with_header(header: &str, samples: &[u8]) -> Vec<u8> {
    let text = format!("{header:<117}\n");
    [b"\x93NUMPY\x01\0", &(text.len() as u16).to_le_bytes()[..], text.as_bytes(), samples].concat()
}

/// An array in C order, as NumPy saves it.
fn npy(descr: &str, shape: &str, samples: &[u8]) -> Vec<u8> {
    with_header(
        &format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}"),
        samples,
    )
}

fn fortran(descr: &str, shape: &str, samples: &[u8]) -> Vec<u8> {
    with_header(
        &format!("{{'descr': '{descr}', 'fortran_order': True, 'shape': {shape}, }}"),
        samples,
    )
}

fn floats(shape: &str, samples: &[f32]) -> Vec<u8> {
    npy("<f4", shape, &samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>())
}

/// The samples of a still PNG, in its own channels and depth.
fn samples(png: &[u8]) -> Vec<u16> {
    let image = image::load_from_memory(png).unwrap();
    match image.as_flat_samples_u16() {
        Some(deep) => deep.samples.into(),
        None => image.as_bytes().iter().map(|&sample| sample.into()).collect(),
    }
}

fn to_png(file: &[u8], flags: &str) -> crate::Run {
    Folder::new().pipe(file, &format!("convert - {flags} --to png -o -"))
}

#[test]
fn every_shape_of_picture_comes_back_as_it_was() {
    let folder = Folder::new();
    let shapes: [&[usize]; 8] = [
        &[3, 5],
        &[1, 1],
        &[3, 5, 2],
        &[3, 5, 3],
        &[3, 5, 4],
        &[2, 3, 5],
        &[2, 3, 4, 1],
        &[2, 3, 5, 3],
    ];
    for shape in shapes {
        for (descr, size) in [("|u1", 1), ("<u2", 2)] {
            let tuple = format!("{shape:?}").replace('[', "(").replace(']', ")");
            let noise = support::Random(7).noise(size * shape.iter().product::<usize>());
            let array = npy(descr, &tuple, &noise);
            let png = to_png(&array, "").clean();
            assert_eq!(folder.pipe(&png, "convert - --to npy -o -").clean(), array, "{tuple}");
        }
    }
}

#[test]
fn each_dtype_is_read_in_either_byte_order() {
    let read = |descr, bytes: &[u8]| samples(&to_png(&npy(descr, "(1, 2)", bytes), "").clean());
    assert_eq!(read("|b1", &[0, 1]), [0, 255]);
    assert_eq!(read("|i1", &[0, 127]), [0, 127]);
    for (descr, little, wanted) in [
        ("u2", [1u16, 258].map(u16::to_le_bytes).concat(), [1, 258]),
        ("i2", [1i16, 258].map(i16::to_le_bytes).concat(), [1, 258]),
        ("u4", [1u32, 255].map(u32::to_le_bytes).concat(), [1, 255]),
        ("i8", [1i64, 255].map(i64::to_le_bytes).concat(), [1, 255]),
        ("f2", [0x3400u16, 0x3C00].map(u16::to_le_bytes).concat(), [16384, 65535]),
        ("f4", [0.25f32, 1.0].map(f32::to_le_bytes).concat(), [16384, 65535]),
        ("f8", [0.25f64, 1.0].map(f64::to_le_bytes).concat(), [16384, 65535]),
    ] {
        let big: Vec<u8> =
            little.chunks(little.len() / 2).flat_map(|one| one.iter().rev().copied()).collect();
        for (order, bytes) in [('<', little), ('>', big)] {
            let file = npy(&format!("{order}{descr}"), "(1, 2)", &bytes);
            assert_eq!(samples(&to_png(&file, "").clean()), wanted, "{order}{descr}");
        }
    }
}

#[test]
fn fortran_order_gives_the_same_frames_as_c_order() {
    // So many rows that a frame takes several strips.
    let [frames, height, width, channels] = [2, 700, 90, 3];
    let c_order = support::Random(1).noise(2 * frames * height * width * channels);
    let mut turned = vec![0; c_order.len()];
    for (at, sample) in c_order.chunks(2).enumerate() {
        let (channel, x) = (at % channels, at / channels % width);
        let (y, frame) = (at / channels / width % height, at / channels / width / height);
        let place = frame + frames * (y + height * (x + width * channel));
        turned[2 * place..][..2].copy_from_slice(sample);
    }
    let (folder, shape) = (Folder::new(), "(2, 700, 90, 3)");
    folder.write("in.npy", fortran("<u2", shape, &turned));
    folder.run("convert in.npy -o out.npy").clean();
    assert!(folder.read("out.npy") == npy("<u2", shape, &c_order));
    folder
        .run("convert in.npy --max-memory 500kB -o out.npy")
        .ends(3, &["Fortran", "--max-memory"]);
}

#[test]
fn headers_from_other_writers_are_read() {
    let terse =
        with_header("{\"shape\":(1L,2L,),\"fortran_order\":False,\"descr\":\"<u1\"}", &[7, 9]);
    assert_eq!(samples(&to_png(&terse, "").clean()), [7, 9]);
    let first = npy("|u1", "(1, 2)", &[7, 9]);
    for version in [2, 3] {
        let later = [&first[..6], &[version, 0], &first[8..10], &[0, 0], &first[10..]].concat();
        assert_eq!(samples(&to_png(&later, "").clean()), [7, 9]);
    }
}

#[test]
fn a_stack_plays_at_the_rate_that_is_given() {
    let stack = npy("|u1", "(2, 1, 1, 3)", &[255, 0, 0, 0, 0, 255]);
    let gif = Folder::new().pipe(&stack, "convert - --fps 25 --to gif -o -").clean();
    assert_eq!(show_valid(&gif).frames, [(vec![255, 0, 0, 255], 40), (vec![0, 0, 255, 255], 40)]);
}

#[test]
fn frames_that_cannot_be_counted_first_still_make_one_array() {
    let frames = |bytes: &[u8]| {
        Folder::new().pipe(bytes, "convert - --raw 5x1:gray --fps 9 --to npy -o -").clean()
    };
    assert_eq!(frames(b"0123456789"), npy("|u1", "(2, 1, 5)", b"0123456789"));
    assert_eq!(frames(b"01234"), npy("|u1", "(1, 5)", b"01234"));
}

#[test]
fn an_array_can_be_given_other_pixels() {
    let convert = |flags: &str| {
        let arguments = format!("convert - {flags} --to npy -o -");
        Folder::new().pipe(&npy("|u1", "(1, 2)", &[0, 255]), &arguments)
    };
    assert_eq!(
        convert("--pixels rgb24").clean(),
        npy("|u1", "(1, 2, 3)", &[0, 0, 0, 255, 255, 255])
    );
    assert_eq!(convert("--pixels grayf32le --range -1:3").clean(), floats("(1, 2)", &[-1.0, 3.0]));
    convert("--pixels rgb565le").ends(2, &["rgb565le", "rgb24"]);
}

#[test]
fn a_shape_that_could_mean_two_things_gets_a_note() {
    let stderr = |shape, len| to_png(&npy("|u1", shape, &vec![0; len]), "").ends(0, &[]).stderr;
    assert!(
        stderr("(3, 2, 5)", 30).contains("3 grey frames of 5 x 2; if the first axis is channels")
    );
    assert!(stderr("(6, 2, 5)", 60).contains("np.moveaxis(array, -1, 0)"));
    assert!(stderr("(5, 5, 2)", 50).contains("grey and alpha"));
    assert_eq!(
        stderr("(5, 5, 3)", 75) + &stderr("(1, 5, 5)", 25) + &stderr("(1, 1, 5, 5)", 25),
        ""
    );
}

#[test]
fn what_is_no_picture_is_refused_with_its_cause() {
    let records = "{'descr': [('a', '|O')], 'fortran_order': False, 'shape': (1, 1), }";
    for (file, words) in [
        (npy("|O", "(1, 1)", b"\x80\x03."), "pickled"),
        (with_header(records, &[0; 8]), "records"),
        (npy("<c8", "(1, 1)", &[0; 8]), "np.abs"),
        (npy("<U1", "(1, 1)", &[0; 4]), "no plain numbers"),
        (npy("|u2", "(1, 1)", &[0; 2]), "byte order"),
        (npy("|u1", "()", &[0]), "() is no picture"),
        (npy("|u1", "(4,)", &[0; 4]), "(4,) is no picture"),
        (npy("|u1", "(1, 1, 1, 1, 1)", &[0]), "is no picture"),
        (npy("|u1", "(0, 5)", &[]), "empty"),
        (npy("|u1", "(2, 3, 5, 5)", &[0; 150]), "np.moveaxis(array, 1, -1)"),
        (npy("|u1", "(-1, 5)", &[]), "no shape"),
        (npy("<f8", "(18446744073709551615, 18446744073709551615)", &[]), "too long"),
        (fortran("<f8", "(4000000000, 4000000000)", &[]), "--max-pixels"),
        (npy("<i2", "(1, 1)", &(-5i16).to_le_bytes()), "--range"),
        (npy("<i4", "(1, 1)", &256i32.to_le_bytes()), "256 is not from 0 to 255"),
        (b"\x93NUMPY\x02\0\xff\xff\xff\xff".into(), "too many"),
        (b"\x93NUMPY\x04\0".into(), "version 4"),
        (b"PK\x03\x04..........................arr_0.npy".into(), "unzip"),
    ] {
        to_png(&file, "").ends(3, &[words]);
    }
}

#[test]
fn a_short_array_is_damage_and_a_long_one_gets_a_warning() {
    for save in [npy, fortran] {
        let file = save("|u1", "(1, 3)", &[7, 8, 9]);
        (6..file.len())
            .step_by(31)
            .for_each(|len| drop(to_png(&file[..len], "").ends(3, &["ends"])));
        let cut = to_png(&file[..file.len() - 1], "--lenient").ends(0, &["warning", "zeros"]);
        assert_eq!(samples(&cut.stdout), [7, 8, 0]);
        to_png(&file.repeat(2), "").ends(0, &["warning", "another array"]);
        to_png(&file.repeat(2), "--strict").ends(3, &["another array"]);
    }
}

#[test]
fn a_lenient_reading_makes_up_no_frames() {
    let saved = |samples: &[u8]| {
        let file = npy("|u1", "(4000000000, 1, 5)", samples);
        Folder::new().pipe(&file, "convert - --lenient --to npy -o -").ends(0, &["ends"]).stdout
    };
    assert_eq!(saved(b"0123456789"), npy("|u1", "(2, 1, 5)", b"0123456789"));
    assert_eq!(saved(b"012345"), npy("|u1", "(2, 1, 5)", b"012345\0\0\0\0"));
}

#[test]
fn diff_and_compare_take_arrays() {
    let folder = Folder::with(&["photo.png"]);
    folder.run("convert photo.png -o photo.npy").clean();
    folder.run("diff photo.png photo.npy").clean();
    let table = |name| folder.run(&format!("compare {name} --csv")).ends(0, &[]).text();
    assert!(table("photo.npy").contains("png-paeth"));

    folder.write("a.npy", floats("(1, 2)", &[5.0, 7.0]));
    folder.write("b.npy", floats("(1, 2)", &[5.0, 9.0]));
    folder.run("diff a.npy b.npy").ends(1, &["0 to 9"]);
    folder.run("diff a.npy b.npy --range auto").ends(1, &["5 to 9"]);
    folder.run("diff a.npy b.npy --range 0:6").ends(0, &["warning", "clipped"]);
    folder.run("convert a.npy --range 0:10 -o a.png").clean();
    folder.run("diff a.npy a.png --range 0:10").clean();
    folder.run("diff b.npy a.png --range 0:10").ends(1, &[]);
}
