//! The committed header against the source, and against what has been released.

use std::collections::BTreeSet;

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/epismc.h"));
const COMMITTED: &str = include_str!("../../include/epismc.h");
const RELEASED: &str = include_str!("../fixtures/released-abi.txt");

/// One line for each thing that a compiled program depends on. The types and order of a struct's fields fix its layout.
fn facts(header: &str) -> Vec<String> {
    let mut facts = Vec::new();
    let mut code = String::new();
    for line in header.split_once("*/").expect("the opening comment").1.lines().map(str::trim) {
        if let Some(constant) = line.strip_prefix("#define ").filter(|constant| is_frozen(constant)) {
            facts.push(format!("constant {constant}"));
        } else if !["#", "//", "/*", "extern \"C\"", "}  //"].iter().any(|start| line.starts_with(start)) {
            code.extend([line, " "]);
        }
    }
    let mut open_struct: Option<(&str, usize)> = None;
    for mut declaration in code.split(';').map(str::trim).filter(|declaration| !declaration.is_empty()) {
        if let Some((head, first_field)) = declaration.split_once(" { ") {
            open_struct = Some((head.trim_start_matches("typedef struct "), 0));
            declaration = first_field;
        }
        match &mut open_struct {
            Some(_) if declaration.starts_with('}') => open_struct = None,
            Some((name, index)) => {
                facts.push(format!("field {name} {index}: {}", declaration.replace("struct ", "")));
                *index += 1;
            }
            None => facts.push(outside_structs(&declaration.replace("struct ", ""))),
        }
    }
    facts
}

/// Limits and the minor version may rise.
fn is_frozen(constant: &str) -> bool {
    constant.contains(' ') && !["EPISMC_MAX_", "EPISMC_ABI_VERSION_MINOR"].iter().any(|name| constant.starts_with(name))
}

fn outside_structs(declaration: &str) -> String {
    if let Some(definition) = declaration.strip_prefix("typedef ") {
        return format!("type {definition}");
    }
    let (head, parameters) = declaration.split_once('(').expect("a function");
    let (result, name) = head.split_at(head.rfind("epismc_").expect("a name of the library"));
    format!("function {name}({parameters} -> {}", result.trim())
}

/// The released facts that no longer hold, and the facts that are not yet recorded.
fn differences(header: &str) -> (Vec<String>, Vec<String>) {
    let now: BTreeSet<String> = facts(header).into_iter().collect();
    let released = RELEASED.lines().filter(|line| !line.starts_with('#')).map(String::from).collect::<BTreeSet<_>>();
    (released.difference(&now).cloned().collect(), now.difference(&released).cloned().collect())
}

#[test]
fn the_committed_header_is_current() {
    let difference = GENERATED.lines().zip(COMMITTED.lines()).find(|(generated, committed)| generated != committed);
    assert!(GENERATED == COMMITTED, "include/epismc.h has drifted, first at {difference:?}: run `make header`");
}

#[test]
fn the_released_abi_holds() {
    let (broken, added) = differences(GENERATED);
    assert!(broken.is_empty(), "programs built against the released header rely on:\n{}\n", broken.join("\n"));
    let advice = "raise EPISMC_ABI_VERSION_MINOR, and add to tests/fixtures/released-abi.txt";
    assert!(added.is_empty(), "{advice}:\n{}\n", added.join("\n"));
}

#[test]
fn each_kind_of_break_is_noticed() {
    let breaks = [
        ("EPISMC_ERROR_SAVED 7", "EPISMC_ERROR_SAVED 10"),
        ("EPISMC_METHOD_ALIVE 6", "EPISMC_METHOD_ALIVE 7"),
        ("epismc_filter_run(", "epismc_filter_finish("),
        ("epismc_rng_new(uint64_t", "epismc_rng_new(uint32_t"),
        ("uint32_t epismc_abi_version", "uint64_t epismc_abi_version"),
        ("uint64_t done", "uint32_t done"),
        ("double ess_threshold;", "float ess_threshold;"),
        ("double ess_threshold;", "size_t inserted;\n double ess_threshold;"),
        ("typedef int32_t epismc_status", "typedef int64_t epismc_status"),
    ];
    for (released, changed) in breaks {
        assert!(!differences(&GENERATED.replace(released, changed)).0.is_empty(), "{changed}");
    }
}
