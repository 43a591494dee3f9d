//! The instruction set is chosen once per process, so the slower ones need processes of their own.

/// Runs the tests whose names contain `filter` on each of them. The caller's own name must not.
pub fn rerun(filter: &str) {
    for path in ["avx2", "portable"] {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output = command.arg(filter).env("EPISMC_SIMD", path).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !report.contains(" 0 passed"), "{path}: {report}");
    }
}
