//! The modules of the library import in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Pairs of sibling modules, by their paths, of which the first uses the second.
type Uses = BTreeMap<String, BTreeSet<String>>;

/// Each file of the library as the path of its module, with its code but without comments and unit tests.
fn modules(path: &Path, module: &[String]) -> Vec<(Vec<String>, String)> {
    if path.is_dir() {
        let within = |entry: PathBuf| match entry.file_stem().unwrap().to_str().unwrap() {
            "bin" | "lib" => Vec::new(),
            "mod" => modules(&entry, module),
            name => modules(&entry, &[module, &[name.to_owned()]].concat()),
        };
        return path.read_dir().unwrap().flat_map(|entry| within(entry.unwrap().path())).collect();
    }
    let source = std::fs::read_to_string(path).unwrap();
    let lines = source.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
    vec![(module.to_vec(), lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"))]
}

fn library() -> Vec<(Vec<String>, String)> {
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[])
}

/// Every path in `code`. One with braces, such as `a::{b, c::{d, e}}`, gives a path for each name in them.
fn paths(code: &str) -> Vec<Vec<String>> {
    let (mut found, mut prefixes, mut word) = (Vec::new(), vec![String::new()], String::new());
    for letter in code.chars().chain([' ']) {
        if letter.is_alphanumeric() || "_:".contains(letter) {
            word.push(letter);
            continue;
        }
        let path = format!("{}{word}", prefixes.last().unwrap());
        if letter == '{' {
            prefixes.push(if word.ends_with("::") { path } else { String::new() });
        } else if !word.is_empty() {
            found.push(path.split("::").map(str::to_owned).collect());
        }
        if letter == '}' && prefixes.len() > 1 {
            prefixes.pop();
        }
        word.clear();
    }
    found
}

fn uses() -> Uses {
    let (mut uses, library) = (Uses::new(), library());
    for (module, code) in &library {
        for path in paths(code) {
            let parents = path.iter().take_while(|name| *name == "super").count();
            let target = match path[0].as_str() {
                "crate" => path[1..].to_vec(),
                "super" => [&module[..module.len() - parents], &path[parents..]].concat(),
                _ => continue,
            };
            if let Some(depth) = module.iter().zip(&target).position(|(own, other)| own != other) {
                uses.entry(module[..=depth].join("/")).or_default().insert(target[..=depth].join("/"));
            }
        }
    }
    uses
}

#[test]
fn imports_in_braces_are_seen() {
    let found = paths("use crate::{base::{Buf, Error}, io}; fn f() { super::g() }");
    let found: Vec<_> = found.iter().filter(|path| path.len() > 1).map(|path| path.join("/")).collect();
    assert_eq!(found, ["crate/base/Buf", "crate/base/Error", "crate/io", "super/g"]);
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut left = uses();
    assert!(left["engine/explain"].contains("engine/refusal") && left["ffi"].contains("jobs"));
    while let Some(lowest) = left.iter().find(|(_, used)| !used.iter().any(|other| left.contains_key(other))) {
        left.remove(&lowest.0.clone());
    }
    assert!(left.is_empty(), "a circle is among these: {left:#?}");
}

/// docs/trust.md says so.
#[test]
fn the_lrat_checker_shares_only_containers_and_plain_types() {
    assert!(uses()["check"].iter().eq(["base", "proof"]));
}

fn modules_with(text: &str) -> Vec<String> {
    let found = library().into_iter().filter(|(_, code)| code.contains(text)).map(|(module, _)| module.join("/"));
    found.collect::<BTreeSet<_>>().into_iter().collect()
}

/// docs/trust.md lists the checkers that may vouch for a proof.
#[test]
fn the_verdict_is_decided_in_one_place() {
    assert_eq!(modules_with("verified:"), ["verify/verdict"]);
    assert!(modules_with(".verified =").is_empty());
    assert_eq!(
        modules_with("::vouch_for"),
        ["verify/backward", "verify/by_hints/checking", "verify/cubes", "verify/forward", "verify/second_opinion"]
    );
}
