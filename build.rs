use std::path::{Path, PathBuf};
use std::{env, fs, io};

const WEB_EXTENSIONS: [&str; 4] = ["html", "css", "js", "svg"];

fn main() -> io::Result<()> {
    // `sqlx::migrate!` embeds this folder, and Cargo would not otherwise notice a new file in it.
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-changed=web");

    let mut entries = Vec::new();
    list_web_files(Path::new("web"), "", &mut entries)?;
    entries.sort();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(out.join("web_files.rs"), format!("&[{}]", entries.join(",\n")))
}

fn list_web_files(folder: &Path, prefix: &str, entries: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            list_web_files(&entry.path(), &format!("{name}/"), entries)?;
        } else if name
            .rsplit('.')
            .next()
            .is_some_and(|extension| WEB_EXTENSIONS.contains(&extension))
        {
            let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/web/", {name:?})"#);
            entries.push(format!("({name:?}, include_str!({path}))"));
        }
    }
    Ok(())
}
