//! Makes a file in memory smaller: `cargo run --example optimize -- FILE`

use pixwring::optimize::{OptimizeOptions, Strip, optimize};

fn main() -> pixwring::Result<()> {
    let file = std::fs::read(std::env::args().nth(1).unwrap_or("fixtures/screen.png".into()))?;

    let smaller = optimize(&file, &OptimizeOptions::default().with_strip(Strip::Safe))?;
    println!("{} bytes became {}", file.len(), smaller.bytes.len());
    Ok(())
}
