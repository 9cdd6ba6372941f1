//! Every public Rust item of a release is still there, with the same signature and the same traits.
//!
//! The interface is read from rustdoc's pages, which a stable toolchain writes and which name types
//! without the private modules that define them. It is a set of lines, and a release's set must be a
//! part of today's. Where an addition would break a program, as a new variant of an exhaustive enum or
//! a new required method would, the whole declaration is one line, so the addition changes that line.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

const SNAPSHOT: &str = "public_interface.txt";
/// No stable program can name these traits, or depend on a type's lacking one.
const UNPROMISED_IMPLS: [&str; 4] = [" !", " Freeze ", " UnsafeUnpin ", " StructuralPartialEq "];

/// The text of some HTML on one line, as rustfmt would write it there.
fn plain(html: &str) -> String {
    let text = html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    let text = String::from_iter(text).replace("where\n", " where ").replace('ⓘ', "");
    let mut line = Vec::from_iter(text.split_whitespace()).join(" ");
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&#39;", "'"), ("&amp;", "&")];
    for (from, to) in [("( ", "("), (", )", ")"), (", }", " }")].into_iter().chain(entities) {
        line = line.replace(from, to);
    }
    line
}

fn texts_between(html: &str, start: &str, end: &str) -> Vec<String> {
    html.split(start).skip(1).map(|rest| plain(rest.split(end).next().unwrap())).collect()
}

/// A caller never writes a parameter's name, so that may change.
fn without_parameter_names(signature: &str) -> String {
    let is_name = |word: &&str| word.ends_with(": ") && !word.starts_with(char::is_uppercase);
    let Some(start) = signature.find("fn ") else { return signature.to_owned() };
    let words = signature[start..].split_inclusive([' ', '(']);
    let rest = String::from_iter(words.filter(|word| !is_name(word) || word.contains('<')));
    signature[..start].to_owned() + &rest
}

/// The fields or variants in `body`.
fn members(body: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from("([{<".contains(letter)) - i32::from(")]}>".contains(letter));
        letter == ',' && depth == 0
    };
    body.split(is_separator).map(str::trim).collect()
}

/// One line for a declaration that may not grow, and a line for each member of one that may.
fn declaration_lines(declaration: &str) -> Vec<String> {
    const PRIVATE: &str = "/* private fields */";
    let may_grow = declaration.starts_with("#[non_exhaustive]") || declaration.contains(PRIVATE);
    let Some((head, body)) = declaration.split_once(" { ").filter(|_| may_grow) else {
        return vec![declaration.to_owned()];
    };
    let public = members(body.strip_suffix(" }").unwrap()).into_iter().filter(|m| *m != PRIVATE);
    let of_members = public.flat_map(declaration_lines).map(|line| format!("{head} has {line}"));
    [head.to_owned()].into_iter().chain(of_members).collect()
}

/// The lines of one item's page. `kind` is how its file name begins, such as `struct`.
fn item_lines(kind: &str, page: &str) -> Vec<String> {
    let declaration = &texts_between(page, r#"<pre class="rust item-decl">"#, "</pre>")[0];
    let up_to = |end| vec![declaration.split(end).next().unwrap().to_owned()];
    let mut lines = match kind {
        "trait" | "macro" => up_to(" {"),
        "constant" => up_to(" = "),
        "fn" => vec![without_parameter_names(declaration)],
        // A long declaration is folded behind a caption.
        _ => declaration_lines(&without_captions(declaration)),
    };
    let mut required = Vec::new();
    for section in page.split(r#"<h2 id=""#).skip(1) {
        let signatures = |html| {
            let texts = texts_between(html, r#"<h4 class="code-header">"#, "</h4>");
            Vec::from_iter(texts.iter().map(|text| without_parameter_names(text)))
        };
        match section.split('"').next().unwrap() {
            name if name.starts_with("required-") => required.extend(signatures(section)),
            name if name.starts_with("provided-") => lines.extend(signatures(section)),
            "implementations" => lines.extend(signatures(section)),
            "trait-implementations" | "synthetic-implementations" | "foreign-impls" => {
                for block in section.split(r#"<h3 class="code-header">"#).skip(1) {
                    let mut parts = vec![plain(block.split("</h3>").next().unwrap())];
                    parts.extend(signatures(block).into_iter().filter(|s| s.starts_with("type ")));
                    lines.push(parts.join("; "));
                }
            }
            _ => {}
        }
    }
    if kind == "trait" {
        lines.push(format!("requires {}", required.join("; ")));
    }
    lines.retain(|line| !UNPROMISED_IMPLS.iter().any(|name| line.contains(name)));
    lines
}

fn without_captions(declaration: &str) -> String {
    let Some((head, rest)) = declaration.split_once("Show ") else { return declaration.to_owned() };
    let (_, body) = rest.split_once(" fields").or(rest.split_once(" variants")).unwrap();
    format!("{} {}", head.trim_end(), body.trim_start()).replace(",}", " }")
}

fn read_module(folder: &Path, module: &str, lines: &mut BTreeSet<String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let file_name = path.file_name().unwrap().to_str().unwrap();
        if path.is_dir() {
            read_module(&path, &format!("{module}{file_name}::"), lines);
            continue;
        }
        let page = fs::read_to_string(&path).unwrap();
        match Vec::from_iter(file_name.split('.'))[..] {
            // Such a page stands at a private path, and leads to the public one.
            _ if page.contains(r#"http-equiv="refresh""#) => {}
            ["index", "html"] => {
                let names = texts_between(&page, r#"id="reexport."#, "\"");
                lines.extend(names.iter().map(|name| format!("{module}{name}")));
            }
            [kind, name, "html"] => {
                lines.insert(format!("{module}{name}"));
                let of_item = item_lines(kind, &page);
                lines.extend(of_item.iter().map(|line| format!("{module}{name}: {line}")));
            }
            _ => {}
        }
    }
}

/// Of the library without its optional features, which add no public item.
fn interface() -> BTreeSet<String> {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let pages = target.join("doc/roundwise");
    // Pages of items that are gone would otherwise stay.
    let _ = fs::remove_dir_all(&pages);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["doc", "--lib", "--no-deps", "--no-default-features", "--target-dir"]).arg(target);
    assert!(cargo.status().unwrap().success());
    let mut lines = BTreeSet::new();
    read_module(&pages, "", &mut lines);
    lines
}

#[test]
#[ignore = "it runs rustdoc"]
fn every_released_item_is_still_there() {
    let today = interface();
    if let Ok(release) = std::env::var("ROUNDWISE_RECORD_RELEASE") {
        let text = String::from_iter(today.iter().map(|line| format!("{line}\n")));
        fs::write(Path::new(&release).join(SNAPSHOT), text).unwrap();
    }
    let releases = Path::new("tests/releases").read_dir().unwrap();
    let snapshots = releases.map(|release| release.unwrap().path().join(SNAPSHOT));
    let promised = String::from_iter(snapshots.filter_map(|path| fs::read_to_string(path).ok()));
    assert!(promised.contains("sim::Builder: pub fn run("), "no release has a snapshot");
    let missing = Vec::from_iter(promised.lines().filter(|line| !today.contains(*line)));
    assert!(missing.is_empty(), "these are gone or have changed:\n{}", missing.join("\n"));
}

#[test]
fn only_a_change_that_breaks_a_program_loses_a_line() {
    let breaks = |old: &str, new: &str| {
        declaration_lines(old).iter().any(|line| !declaration_lines(new).contains(line))
    };
    assert!(breaks("pub enum E { A, B }", "pub enum E { A, B, C }"));
    assert!(breaks("pub struct S { pub a: u32 }", "pub struct S { pub a: u32, pub b: u32 }"));
    let open =
        "#[non_exhaustive]pub enum E { A { x: Map<u32, u32> }, #[non_exhaustive] B { y: u8 } }";
    assert!(!breaks(open, &open.replace("y: u8 }", "y: u8, z: u8 }, C")));
    assert!(breaks(open, &open.replace("u32> }", "u32>, z: u8 }")));
    assert!(breaks(open, &open.replace("y: u8", "y: u16")));

    let signature = without_parameter_names("pub fn send<M: Wire>(&self, to: Port, what: M) -> u8");
    assert_eq!(signature, "pub fn send<M: Wire>(&self, Port, M) -> u8");
}
