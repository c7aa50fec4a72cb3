//! The worked examples of the literature: arguments of `trace`, a field of its result, and that as JSON.

const RRST: &str = "RRSTRRSTSRRSRRSRRSTSR";

pub fn worked() -> Vec<(String, &'static str, &'static str)> {
    let quarters = "--probabilities a=0.5,b=0.25,c=0.125,d=0.125";
    [
        ("digram --text abracadabra --dictionary a,b,c,d,r,ab,ac,ad", "bits", r#""101100110111101100000""#),
        (
            "static --text abdaeeacddbc --alphabet abcde --dictionary ab,ac,ba,bd,ee,cd,da,dc",
            "bits",
            r#""100011101100100100110110001010""#,
        ),
        ("lz77 --text cabracadabrarrarrad --search 7 --lookahead 6 --skip 7", "tokens", r#"[[0,0,"d"],[7,4,"r"],[3,5,"d"]]"#),
        (
            "lz77 --text cabracadabrarrarrad --search 7 --lookahead 6 --skip 7 --first-offset 0",
            "tokens",
            r#"[[0,0,"d"],[6,4,"r"],[2,5,"d"]]"#,
        ),
        (
            &format!("lz77 --text {RRST} --search 9 --lookahead 8"),
            "tokens",
            r#"[[0,0,"R"],[1,1,"S"],[0,0,"T"],[4,4,"S"],[9,3,"R"],[3,5,"T"],[8,2,null]]"#,
        ),
        (
            &format!("lzss --text {RRST} --search 9 --lookahead 8"),
            "tokens",
            r#"["R",[1,1],"S","T",[4,4],[6,1],[9,3],[3,6],"T",[8,2]]"#,
        ),
        (
            &format!("lz78 --text {RRST}"),
            "tokens",
            r#"[[0,"R"],[1,"S"],[0,"T"],[1,"R"],[0,"S"],[3,"S"],[4,"S"],[7,"R"],[2,"T"],[5,"R"]]"#,
        ),
        (
            "lz78 --text wabba_wabba_wabba_wabba_woo_",
            "tokens",
            concat!(
                r#"[[0,"w"],[0,"a"],[0,"b"],[3,"a"],[0,"_"],[1,"a"],[3,"b"],[2,"_"],[6,"b"],[4,"_"],"#,
                r#"[9,"b"],[8,"w"],[0,"o"],[13,"_"]]"#
            ),
        ),
        (
            "lzw --text wabba_wabba_wabba_wabba_woo_woo_woo --alphabet _abow --first-code 1",
            "tokens",
            "[5,2,3,3,2,1,6,8,10,12,9,11,7,16,5,4,4,11,21,23,4]",
        ),
        (&format!("lzw --text {RRST} --alphabet RST --first-code 1"), "tokens", "[1,1,2,3,4,6,2,8,11,5,3,10]"),
        ("lzw --text ababababa --alphabet ab", "tokens", "[0,1,2,4,3]"),
        ("lzw --text abracadabraabracadabra --alphabet abcdr", "tokens", "[0,1,4,0,2,0,3,5,7,12,8,10,14]"),
        ("lzw --text alf_eats_alfalfa", "tokens", "[97,108,102,95,101,97,116,115,95,256,102,265,97]"),
        ("lzw --tokens 0,1,2,4,3,6 --alphabet ab", "text", r#""abababababab""#),
        ("arithmetic --text abcc --probabilities a=0.7,b=0.1,c=0.2", "tag", "0.5586"),
        ("arithmetic --tag 0.5586 --length 4 --probabilities a=0.7,b=0.1,c=0.2", "text", r#""abcc""#),
        (&format!("arithmetic --text a {quarters}"), "bits", r#""01""#),
        (&format!("arithmetic --text b {quarters}"), "bits", r#""101""#),
        (&format!("arithmetic --text c {quarters}"), "bits", r#""1101""#),
        (&format!("arithmetic --text d {quarters}"), "bits", r#""1111""#),
        (&format!("huffman --text abcd {quarters}"), "bits", r#""010110111""#),
        ("sequitur --text bbebeebebebbebee", "plain_bits", "39"),
        ("gif --indices 0,1,2,3 --min-code-size 2", "hex", r#""44 34 05""#),
        ("filter --rows 10,20;12,25", "tokens", "[[1,10,10],[2,2,5]]"),
    ]
    .map(|(arguments, field, value): (&str, _, _)| (arguments.to_owned(), field, value))
    .into()
}
