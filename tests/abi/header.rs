//! The committed header against the source, and against what has been released.

use std::collections::{BTreeMap, BTreeSet};

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/epismc.h"));
const COMMITTED: &str = include_str!("../../include/epismc.h");
const RELEASED: &str = include_str!("../fixtures/released-abi.txt");
const LAYOUTS: &str = include_str!("../../src/ffi/layouts.rs");

/// One line for each thing that a compiled program depends on. The types and order of a struct's fields fix its layout.
fn facts(header: &str, layouts: &str) -> Vec<String> {
    let mut facts = Vec::new();
    let mut code = String::new();
    for line in header.split_once("*/").expect("the opening comment").1.lines().map(str::trim) {
        if let Some(constant) = line.strip_prefix("#define ").filter(|constant| is_frozen(constant)) {
            facts.push(format!("constant {constant}"));
        } else if !["#", "//", "/*", "extern \"C\"", "}  //"].iter().any(|start| line.starts_with(start)) {
            code.extend([line, " "]);
        }
    }
    let mut structs: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let mut open_struct = None;
    for mut declaration in code.split(';').map(str::trim).filter(|declaration| !declaration.is_empty()) {
        if let Some((head, first_field)) = declaration.split_once(" { ") {
            open_struct = Some(head.trim_start_matches("typedef struct "));
            declaration = first_field;
        }
        match open_struct {
            Some(_) if declaration.starts_with('}') => open_struct = None,
            Some(name) => {
                let fields = structs.entry(name).or_default();
                facts.push(format!("field {name} {}: {}", fields.len(), declaration.replace("struct ", "")));
                fields.push(declaration);
            }
            None => facts.push(outside_structs(&declaration.replace("struct ", ""))),
        }
    }
    facts.extend(structs.iter().flat_map(|(name, fields)| accepted_layouts(name, fields, layouts)));
    facts
}

/// What the library's table says that it accepts of a struct. One that is not in the table has no size to grow by.
fn accepted_layouts(name: &str, fields: &[&str], layouts: &str) -> Vec<String> {
    let offsets = offsets(fields);
    let shape = |count: usize| format!("{name}: {count} fields in {} bytes", offsets[count]);
    let Some((_, entry)) = layouts.split_once(&format!(" {name}: [")) else {
        return vec![format!("frozen {}", shape(fields.len()))];
    };
    let added = entry.split_once(']').expect("a list").0.split(',').map(str::trim).filter(|field| !field.is_empty());
    let position = |added| fields.iter().position(|field| field.rsplit([' ', '*']).next() == Some(added));
    let counts = added.map(|field| position(field).expect("a field of the struct")).chain([fields.len()]);
    counts.map(|count| format!("layout {}", shape(count))).collect()
}

/// The offset of each field on a 64-bit target, and then the size of the struct.
fn offsets(fields: &[&str]) -> Vec<usize> {
    let (mut offsets, mut end, mut widest) = (Vec::new(), 0usize, 1);
    for field in fields {
        let width = match field.split(' ').next().expect("a type") {
            kind if field.contains('*') || kind.ends_with("_fn") => 8,
            "size_t" | "uint64_t" | "int64_t" | "double" => 8,
            "int32_t" | "uint32_t" | "float" => 4,
            _ => panic!("the width of `{field}` is not known"),
        };
        let repeats = field.split(['[', ']']).nth(1).map_or(1, |digits| digits.parse().expect("a length"));
        offsets.push(end.next_multiple_of(width));
        (end, widest) = (end.next_multiple_of(width) + width * repeats, widest.max(width));
    }
    offsets.push(end.next_multiple_of(widest));
    offsets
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
fn differences(header: &str, layouts: &str) -> (Vec<String>, Vec<String>) {
    let now: BTreeSet<String> = facts(header, layouts).into_iter().collect();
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
    let (broken, added) = differences(GENERATED, LAYOUTS);
    assert!(broken.is_empty(), "programs built against the released header rely on:\n{}\n", broken.join("\n"));
    let advice = "raise EPISMC_ABI_VERSION_MINOR once for each release, and add to tests/fixtures/released-abi.txt";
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
        assert!(!differences(&GENERATED.replace(released, changed), LAYOUTS).0.is_empty(), "{changed}");
    }
}

/// The released facts that break if `name` gains a field, which the library's table may list.
fn broken_by_growth(name: &str, is_listed: bool) -> Vec<String> {
    let header = GENERATED.replace(&format!("}} {name};"), &format!("uint64_t added;\n}} {name};"));
    let (entry, listed) = (format!(" {name}: ["), format!(" {name}: [added, "));
    let layouts = match (is_listed, LAYOUTS.contains(&entry)) {
        (false, _) => LAYOUTS.into(),
        (true, true) => LAYOUTS.replace(&entry, &listed),
        (true, false) => format!("{LAYOUTS}{listed}]"),
    };
    differences(&header, &layouts).0
}

fn released_structs(kind: &str) -> BTreeSet<&str> {
    RELEASED.lines().filter_map(|line| Some(line.strip_prefix(kind)?.split_once(':')?.0.trim())).collect()
}

#[test]
fn a_struct_without_a_size_cannot_grow() {
    let frozen = released_structs("frozen");
    assert!(frozen.is_superset(&["epismc_agent_test", "epismc_prior", "epismc_summary"].into()));
    for name in frozen {
        assert!(!broken_by_growth(name, false).is_empty() && !broken_by_growth(name, true).is_empty(), "{name}");
    }
}

#[test]
fn a_sized_struct_can_grow_only_if_its_earlier_size_is_accepted() {
    let sized = released_structs("layout");
    assert!(sized.contains("epismc_filter_options") && sized.contains("epismc_diagnostics"));
    for name in sized {
        assert!(!broken_by_growth(name, false).is_empty(), "{name}");
        assert_eq!(broken_by_growth(name, true), [""; 0]);
    }
}
