//! Two threads against one, on the files that are large enough to share out.
//!
//! A virtual machine's core is often quicker while the other is idle. So one thread is also timed while a second
//! does the same job beside it.

use std::sync::Arc;

use pixwring::{FileType, gif, png};

use crate::race::{Job, Judged, Race};

const LARGE_PNG_BYTES: usize = 8 << 20;
const MANY_FRAMES: usize = 20;

pub const ALL: [Race; 1] = [Race {
    name: "threads",
    ours: &["two threads"],
    peers: &["one", "one, with both busy"],
    judged: Judged::BySpeedAndSize,
    prepare: encode,
}];

fn encode(file: &[u8]) -> Vec<Job<'_>> {
    let encode: Arc<dyn Fn(usize) -> pixwring::Result<Vec<u8>> + Send + Sync> =
        match FileType::detect(file) {
            Some(FileType::Png) => match png::decode(file) {
                Ok(image) if image.as_bytes().len() >= LARGE_PNG_BYTES => {
                    Arc::new(move |threads| {
                        png::encode(
                            image.view(),
                            &png::EncodeOptions::default().with_threads(threads),
                        )
                    })
                }
                _ => return Vec::new(),
            },
            Some(FileType::Gif) => match gif::Document::decode(file) {
                Ok(document) if document.frames().len() >= MANY_FRAMES => {
                    Arc::new(move |threads| {
                        document.encode(&gif::EncodeOptions::default().with_threads(threads))
                    })
                }
                _ => return Vec::new(),
            },
            _ => return Vec::new(),
        };
    assert!(encode(1).ok() == encode(2).ok(), "the threads changed the bytes");
    let job = |threads| -> Job<'_> {
        let encode = encode.clone();
        Box::new(move || encode(threads).expect("pixwring encodes it").len())
    };
    let [two, one] = [2, 1].map(job);
    let both_busy = move || {
        std::thread::scope(|scope| {
            scope.spawn(|| encode(1));
            encode(1).expect("pixwring encodes it").len()
        })
    };
    vec![two, one, Box::new(both_busy)]
}
