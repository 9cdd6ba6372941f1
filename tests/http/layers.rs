//! Imports point down the layers only, and never run in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: [&str; 12] = [
    "cli",
    "api",
    "service",
    "store",
    "run",
    "catalogue",
    "report",
    "script",
    "protocols",
    "solvers",
    "sim",
    "graph",
];

/// From the crate's root, such as `sim::node`.
type ItemPath = Vec<String>;
/// For each file's module, the modules of the files that it imports from.
type Imports = BTreeMap<ItemPath, BTreeSet<ItemPath>>;

/// Each file's code by its module, without comments and tests.
fn read_sources(path: &Path, module: ItemPath, sources: &mut BTreeMap<ItemPath, String>) {
    for entry in path.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let inner = [module.clone(), vec![name.to_owned()]].concat();
        if name == "tests" {
            continue;
        } else if entry.is_dir() {
            read_sources(&entry, inner, sources);
        } else if entry.extension().is_some_and(|end| end == "rs") {
            let text = std::fs::read_to_string(&entry).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
            let key = if name == "mod" { module.clone() } else { inner };
            sources.insert(key, Vec::from_iter(lines).join("\n"));
        }
    }
}

/// Expands a path such as `a::{b, c::d}` at the start of `text`, and returns what follows it.
fn expand<'a>(text: &'a str, mut prefix: ItemPath, paths: &mut Vec<ItemPath>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = expand(rest, prefix.clone(), paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    match &text[..end] {
        "crate" => prefix.clear(),
        "super" => drop(prefix.pop()),
        "self" => {}
        name => prefix.push(name.to_owned()),
    }
    let Some(rest) = text[end..].strip_prefix("::") else {
        paths.push(prefix);
        return &text[end..];
    };
    expand(rest, prefix, paths)
}

fn paths_named(module: &ItemPath, code: &str) -> Vec<ItemPath> {
    let mut paths = Vec::new();
    for start in ["crate::", "super::", "self::"] {
        for (place, _) in code.match_indices(start) {
            // Visibilities and the bodies of exported macros import nothing.
            if !["::", "$", "(in "].iter().any(|before| code[..place].ends_with(before)) {
                expand(&code[place..], module.clone(), &mut paths);
            }
        }
    }
    paths
}

/// The file that defines an item, through any re-exports.
fn home(item: &[String], sources: &BTreeMap<ItemPath, String>) -> ItemPath {
    let depth = (0..=item.len()).rfind(|&depth| sources.contains_key(&item[..depth]));
    let Some(depth) = depth else { return Vec::new() };
    let module = item[..depth].to_vec();
    let is_origin = |path: &ItemPath| {
        path.len() > depth + 1 && path.starts_with(&module) && path.last() == item.get(depth)
    };
    match paths_named(&module, &sources[&module]).into_iter().find(is_origin) {
        Some(origin) => home(&origin, sources),
        None => module,
    }
}

fn imports() -> Imports {
    let mut sources = BTreeMap::new();
    read_sources(Path::new("src"), Vec::new(), &mut sources);
    let of_file = |(module, code): (&ItemPath, &String)| {
        let homes = paths_named(module, code).into_iter().map(|item| home(&item, &sources));
        // A file may use what its own `mod.rs` defines.
        (module.clone(), homes.filter(|home| !module.starts_with(home)).collect())
    };
    sources.iter().map(of_file).collect()
}

/// The modules that lead back to themselves.
fn in_circles(imports: &Imports) -> Vec<String> {
    let is_in_circle = |start: &&ItemPath| {
        let mut reached = BTreeSet::new();
        let mut frontier = Vec::from_iter(&imports[*start]);
        while let Some(next) = frontier.pop() {
            if reached.insert(next) {
                frontier.extend(&imports[next]);
            }
        }
        reached.contains(start)
    };
    imports.keys().filter(is_in_circle).map(|module| module.join("::")).collect()
}

#[test]
fn imports_point_down_and_nodes_see_only_the_simulator() {
    let imports = imports();
    for (place, layer) in LAYERS.iter().enumerate() {
        let files = Vec::from_iter(imports.iter().filter(|(module, _)| module[0] == *layer));
        assert!(files.iter().any(|(_, homes)| !homes.is_empty()), "{layer}");
        for (module, homes) in files {
            for target in homes.iter().map(|home| home[0].as_str()) {
                let is_allowed = match *layer {
                    "script" => ["script", "protocols", "sim"].contains(&target),
                    "protocols" | "solvers" => [layer, "solvers", "sim"].contains(&target),
                    _ => !LAYERS[..place].contains(&target),
                };
                assert!(is_allowed, "{} imports from `{target}`", module.join("::"));
            }
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = imports();
    assert_eq!(in_circles(&imports), [""; 0]);

    // `run::plan` reaches `catalogue::prepared` only through a re-export.
    let path = |text: &str| Vec::from_iter(text.split("::").map(String::from));
    imports.get_mut(&path("catalogue::prepared")).unwrap().insert(path("run::plan"));
    assert!(in_circles(&imports).contains(&"run::plan".to_owned()));
}
