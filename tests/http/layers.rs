//! Imports point down the layers only, and node programs see nothing but the simulator.

use std::path::Path;

const LAYERS: [&str; 8] = ["cli", "api", "jobs", "store", "report", "protocols", "sim", "graph"];

/// Each module that the code under `path` names after `crate::`, outside its tests.
fn imports(path: &Path, found: &mut Vec<(String, String)>) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| imports(&entry.unwrap().path(), found));
    }
    let source = if path.ends_with("tests.rs") {
        String::new()
    } else {
        std::fs::read_to_string(path).unwrap()
    };
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    for rest in code.split("crate::").skip(1) {
        let module = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
        found.push((path.display().to_string(), module.to_owned()));
    }
}

#[test]
fn imports_point_down() {
    for (place, layer) in LAYERS.iter().enumerate() {
        let mut found = Vec::new();
        imports(&Path::new("src").join(layer), &mut found);
        assert!(!found.is_empty());
        for (file, module) in found {
            let is_allowed = match *layer {
                "protocols" => module == "sim" || module == "protocols",
                _ => !module.is_empty() && !LAYERS[..place].contains(&module.as_str()),
            };
            assert!(is_allowed, "{file} imports `crate::{module}`");
        }
    }
}
