//! Turns the compiled program into a WebAssembly module and the JavaScript module that loads it.

use std::error::Error;
use std::path::PathBuf;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [program, folder] = &arguments[..] else { return Err("usage: bindgen PROGRAM.wasm FOLDER".into()) };
    Ok(Bindgen::new().input_path(program).web(true)?.typescript(false).remove_name_section(true).generate(folder)?)
}
