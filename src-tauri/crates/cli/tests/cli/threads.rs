//! glibc crashes if a thread's stack is unmapped while the thread is being detached.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::process::Command;

use crate::support::{Sandbox, in_repository};

#[test]
fn no_thread_ends_while_it_is_being_detached() {
    let sandbox = Sandbox::new();
    sandbox.write("slow_detach.c", include_str!("slow_detach.c"));
    let build = ["-shared", "-fPIC", "slow_detach.c", "-o", "slow_detach.so"];
    assert!(Command::new("cc").args(build).current_dir(sandbox.path("")).status().unwrap().success());

    let flow = in_repository("flows/sales-by-region.json");
    let mut run = sandbox.command(&["run", flow.to_str().unwrap()]);
    let output = run.env("LD_PRELOAD", sandbox.path("slow_detach.so")).output().unwrap();
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{report}");
    assert!(report.contains("still there") && !report.contains("already gone"), "{report}");
}
