# usage: Rscript install-routes.R TARBALL REPOSITORY
# Installs the package as users do, each time into an empty library and with no epismc library at hand.
arguments <- normalizePath(commandArgs(trailingOnly = TRUE))
tarball <- arguments[1]
setwd(tempdir())

new_library <- function(name) {
  dir.create(name)
  normalizePath(name)
}

install_tarball <- function(library, ...) {
  callr::rcmd("INSTALL", c(paste0("--library=", library), tarball), stderr = "2>&1", ...)
}

check_it_works <- function(library) {
  found <- callr::r(args = list(library), function(library) {
    loadNamespace("epismc", lib.loc = library)
    model <- epismc::agent_model("sis", 10, initial = 0.3)
    theta <- list(infection = 0, recovery = 0, reporting = 0.5)
    as.double(logLik(epismc::particle_filter(model, 2, theta, seed = 1)))
  })
  stopifnot(all.equal(found, dbinom(2, 10, 0.3 * 0.5, log = TRUE)))
  message("The package in ", basename(library), " works.")
}

from_tarball <- new_library("from-tarball")
invisible(install_tarball(from_tarball, show = TRUE, fail_on_status = TRUE))
check_it_works(from_tarball)

from_git <- new_library("from-git")
remotes::install_git(paste0("file://", arguments[2]), subdir = "bindings/r", lib = from_git, dependencies = FALSE)
check_it_works(from_git)

# Cargo may share a folder with the tools that R needs, so the PATH is rebuilt from links to all the others.
tools <- list.files(strsplit(Sys.getenv("PATH"), ":")[[1]], full.names = TRUE)
tools <- tools[!duplicated(basename(tools)) & basename(tools) != "cargo" & file.exists(tools)]
without_cargo <- new_library("without-cargo")
stopifnot(file.symlink(tools, without_cargo))
failure <- install_tarball(
  new_library("without-rust"),
  env = c(PATH = without_cargo, HOME = tempdir(), CARGO_HOME = tempdir())
)
stopifnot(failure$status != 0, grepl("cargo was not found", failure$stdout))
message("Without Rust, the installation says what is missing.")
