//! Traces, against the worked examples and against their own decoders.

use pixwring::ErrorKind;
use pixwring::textbook::WhenFull;
use pixwring::trace::{Coder, Trace, TraceOptions, Value, trace};
use proptest::prelude::*;

use crate::support::{examples, seeded};

/// Takes the arguments as the command would.
fn run(arguments: &str) -> pixwring::Result<Trace> {
    let mut words = arguments.split(' ');
    let (coder, mut options) = (words.next().unwrap().parse()?, TraceOptions::default());
    while let (Some(flag), Some(value)) = (words.next(), words.next()) {
        let number = || value.parse::<u32>().unwrap();
        options = match &flag[2..] {
            "text" => options.with_text(value),
            "indices" => options.with_indices(value),
            "rows" => options.with_rows(value),
            "tokens" => options.with_tokens(value),
            "bits" => options.with_bits(value),
            "hex" => options.with_hex(value),
            "tag" => options.with_tag(value),
            "alphabet" => options.with_alphabet(value),
            "dictionary" => options.with_dictionary(value.split(',').map(String::from).collect()),
            "probabilities" => options.with_probabilities(value),
            "length" => options.with_length(number() as usize),
            "skip" => options.with_skip(number() as usize),
            "search" => options.with_search(number()),
            "lookahead" => options.with_lookahead(number()),
            "first-offset" => options.with_first_offset(number()),
            "first-code" => options.with_first_code(number()),
            "block" => options.with_block(number()),
            "min-code-size" => options.with_min_code_size(number() as u8),
            other => panic!("{other} is not known"),
        };
    }
    trace(coder, &options)
}

fn field(trace: &Trace, name: &str) -> String {
    let value = trace.field(name).unwrap();
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn column(trace: &Trace, table: &str, name: &str) -> Vec<Value> {
    let table =
        trace.tables.iter().chain([&trace.steps]).find(|known| known.name == table).unwrap();
    let place = table.columns.iter().position(|known| *known == name).unwrap();
    table.rows.iter().map(|row| row[place].clone()).collect()
}

fn listed(trace: &Trace, table: &str, name: &str) -> String {
    Value::List(column(trace, table, name)).to_string()
}

#[test]
fn every_worked_example_comes_out_as_published() {
    for (arguments, name, value) in examples::worked() {
        assert_eq!(run(&arguments).unwrap().field(name).unwrap().to_string(), value, "{arguments}");
    }
}

#[test]
fn the_sequitur_grammar_is_the_published_one() {
    let found = run("sequitur --text bbebeebebebbebee").unwrap();
    assert_eq!(listed(&found, "grammar", "rule"), r#"["S","A","B","D"]"#);
    assert_eq!(listed(&found, "grammar", "body"), r#"["DBD","be","AA","bBe"]"#);
}

#[test]
fn the_lzw_decoder_says_which_codes_came_before_their_entries() {
    let notes = column(&run("lzw --tokens 0,1,2,4,3,6 --alphabet ab").unwrap(), "steps", "note");
    assert_eq!(
        notes.iter().map(|note| *note != Value::Null).collect::<Vec<_>>(),
        [false, false, false, true, false, true]
    );
}

#[test]
fn longer_huffman_blocks_come_nearer_to_the_entropy() {
    let found = run("huffman --text aaab --probabilities a=0.8,b=0.02,c=0.18 --block 2").unwrap();
    assert_eq!(listed(&found, "lengths", "bits_per_symbol"), "[1.2,0.8614]");
    assert!(field(&found, "entropy").starts_with("0.8157"));
}

#[test]
fn gif_codes_widen_as_the_table_grows_and_go_in_sub_blocks() {
    let found = run("gif --indices 0,1,1,1,1,2").unwrap();
    assert_eq!(
        (field(&found, "tokens"), listed(&found, "steps", "width")),
        ("[4,0,1,7,1,2,5]".into(), "[3,3,3,3,4,4,4]".into())
    );
    let distinct: Vec<_> = (0..=255).map(|index| index.to_string()).collect();
    let found = run(&format!("gif --indices {}", distinct.join(","))).unwrap();
    // A clear and 255 codes of 9 bits, then one more and the end in 10.
    assert_eq!(listed(&found, "sub_blocks", "length"), "[255,36,0]");
}

#[test]
fn deflate_shows_its_matches_and_takes_the_smallest_kind_of_block() {
    assert_eq!(
        field(&run("deflate --text abracadabra").unwrap(), "tokens"),
        r#"["a","b","r","a","c","a","d",[7,4]]"#
    );
    let skewed: String = (0..900u32)
        .map(|at| char::from(b'a' + (at * at % 101 % 7) as u8 + (at / 101) as u8))
        .collect();
    for (text, kind) in [("abracadabra", "fixed"), (&skewed, "dynamic")] {
        let found = run(&format!("deflate --text {text}")).unwrap();
        assert_eq!(column(&found, "blocks", "type")[0].as_str(), Some(kind));
        assert_eq!(
            column(&found, "blocks", "bits"),
            column(&found, "blocks", &format!("bits_if_{kind}"))
        );
    }
    let stored = run("deflate --hex 010200fdff6869").unwrap();
    assert_eq!(
        (field(&stored, "text"), listed(&stored, "blocks", "type")),
        ("hi".into(), r#"["stored"]"#.into())
    );
}

#[test]
fn a_tag_may_start_with_any_number_of_zeros() {
    let bits = "0".repeat(200_000) + "1";
    let found = run(&format!("arithmetic --bits {bits} --length 3 --text ab")).unwrap();
    assert_eq!((field(&found, "text"), field(&found, "tag")), ("aaa".into(), "0".into()));
}

#[test]
fn a_flood_of_empty_deflate_blocks_is_refused() {
    let bits = "0100000000".repeat(10_000) + "1100000000";
    let error = run(&format!("deflate --bits {bits}")).unwrap_err();
    assert!(error.to_string().contains("more than 10000 blocks"), "{error}");
}

#[test]
fn what_cannot_be_traced_is_refused_with_its_cause() {
    let many: String = ('\u{4e00}'..'\u{5000}').collect();
    for (arguments, cause) in [
        ("lzw --text abc --alphabet ab", "symbol 3 of the text, 'c'"),
        ("lzw --text a --alphabet aba", "'a' is listed twice"),
        ("lzw --tokens 0,1,9 --alphabet ab", "token 3"),
        ("lzw --tokens 0,x --alphabet ab", "item 2"),
        ("lzw --text a --search 3", "no search setting"),
        ("lzw", "nothing to work on"),
        ("lz77 --tokens (3,1,a)", "outside the text"),
        ("lz77 --text ab --skip 3", "3 symbols are to be skipped"),
        ("lz77 --text ab --search 0", "search of 0"),
        ("lz77 --bits 0101", "which symbols"),
        ("lz78 --bits 0110 --alphabet abc", "past the end of the alphabet"),
        ("lzss --tokens a,(1,9999999)", "does not fit"),
        (&format!("lz78 --text {many}"), "more than 256"),
        ("digram --text abc --dictionary a,b,ab", "\"c\", is not in the dictionary"),
        ("static --text ab --dictionary abc", "has 3 symbols"),
        ("huffman --text abcdefgh --block 9", "from 1 to 5"),
        ("huffman --bits 012 --text ab", "character 3"),
        ("huffman --bits 01 --text a", "takes no bits"),
        ("arithmetic --text a --probabilities a=0.5,b=0.4", "add up to 0.9"),
        ("arithmetic --text a --probabilities a=1,b=0", "probability 2"),
        ("arithmetic --tag 1.5 --length 1 --text ab", "not a tag"),
        ("arithmetic --tag 0.5 --text ab", "where the text ends"),
        ("sequitur --tokens a,(0,5)", "token 2"),
        ("gif --indices 0,9 --min-code-size 2", "does not fit in 2 bits"),
        ("gif --tokens 4,7 --min-code-size 2", "token 2"),
        ("deflate --hex ff", "reserved type"),
        ("filter --rows 1,2;3", "row 2 has 1"),
        ("filter --rows 1,256", "\"256\""),
    ] {
        let error = run(arguments).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Argument && error.to_string().contains(cause),
            "{arguments}: {error}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_text_comes_back_from_its_tokens_and_from_its_bits(text in "[ab ,\"'7(\\\\\n語é😀]{1,40}", small: bool) {
        let mut letters: Vec<_> = text.chars().collect();
        letters.sort();
        letters.dedup();
        let alphabet = String::from_iter(&letters);
        for coder in Coder::all().filter(|&coder| coder != Coder::Filter) {
            let known = TraceOptions::default();
            let when_full = if small { WhenFull::Keep } else { WhenFull::Clear };
            let known = match coder {
                Coder::Static => known.with_alphabet(&alphabet).with_dictionary(vec![letters[0].to_string().repeat(2)]),
                Coder::Lz77 | Coder::Lzss => known.with_alphabet(&alphabet).with_search(9).with_lookahead(4).with_first_offset(small.into()),
                Coder::Lz78 | Coder::Lzw => known.with_alphabet(&alphabet).with_max_bits(4).with_when_full(when_full),
                Coder::Gif => known.with_alphabet(&alphabet),
                Coder::Huffman => known.with_text(&text).with_block(1 + u32::from(small)),
                Coder::Digram | Coder::Arithmetic => known.with_text(&text),
                _ => known,
            };
            let encoded = trace(coder, &known.clone().with_text(&text)).unwrap();
            let mut ways = vec![known.clone().with_text(&text).with_decoding(true)];
            let counted = known.clone().with_length(text.chars().count());
            match coder {
                Coder::Huffman => ways.push(counted.with_bits(&field(&encoded, "bits"))),
                Coder::Arithmetic => {
                    ways.push(counted.clone().with_bits(&field(&encoded, "bits")));
                    ways.push(counted.with_tag(&field(&encoded, "tag_digits")));
                }
                Coder::Deflate => ways.push(known.with_hex(&field(&encoded, "hex"))),
                _ => {
                    ways.extend(encoded.field("bits").map(|_| known.clone().with_bits(&field(&encoded, "bits"))));
                    ways.push(known.with_tokens(&field(&encoded, "tokens")));
                }
            }
            for options in ways {
                prop_assert_eq!(field(&trace(coder, &options).unwrap(), "text"), &text[..], "{}", coder);
            }
        }
    }

    #[test]
    fn filtered_rows_come_back(rows in proptest::collection::vec(any::<[u8; 6]>(), 1..6), bpp in 1..=3u32) {
        let (rows, options) = (serde_json::to_string(&rows).unwrap(), TraceOptions::default().with_bytes_per_pixel(bpp));
        let stored = field(&trace(Coder::Filter, &options.clone().with_rows(&rows)).unwrap(), "tokens");
        prop_assert_eq!(field(&trace(Coder::Filter, &options.with_tokens(&stored)).unwrap(), "rows"), rows);
    }
}
