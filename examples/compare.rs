//! Prints a file's size in each format and under each coder: `cargo run --example compare -- FILE`

use pixwring::Input;
use pixwring::compare::compare;

fn main() -> pixwring::Result<()> {
    let input = Input::from_path(std::env::args().nth(1).unwrap_or("fixtures/photo.png".into()));

    for row in compare(input, &Default::default(), &Default::default())?.rows {
        println!("{:16}{:8} bytes", row.name, row.bytes);
    }
    Ok(())
}
