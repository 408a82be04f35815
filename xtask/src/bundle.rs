//! Makes the plugin bundles, and puts them where hosts look.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::workspace::{Workspace, cargo, copy, remove, run};

pub(crate) const PACKAGE: &str = "pitchfall-plugin";
pub(crate) const BUNDLES: [&str; 2] = ["Pitchfall.clap", "Pitchfall.vst3"];

/// Builds the plugin, and any other packages with it. Returns the folder of the bundles.
pub(crate) fn build_release(workspace: &Workspace, other_packages: &[&str]) -> Result<PathBuf> {
    let packages = [PACKAGE].iter().chain(other_packages).flat_map(|name| ["--package", name]);
    run(cargo("build").arg("--release").args(packages))?;
    bundle(workspace, &workspace.target, &["--release".into()])
}

/// Bundles the library that `cargo test` built, apart from the release bundles.
pub(crate) fn from_test_build(workspace: &Workspace) -> Result<PathBuf> {
    let library = format!("{DLL_PREFIX}{}{DLL_SUFFIX}", PACKAGE.replace('-', "_"));
    let target = workspace.target.join("test-plugin");
    copy(&workspace.target.join("debug/deps").join(&library), &target.join("debug").join(library))?;
    bundle(workspace, &target, &[])
}

fn bundle(workspace: &Workspace, target: &Path, build_args: &[String]) -> Result<PathBuf> {
    // The bundler reads bundler.toml from the current folder. A relative CARGO_TARGET_DIR depends
    // on that folder too, so it is put back.
    let previous = env::current_dir()?;
    env::set_current_dir(&workspace.root)?;
    nice_plug_xtask::bundle(target, PACKAGE, build_args, false)?;
    env::set_current_dir(previous)?;
    Ok(target.join("bundled"))
}

pub(crate) fn install(workspace: &Workspace) -> Result<()> {
    let bundled = build_release(workspace, &[])?;
    for (name, folder) in BUNDLES.iter().zip(user_plugin_folders()?) {
        let installed = folder.join(name);
        replace(&bundled.join(name), &installed)?;
        eprintln!("Installed {}", installed.display());
    }
    Ok(())
}

/// The folders for CLAP and for VST3 that need no administrator.
fn user_plugin_folders() -> Result<[PathBuf; 2]> {
    let home = || env::home_dir().context("cannot find the home folder");
    let (base, names) = if cfg!(windows) {
        let local = env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
        (Path::new(&local).join("Programs").join("Common"), ["CLAP", "VST3"])
    } else if cfg!(target_os = "macos") {
        (home()?.join("Library/Audio/Plug-Ins"), ["CLAP", "VST3"])
    } else {
        (home()?, [".clap", ".vst3"])
    };
    Ok(names.map(|name| base.join(name)))
}

/// Writing over a library would crash a host that has it loaded, so the old one is unlinked, and
/// only once the new one has been copied whole.
fn replace(from: &Path, to: &Path) -> Result<()> {
    let staged = to.with_added_extension("new");
    remove(&staged)?;
    copy(from, &staged)?;
    remove(to)?;
    fs::rename(&staged, to).with_context(|| format!("cannot create {}", to.display()))
}
