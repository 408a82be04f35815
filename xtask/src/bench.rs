//! The IIR CQT's speed beside its peers', in one run on one machine.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::process::Command;

use anyhow::{Context, Result};

use crate::python;
use crate::system::{self, Purpose};
use crate::workspace::{Workspace, cargo, output};

const PEERS_SCRIPT: &str = "../shared/peers/speed.py";

pub(crate) fn compare(workspace: &Workspace) -> Result<()> {
    let report = output(cargo("bench").args(["--package", "pitchfall", "--bench", "workload"]))?;
    println!("{report}");
    let ours = our_speed(&report).context("the benchmark printed no `iir-cqt:` line")?;

    let script = workspace.root.join(PEERS_SCRIPT);
    if !script.exists() {
        eprintln!("The peers were not timed: {PEERS_SCRIPT} is not there.");
        return Ok(());
    }
    system::provide(&[Purpose::Python])?;
    let json = output(Command::new(python::for_peers(workspace)?).arg(script))?;
    let peers = serde_json::from_str(&json).context("cannot read the peers' figures")?;
    print!("{}", table(ours, &peers)?);
    Ok(())
}

/// Finds the figure in the line `iir-cqt: N times real time`.
fn our_speed(report: &str) -> Option<f64> {
    report.lines().find_map(|line| {
        line.strip_prefix("iir-cqt: ")?.split_once(" times real time")?.0.parse().ok()
    })
}

fn table(ours: f64, peers: &BTreeMap<String, f64>) -> Result<String> {
    let mut table = format!("{:20}{:>16}{:>22}\n", "", "times real time", "Pitchfall's lead");
    writeln!(table, "{:20}{ours:16.0}", "Pitchfall iir-cqt")?;
    for (name, speed) in peers {
        writeln!(table, "{name:20}{speed:16.0}{:16.1} times", ours / speed)?;
    }
    Ok(table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ratio_is_ours_over_the_peers() {
        let ours = our_speed("iir-cqt  time: [4 ms]\niir-cqt: 1200.4 times real time\n").unwrap();
        let table = table(ours, &[("peer".to_owned(), 150.0)].into()).unwrap();
        let last_row: Vec<_> = table.lines().last().unwrap().split_whitespace().collect();
        assert_eq!(last_row, ["peer", "150", "8.0", "times"]);
    }
}
