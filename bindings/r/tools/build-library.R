# Puts libepismc.a and epismc.h in src/library, and writes src/Makevars. Run by ./configure.
#
# EPISMC_LIB_DIR    a folder that holds libepismc.a already; Rust is then not needed
# CARGO_TARGET_DIR  keeps the build, so that the same sources are compiled only once

crate <- file.path("src", "rust")

give_up <- function(...) {
  message("\n", paste(strwrap(paste0(...), 78), collapse = "\n"), "\n")
  quit(status = 1)
}

find_cargo <- function() {
  homes <- c(Sys.getenv("CARGO_HOME", NA), path.expand("~/.cargo"))
  candidates <- c(Sys.which("cargo"), file.path(homes, "bin", "cargo"))
  found <- candidates[file.exists(candidates)]
  if (length(found) == 0) {
    give_up(
      "epismc is written in Rust, but cargo was not found on the PATH or in ~/.cargo/bin. ",
      "Install Rust from https://rustup.rs, then install epismc again."
    )
  }
  Sys.setenv(PATH = paste(dirname(found[[1]]), Sys.getenv("PATH"), sep = .Platform$path.sep))
  found[[1]]
}

checked_version <- function(cargo) {
  manifest <- readLines(file.path(crate, "Cargo.toml"))
  needed <- sub('.*"(.*)".*', "\\1", grep("^rust-version", manifest, value = TRUE))
  answer <- suppressWarnings(system2(cargo, "--version", stdout = TRUE))
  found <- regmatches(answer, regexpr("[0-9]+\\.[0-9]+\\.[0-9]+", answer))
  if (length(found) != 1 || package_version(found) < needed) {
    give_up(
      "epismc needs Rust ",
      needed,
      " or later, but `",
      cargo,
      " --version` gives \"",
      toString(answer),
      "\". ",
      "Run `rustup update stable`, or install Rust from https://rustup.rs, then install epismc again."
    )
  }
  answer
}

# Cargo goes by file times, which unpacking a tarball resets. Contents are what tell two builds apart.
source_checksum <- function(version) {
  files <- sort(list.files(crate, recursive = TRUE), method = "radix")
  listing <- tempfile()
  settings <- Sys.getenv()[grepl("^(RUSTFLAGS|CARGO_PROFILE_)", names(Sys.getenv()))]
  writeLines(c(version, names(settings), settings, files, tools::md5sum(file.path(crate, files))), listing)
  unname(tools::md5sum(listing))
}

compile <- function() {
  if (!file.exists(file.path(crate, "src", "lib.rs"))) {
    give_up(
      "The Rust sources are missing from ",
      crate,
      ". They are symbolic links into the epismc repository: ",
      "install from a whole clone, or from a tarball made there by `R CMD build bindings/r`."
    )
  }
  cargo <- find_cargo()
  checksum <- source_checksum(checked_version(cargo))
  target <- Sys.getenv("CARGO_TARGET_DIR")
  if (!nzchar(target)) {
    target <- tempfile("target")
  }
  kept <- file.path(target, "r-package", paste0(checksum, ".a"))
  if (file.exists(kept)) {
    message("Using the library already compiled from these sources: ", kept)
    return(kept)
  }
  status <- system2(
    cargo,
    shQuote(c(
      "rustc",
      "--release",
      "--locked",
      "--lib",
      "--crate-type",
      "staticlib",
      "--target-dir",
      target,
      "--manifest-path",
      file.path(crate, "Cargo.toml"),
      "--",
      paste0("-Cmetadata=", checksum)
    ))
  )
  if (status != 0) {
    give_up("cargo could not build epismc: see above. The first build downloads Rust packages.")
  }
  unlink(dirname(kept), recursive = TRUE)
  dir.create(dirname(kept))
  file.rename(file.path(target, "release", "libepismc.a"), kept)
  kept
}

prebuilt <- Sys.getenv("EPISMC_LIB_DIR")
archive <- if (nzchar(prebuilt)) file.path(prebuilt, "libepismc.a") else compile()
sources <- c(archive, file.path(crate, "include", "epismc.h"))
dir.create(file.path("src", "library"), showWarnings = FALSE)
copied <- file.copy(sources, file.path("src", "library", c("libepismc.a", "epismc.h")), overwrite = TRUE)
if (!all(copied)) {
  give_up("Could not copy ", toString(sources[!copied]), ".")
}

# Most of the archive is Rust's standard library, of which little is used.
linker_flags <- switch(
  Sys.info()[["sysname"]],
  Linux = "-Wl,--gc-sections,--exclude-libs,ALL,--strip-debug",
  Darwin = "-Wl,-dead_strip",
  ""
)
template <- readLines(file.path("src", "Makevars.in"))
writeLines(sub("@LINKER_FLAGS@", linker_flags, template, fixed = TRUE), file.path("src", "Makevars"))
