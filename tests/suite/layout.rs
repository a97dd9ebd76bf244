//! The modules of the library import in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Pairs of sibling modules, by their paths, of which the first uses the second.
type Uses = BTreeMap<String, BTreeSet<String>>;

fn collect(path: &Path, module: &[&str], uses: &mut Uses) {
    if path.is_dir() {
        for entry in path.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            match entry.file_stem().unwrap().to_str().unwrap() {
                "bin" | "lib" => {}
                "mod" => collect(&entry, module, uses),
                name => collect(&entry, &[module, &[name]].concat(), uses),
            }
        }
        return;
    }
    let source = std::fs::read_to_string(path).unwrap();
    let code =
        source.split("#[cfg(test)]\nmod tests").next().unwrap().lines().filter(|line| !line.trim().starts_with("//"));
    for word in code.flat_map(|line| line.split(|letter: char| !(letter.is_alphanumeric() || "_:".contains(letter)))) {
        let target: Vec<&str> = match word.split("::").collect::<Vec<_>>().split_first() {
            Some((&"crate", rest)) => rest.to_vec(),
            Some((&"super", rest)) => [&module[..module.len() - 1], rest].concat(),
            _ => continue,
        };
        if let Some(depth) = module.iter().zip(&target).position(|(own, other)| own != other) {
            uses.entry(module[..=depth].join("/")).or_default().insert(target[..=depth].join("/"));
        }
    }
}

fn uses() -> Uses {
    let mut uses = Uses::new();
    collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut uses);
    uses
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut left = uses();
    assert!(left["engine/explain"].contains("engine/refusal") && left["jobs"].contains("elab"));
    while let Some(lowest) = left.iter().find(|(_, used)| !used.iter().any(|other| left.contains_key(other))) {
        left.remove(&lowest.0.clone());
    }
    assert!(left.is_empty(), "a circle is among these: {left:#?}");
}

/// docs/trust.md lists these.
#[test]
fn the_lrat_checker_shares_only_containers_and_plain_types() {
    assert!(uses()["check"].iter().eq(["clause_id", "error", "id_map", "memory", "monitor", "report", "step"]));
}
