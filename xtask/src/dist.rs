//! The release archive.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::bundle::{self, BUNDLES};
use crate::licences;
use crate::system::{self, Purpose};
use crate::workspace::{Workspace, copy, remove, run};

pub(crate) const APP_PACKAGE: &str = "pitchfall-app";

pub(crate) fn pack(workspace: &Workspace) -> Result<()> {
    system::provide(&[Purpose::BuildApp])?;
    let bundled = bundle::build_release(workspace, &[APP_PACKAGE])?;

    let name = format!("pitchfall-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let dist = workspace.target.join("dist");
    let folder = dist.join(&name);
    remove(&folder)?;
    let app = format!("pitchfall{EXE_SUFFIX}");
    for (source, names) in [
        (&bundled, &BUNDLES[..]),
        (&workspace.target.join("release"), &[app.as_str()]),
        (&workspace.root, &["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs"]),
    ] {
        for name in names {
            copy(&source.join(name), &folder.join(name))?;
        }
    }
    copy(&workspace.root.join("editor/assets/OFL.txt"), &folder.join("LICENSE-FONT"))?;
    let notices = licences::third_party_notices(&[APP_PACKAGE, bundle::PACKAGE])?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), notices)?;

    // Windows has a tar that writes zip files, but the one in Git's shell comes first and does not.
    let (tar, extension) = match std::env::var("SystemRoot") {
        Ok(windows) if cfg!(windows) => (format!(r"{windows}\System32\tar.exe"), "zip"),
        _ => ("tar".to_owned(), "tar.gz"),
    };
    let archive = format!("{name}.{extension}");
    run(Command::new(tar).current_dir(&dist).args(["-a", "-c", "-f", &archive, &name]))?;
    remove(&folder)?;
    println!("{}", dist.join(archive).display());
    Ok(())
}
