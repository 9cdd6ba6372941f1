//! Lists the files that the binary embeds.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    embed("migrations", &["sql"])?;
    embed("web", &["html", "css", "js", "svg"])
}

/// Writes `<folder>_files.rs`: each file's path in the folder and its text, in the order of the paths.
fn embed(folder: &str, extensions: &[&str]) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut names = Vec::new();
    list_files(Path::new(folder), "", &mut names)?;
    names.retain(|name| name.rsplit_once('.').is_some_and(|(_, end)| extensions.contains(&end)));
    names.sort();

    let entry = |name: &String| {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/{folder}/", {name:?})"#);
        format!("({name:?}, include_str!({path})),\n")
    };
    let entries = String::from_iter(names.iter().map(entry));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(out.join(format!("{folder}_files.rs")), format!("&[{entries}]"))
}

fn list_files(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            list_files(&entry.path(), &format!("{name}/"), names)?;
        } else {
            names.push(name);
        }
    }
    Ok(())
}
