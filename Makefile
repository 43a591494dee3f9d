# The commands are listed in CONTRIBUTING.md.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
CXXFLAGS ?= -O2
# A folder that holds libepismc.so and libepismc.a, to use in place of compiling the crate.
PREBUILT ?=

# Cargo, R and CMake run their own jobs, and must not see this make's options.
unexport MAKEFLAGS MFLAGS
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all header header-c demo bench reproduce install uninstall clean
.PHONY: test test-rust test-c test-cpp test-install test-r test-julia
.PHONY: lint lint-rust lint-c lint-r lint-python

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
CRATE_SOURCES := Cargo.toml Cargo.lock $(wildcard build.rs) $(shell find src -type f)
HEADERS := $(wildcard include/*.h include/*.hpp include/epismc/*.hpp)
LIB_DIR := $(CURDIR)/build/lib
SHARED_LIB := build/lib/libepismc.so
STATIC_LIB := build/lib/libepismc.a
abi_number = $(shell sed -n 's/^.define EPISMC_ABI_VERSION_$(1) //p' include/epismc.h)
ABI_MINOR = $(call abi_number,MINOR)
SONAME = libepismc.so.$(call abi_number,MAJOR)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror
SANITIZE := -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
COMPILE_C = $(CC) -std=c11 $(WARNINGS) $(CFLAGS) -Iinclude
COMPILE_CXX = $(CXX) -std=c++17 $(WARNINGS) $(CXXFLAGS) -Iinclude
LINK_SHARED := -L$(LIB_DIR) -Wl,-rpath,$(LIB_DIR) -lepismc -lm -pthread
SYSTEM_LIBS := -lm -ldl -lpthread

# Installs the Debian packages that follow it, if they are missing.
NEED := $(CURDIR)/.ci/need
VENV := build/venv

# Put before a command that builds the crate from a copy of the source, as a user's installer does. Such tests check
# the route and not the speed, so they take turns in one unoptimised target folder.
FROM_SOURCE := flock $(CURDIR)/build/from-source.lock env -u EPISMC_LIBRARY -u EPISMC_LIB_DIR \
	CARGO_TARGET_DIR=$(CURDIR)/build/from-source CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off

all: $(SHARED_LIB) $(STATIC_LIB)

BUILT_DIR := $(or $(PREBUILT),$(CARGO_TARGET_DIR)/release)
# The files in build/lib are stale if they came from elsewhere, however new they are.
ifneq ($(file <build/lib/prebuilt),$(PREBUILT))
.PHONY: $(SHARED_LIB)
endif
$(SHARED_LIB): $(if $(PREBUILT),$(PREBUILT)/libepismc.so,$(CRATE_SOURCES))
	$(if $(PREBUILT),,$(CARGO) build --release --locked --lib --target-dir $(CARGO_TARGET_DIR))
	@mkdir -p $(@D)
	install -m 755 $(BUILT_DIR)/libepismc.so $@
	ln -sf libepismc.so $(@D)/$(SONAME)
	@echo '$(PREBUILT)' > $(@D)/prebuilt

$(STATIC_LIB): $(SHARED_LIB)
	install -m 644 $(BUILT_DIR)/libepismc.a $@

# A git repository of the working tree as it is now, for the tests that install from a URL.
.PHONY: build/repository
build/repository:
	.ci/snapshot $@

$(VENV)/bin/pip:
	python3 -c 'import ensurepip' 2>/dev/null || $(NEED) python3-venv
	python3 -m venv $(VENV)

header: header-c
header-c:
	EPISMC_WRITE_HEADER=1 $(CARGO) check --locked --lib

bench:
	$(CARGO) bench --locked

reproduce:
	$(CARGO) run --release --locked --example reproduce -- $(ARGS) $(DATA)

clean:
	rm -rf build $(CARGO_TARGET_DIR)

test: test-rust test-r test-c test-cpp test-install test-julia

test-rust:
	$(CARGO) test --locked

lint: lint-rust lint-c lint-r lint-python

lint-rust:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- --deny warnings

# One target a file, so that they run side by side. The R package's C code is checked by lint-r.
TIDY_TARGETS := $(addprefix tidy/,$(shell find $(wildcard examples tests) -name '*.c' -o -name '*.cpp'))
.PHONY: $(TIDY_TARGETS) need-clang-tidy
TIDY_FLAGS.c := -std=c11
# In its deep mode the analyser spends its time inside the standard containers.
TIDY_FLAGS.cpp := -std=c++17 -Xclang -analyzer-config -Xclang mode=shallow
lint-c: $(TIDY_TARGETS)
need-clang-tidy:
	@$(NEED) clang-tidy
$(TIDY_TARGETS): tidy/%: | need-clang-tidy
	clang-tidy --quiet $* -- -Iinclude $(TIDY_FLAGS$(suffix $*))

PYTHON_SOURCES := $(shell find benches -name '*.py')
$(VENV)/bin/mypy: $(VENV)/bin/pip
	$< install --quiet ruff mypy numpy
lint-python: $(VENV)/bin/mypy
ifneq ($(PYTHON_SOURCES),)
	$(VENV)/bin/ruff check --no-cache --line-length 120 $(PYTHON_SOURCES)
	$(VENV)/bin/ruff format --no-cache --line-length 120 --check $(PYTHON_SOURCES)
	$(VENV)/bin/mypy --cache-dir build/mypy --disallow-untyped-defs --ignore-missing-imports $(PYTHON_SOURCES)
endif

include $(wildcard include/package/rules.mk tests/*/rules.mk bindings/*/rules.mk benches/rules.mk)
