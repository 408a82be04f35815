//! The notices that the licences of the linked crates and fonts ask us to pass on.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use cargo_metadata::MetadataCommand;

use crate::workspace::{cargo, output};

/// Lists every crate that these packages link on this system, then each distinct licence text.
pub(crate) fn third_party_notices(packages: &[&str]) -> Result<String> {
    // Unlike the metadata, the tree leaves out what only other features would bring in.
    let tree = output(
        cargo("tree")
            .args(["--edges", "normal,no-proc-macro", "--prefix", "none"])
            .args(packages.iter().flat_map(|name| ["--package", name])),
    )?;
    let linked: BTreeSet<_> = tree.lines().filter_map(|line| line.split(" (").next()).collect();
    let this_system = ["--filter-platform", "host-tuple"].map(String::from);
    let metadata = MetadataCommand::new().other_options(this_system).exec()?;

    let mut notices =
        String::from("Pitchfall includes these crates, whose source is on crates.io.\n\n");
    let mut users_by_text = BTreeMap::<String, BTreeSet<String>>::new();
    for package in metadata.packages.iter().filter(|package| package.source.is_some()) {
        let name = format!("{} v{}", package.name, package.version);
        if !linked.contains(name.as_str()) {
            continue;
        }
        let licence = package.license.as_deref().unwrap_or("see below");
        writeln!(notices, "{name}: {licence}  {}", package.repository.as_deref().unwrap_or(""))?;
        for text in licence_texts(package.manifest_path.with_file_name("").as_ref()) {
            users_by_text.entry(text).or_default().insert(name.clone());
        }
    }
    for (text, users) in users_by_text {
        let users = Vec::from_iter(users).join(", ");
        write!(notices, "\n{:=<80}\n{users}\n\n{}\n", "", text.trim())?;
    }
    Ok(notices)
}

fn licence_texts(crate_folder: &Path) -> Vec<String> {
    let is_notice = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        // egui keeps the licence of each font beside it.
        let beside_fonts = path.parent().is_some_and(|folder| folder.ends_with("fonts"));
        ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start))
            || (beside_fonts && name.ends_with(".TXT"))
    };
    [crate_folder.to_owned(), crate_folder.join("fonts")]
        .iter()
        .filter_map(|folder| fs::read_dir(folder).ok())
        .flat_map(|entries| entries.flatten().map(|entry| entry.path()))
        .filter(|path| is_notice(path))
        .filter_map(|path| fs::read_to_string(path).ok())
        .collect()
}
