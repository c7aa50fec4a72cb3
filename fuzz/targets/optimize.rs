//! Whatever decodes can be optimised: the result passes the optimiser's own check, and then gains nothing.

#![no_main]

use pixwring::optimize::{Keep, OptimizeOptions, Outcome, Strip, optimize};
use pixwring::{Effort, ErrorKind};
use pixwring_fuzz::{limits, mend_crcs};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (file, choice) = (
        if data.starts_with(b"GIF") { data.into() } else { mend_crcs(data) },
        crc32fast::hash(data) as usize,
    );
    let keep: Vec<_> = [Keep::Palette, Keep::Depth, Keep::Channels, Keep::Frames]
        .into_iter()
        .enumerate()
        .filter_map(|(place, kept)| (choice >> (6 + 2 * place) & 3 == 0).then_some(kept))
        .collect();
    let options = OptimizeOptions::default()
        .with_limits(limits())
        .with_effort(Effort::new([2, 5, 7, 7][choice % 4]).unwrap())
        .with_strip([Strip::None, Strip::None, Strip::Safe, Strip::All][choice >> 2 & 3])
        .with_hidden_color_changes(choice >> 4 & 3 == 0)
        .with_keep(&keep);
    match optimize(&file, &options) {
        Ok(result) => {
            let again = optimize(&result.bytes, &options);
            assert!(result.bytes.len() <= file.len());
            assert!(again.map_or_else(
                |error| error.kind() == ErrorKind::Limit,
                |again| again.outcome != Outcome::Smaller
            ));
        }
        Err(error) => assert!(!error.to_string().contains("fault in pixwring"), "{error}"),
    }
});
