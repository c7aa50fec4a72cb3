//! `bindgen MODULE FOLDER NAME` runs wasm-bindgen, and takes a fraction of the time of its own command to build.
//!
//! The glue that wasm-bindgen writes serves one instance for ever. Here it becomes a function that makes new glue
//! each time, so that an instance can be dropped once it has trapped or its memory has grown.

use std::error::Error;
use std::fs;
use std::path::Path;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [module, folder, name] = &arguments[..] else {
        return Err("usage: bindgen MODULE FOLDER NAME".into());
    };
    let mut output = Bindgen::new()
        .input_path(module)
        .no_modules(true)?
        .omit_default_module_path(true)
        .remove_name_section(std::env::var_os("PIXWRING_KEEP_NAMES").is_none())
        .remove_producers_section(true)
        .typescript(true)
        .generate_output()?;
    let glue =
        format!("export default function () {{\n{}\nreturn wasm_bindgen;\n}}\n", output.js());
    let types = output.ts().ok_or("wasm-bindgen wrote no types")?;
    let types = format!("{types}\nexport default function (): typeof wasm_bindgen;\n");
    let path = Path::new(folder).join(name);
    fs::create_dir_all(folder)?;
    fs::write(path.with_extension("js"), glue)?;
    fs::write(path.with_extension("d.ts"), types)?;
    fs::write(path.with_extension("wasm"), output.wasm_mut().emit_wasm())?;
    Ok(())
}
